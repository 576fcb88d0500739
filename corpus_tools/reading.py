"""Sources in, documents out."""

import bz2
import gzip
import io
import lzma
import sys
from collections.abc import Iterator, Sequence

import orjson
import zstandard

from corpus_tools.document import Document, split_lines
from corpus_tools.errors import CorpusError
from corpus_tools.options import ReadOptions
from corpus_tools.report import Report
from corpus_tools.sources import Source


def read_documents(
    sources: Sequence[Source], options: ReadOptions, report: Report, workers: int
) -> Iterator[tuple[Source, Document]]:
    for source in sources:
        with source.path.open("rb") if source.path else sys.stdin.buffer as raw:
            head = raw.peek(8)
            stream = raw
            if head.startswith(b"\x1f\x8b"):
                stream = gzip.open(raw)
            elif head.startswith(b"BZh"):
                stream = bz2.open(raw)
            elif head.startswith(b"\xfd7zXZ"):
                stream = lzma.open(raw)
            elif head.startswith(b"\x28\xb5\x2f\xfd"):
                reader = zstandard.ZstdDecompressor().stream_reader(raw, read_across_frames=True)
                stream = io.BufferedReader(reader, 1 << 20)
            if stream.peek(1).startswith(b"{"):
                for number, line in enumerate(stream, 1):
                    if not line.strip():
                        continue
                    record = orjson.loads(line)
                    paragraphs = split_lines(record[options.text_field or "text"])
                    if not paragraphs:
                        report.skipped["no text"] += 1
                        continue
                    report.kept += 1
                    name = str(record.get("id", f"{source.label}:{number}"))
                    url, title = record.get("url") or "", record.get("title") or ""
                    yield source, Document(name, url, title, paragraphs)
            else:
                text = stream.read().decode().replace("\r\n", "\n").strip()
                if "\n\n" in text:
                    text = "\n".join(part.replace("\n", " ") for part in text.split("\n\n"))
                if text:
                    report.kept += 1
                    yield source, Document(source.label, "", "", split_lines(text))
        report.bytes_read += source.size or 0
    if not report.read:
        raise CorpusError("the input holds no text.")
