"""Web archives: WARC, its derivatives WET and WAT, and its forerunner ARC.

FastWARC parses the headers, but the records are delimited here. Its iterator passes a truncated
record as whole; when strict it ends at the first fault, and when lenient it loses records
without a word.
"""

import re
from collections.abc import Callable, Iterator

from corpus_tools import limits
from corpus_tools.files import charsets
from corpus_tools.files.items import Context, Record
from corpus_tools.files.stream import Stream
from corpus_tools.formats.crawls.captures import Captures, Header
from corpus_tools.formats.crawls.headers import peek_headers

_LENGTH = re.compile(r"[0-9]{1,18}")
_ARC_HEADER = re.compile(rb"([A-Za-z][\w+.-]*:.*?) \S+ (\d{8,17}) (\S+) (?:.* )?(\d{1,18})\r?\n")


def read_warc(stream: Stream, context: Context) -> Iterator[Record]:
    return _records(stream, context, "WARC", _warc_header, _next_warc)


def read_arc(stream: Stream, context: Context) -> Iterator[Record]:
    return _records(stream, context, "ARC", _arc_header, _next_arc)


def _warc_header(stream: Stream) -> Header | None:
    if stream.peek(5) != b"WARC/" or not (parsed := peek_headers(stream)):
        return None
    headers, size = parsed
    lengths = headers.get_multiple("Content-Length")
    # Two types mean that a header was cut short and ran into the next.
    kinds = headers.get_multiple("WARC-Type")
    if len(kinds) != 1 or not lengths or not _LENGTH.fullmatch(lengths[0]):
        return None
    name = (headers.get("WARC-Record-ID") or "").strip("<>")
    url = (headers.get("WARC-Target-URI") or "").strip("<>")
    content_type = headers.get("Content-Type") or ""
    date = headers.get("WARC-Date") or ""
    return Header(
        size, int(lengths[0]), kinds[0].lower(), name, url, content_type, date, headers.get
    )


def _next_warc(stream: Stream) -> None:
    stream.skip(1)
    while stream.skip_to(b"WARC/") and not re.match(rb"WARC/\d\.\d+\r?\n", stream.peek(12)):
        stream.skip(1)


def _arc_header(stream: Stream) -> Header | None:
    match = _ARC_HEADER.fullmatch(stream.peek(stream.find(b"\n", 1 << 15) + 1))
    if not match:
        return None
    url = charsets.decode_mixed(match[1])
    content_type = charsets.decode_mixed(match[3])
    kind = "filedesc" if url.startswith("filedesc:") else "response"
    return Header(
        match.end(),
        int(match[4]),
        kind,
        "",
        url,
        content_type,
        match[2][:4].decode(),
        lambda _: None,
    )


def _next_arc(stream: Stream) -> None:
    while stream.skip_to(b"\n") and stream.skip(1) and not _arc_header(stream):
        pass


def _records(
    stream: Stream,
    context: Context,
    name: str,
    peek_header: Callable[[Stream], Header | None],
    find_next: Callable[[Stream], None],
) -> Iterator[Record]:
    captures = Captures(context, name)
    number = 0
    while stream.resume():
        ahead = stream.peek(1024)
        if padding := len(ahead) - len(ahead.lstrip(b"\r\n\0")):
            stream.skip(padding)
            continue
        number += 1
        place = stream.place
        header = peek_header(stream)
        if header is None:
            cause = "no whole record header is here: the archive is cut short or corrupt."
            yield context.damage(place, f"{cause} Get the file again.")
            find_next(stream)
            continue
        stream.skip(header.size)
        if fault := _framing_fault(stream, header):
            yield context.damage(place, f"the record {fault}. Get the file again.")
            if not peek_header(stream):
                find_next(stream)
            continue
        end = stream.offset + header.length
        records = captures.read(stream, header, number, place)
        stream.skip(end - stream.offset)
        if stream.offset < end:
            records = [context.damage(place, "the record is cut short. Get the file again.")]
        yield from records
    yield from captures.unfinished()


def _framing_fault(stream: Stream, header: Header) -> str | None:
    """What is wrong with the block ahead. Nothing is consumed, as it may hide later records."""
    wanted = min(header.length, limits.RECORD_BYTES)
    if (present := stream.fill(wanted)) < wanted:
        return f"is cut short, after {present:,} of {header.length:,} bytes"
    if header.length > limits.RECORD_BYTES:
        return None
    after = stream.peek(5, header.length)
    # Writers disagree on whether the ARC file header's length counts its last line feed.
    if after[:1] in b"\r\n" or after == b"WARC/" or header.kind == "filedesc":
        return None
    return f"does not end after the {header.length:,} bytes that it declares"
