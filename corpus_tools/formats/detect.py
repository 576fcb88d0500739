"""Choosing the reader for a file by what it holds.

Readers are imported when they are chosen, since loading them all takes as long as a small run.
"""

import re
from collections.abc import Iterator
from typing import IO

from corpus_tools.files.items import Context, Record
from corpus_tools.files.signatures import HEAD_BYTES, MARKDOWN_SUFFIXES
from corpus_tools.files.stream import Stream
from corpus_tools.formats import clutter, refusals
from corpus_tools.formats.office.file import read_office
from corpus_tools.formats.office.kinds import is_compound_file, is_pdf
from corpus_tools.options import Format

_WARC_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*WARC/\d\.\d+\r?\n")
_WARC_RECORD = re.compile(rb"\nWARC/\d\.\d+\r\n(?:[\w-]+:[^\n]*\r\n){3}")
# A file, or a stream: a marker, the schema's length, and the offset that starts a FlatBuffer.
_ARROW_START = re.compile(rb"ARROW1\0\0|\xff{4}...\0[\x04-\x40]\0\0\0", re.DOTALL)


def read_records(stream: Stream, seekable: IO[bytes] | None, context: Context) -> Iterator[Record]:
    """The records of `stream`, which is not compressed. `seekable` is the same bytes as a file."""
    if not stream.resume():
        return iter(())
    start = stream.sample(HEAD_BYTES)
    if is_pdf(start, context.source.suffix) or is_compound_file(start):
        return read_office(stream, context)
    refusals.refuse_known_binary(start)
    chosen = context.options.format
    kind = _binary_format(start, context) if chosen == Format.AUTO else chosen
    if kind in (Format.PARQUET, Format.ARROW):
        from corpus_tools.formats.records.arrow import read_arrow, read_parquet

        return (read_parquet if kind == Format.PARQUET else read_arrow)(stream, seekable, context)
    if kind in (Format.WARC, Format.ARC):
        from corpus_tools.formats.crawls import archive

        if start.startswith(b"\xef\xbb\xbf"):
            stream.skip(3)
        return (archive.read_arc if kind == Format.ARC else archive.read_warc)(stream, context)
    clutter.refuse_by_content(start, context)
    from corpus_tools.formats.characters import read_characters

    return read_characters(stream, context)


def _binary_format(start: bytes, context: Context) -> Format | None:
    if start.startswith(b"PAR1\x15"):
        return Format.PARQUET
    if _ARROW_START.match(start):
        return Format.ARROW
    if start.startswith(b"filedesc:"):
        return Format.ARC
    # An archive whose beginning is damaged, unless this is prose that quotes a record.
    damaged = context.source.suffix not in (*MARKDOWN_SUFFIXES, "rst") and _WARC_RECORD.search(
        start
    )
    return Format.WARC if damaged or _WARC_START.match(start) else None
