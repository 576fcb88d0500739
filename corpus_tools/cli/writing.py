"""Writing documents as JSON Lines."""

import bz2
import contextlib
import gzip
import lzma
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import orjson
import zstandard

from corpus_tools.document import Document, fields_as_json
from corpus_tools.errors import CorpusError
from corpus_tools.files.origin import host_of
from corpus_tools.files.sources import Source
from corpus_tools.reading.encoded import text_as_json

_COMPRESSORS: dict[str, Callable[[Any], Any]] = {
    ".zst": lambda file: zstandard.ZstdCompressor(write_checksum=True).stream_writer(
        file, closefd=False
    ),
    # Without a name and a time, the same documents give the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}


def check_output(output: str, sources: Sequence[Source]) -> None:
    """Refuse an `output` that cannot be written, or that would replace one of `sources`."""
    path = Path(output)
    if output == "-":
        return
    if path.is_dir():
        raise CorpusError(f"{output} is a folder. Give --output a file, such as corpus.jsonl.zst.")
    if not path.parent.is_dir():
        raise CorpusError(f"{output}: there is no folder {path.parent}. Make it first.")
    if path.is_file() and any(source.path and path.samefile(source.path) for source in sources):
        raise CorpusError(f"{output} is one of the inputs. Write the output somewhere else.")


def write_documents(documents: Iterable[Document], output: str) -> None:
    """Write to the file `output`, compressed as its name says, or to standard output for `-`."""
    compress = _COMPRESSORS.get(Path(output).suffix.lower(), contextlib.nullcontext)
    try:
        with _destination(output) as file, compress(file) as sink:
            for document in documents:
                sink.write(orjson.dumps(_record(document), option=orjson.OPT_APPEND_NEWLINE))
    except OSError as error:
        if error.strerror:
            error.filename = output
        raise


def _record(document: Document) -> Mapping[str, object]:
    text = orjson.Fragment(text_as_json(document))
    record = {"id": document.id, "url": document.url, "title": document.title, "text": text}
    if document.parts:
        parts = [
            {"paragraph": p.paragraph, "offset": p.offset, "fields": fields_as_json(p.fields)}
            for p in document.parts
        ]
        return {**record, "fields": fields_as_json(document.fields), "parts": parts}
    # The URL alone gives the domain again.
    if document.fields in ((), (("domain", host_of(document.url)),)):
        return record
    return {**record, "fields": fields_as_json(document.fields)}


@contextlib.contextmanager
def _destination(output: str) -> Iterator[Any]:
    """A regular file appears only when it is whole, and until then an earlier one stays."""
    path = Path(output)
    if output == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif path.exists() and not path.is_file():
        with path.open("wb") as device:
            yield device
    else:
        path = path.resolve()
        partial = path.with_name(f".{path.name}.{os.getpid()}.part")
        try:
            with partial.open("wb", buffering=1 << 20) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
