"""What a record of a web archive gives: a page, the text of one, or a reason to skip it."""

import re
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from corpus_tools import limits
from corpus_tools.document import Document, Fields, with_line_feeds
from corpus_tools.files import charsets
from corpus_tools.files.items import NO_TEXT, Context, Record, Skip
from corpus_tools.files.stream import Stream
from corpus_tools.formats.clutter import clutter_kind
from corpus_tools.formats.crawls.headers import peek_headers
from corpus_tools.formats.guesses import note_hyphens, note_line_ends
from corpus_tools.options import ParagraphMode, field_name
from corpus_tools.pages.plain import SAMPLE_CHARACTERS, resolve_mode, split_paragraphs
from corpus_tools.pages.web import WebPage, drop_cut_word

_TEXT_TYPES = {"text/html", "application/xhtml+xml", "text/plain"}
_VAGUE_TYPES = {"", "application/octet-stream", "application/http", "no-type", "unknown", "unk"}
_KINDS_WITH_TEXT = ("response", "resource", "conversion")
_KINDS_WITHOUT_TEXT = {"warcinfo", "filedesc", "request", "metadata", "revisit", "continuation"}
_MEDIA_TYPE = re.compile(r"(?:image|audio|video|font)(?=/)|(?:text|application)/[\w.+-]{1,40}$")
_NOT_A_PAGE = re.compile(r"(?i)(?:dns|metadata|whois):|urn:(?:x-|.*:log$)|\w+://[^/]*/robots\.txt$")
# Such as urn:text:https://... and screenshot:https://...
_DERIVED = re.compile(r"(?:urn:)?[\w-]+:https?://")
_HOST_OR_QUERY = re.compile(r"^\w+://[^/?#]*|[?#].*")
_COPY = Skip("the crawler's own copy of a page")
_CONTINUATION = Skip("continuation record")
_TITLE_CHARACTERS = 300
_REMEMBERED_PAGES = 256


@dataclass(frozen=True, slots=True)
class Header:
    size: int
    """Of the header itself."""
    length: int
    """Of the block that follows."""
    kind: str
    id: str
    url: str
    content_type: str
    date: str
    get: Callable[[str], str | None]
    """The value of any other header."""


@dataclass(slots=True)
class _Segments:
    """A record that its writer split, as far as it has been read."""

    header: Header
    place: str
    blocks: list[bytes]


class Captures:
    """Reads the records of one archive, some of which continue or repeat earlier ones."""

    def __init__(self, context: Context, format_name: str) -> None:
        self._context = context
        self._format = format_name
        self._split: dict[str, _Segments] = {}
        self._held_bytes = 0
        self._pages: deque[str] = deque(maxlen=_REMEMBERED_PAGES)

    def read(self, stream: Stream, header: Header, number: int, place: str) -> list[Record]:
        """What the block ahead gives. The caller consumes it."""
        if header.kind == "continuation":
            return [*self._continue(stream, header), _CONTINUATION]
        if header.kind not in _KINDS_WITH_TEXT:
            kind = header.kind if header.kind in _KINDS_WITHOUT_TEXT else "unknown type of"
            return [Skip(f"{kind} record")]
        if not header.id:
            header = replace(header, id=f"{self._context.source.label}:{number}")
        split = header.get("WARC-Segment-Number") is not None
        if split and header.id not in self._split and self._hold(header.length):
            self._split[header.id] = _Segments(header, place, [stream.peek(header.length)])
            return []
        return [self._record(stream, header, place, split)]

    def unfinished(self) -> list[Record]:
        """The records whose last segment is not in this file."""
        if self._split:
            self._context.note_once(
                "segments",
                "a record is split, and its end is not in this file. If the next file has it, "
                "join the two with cat.",
            )
        return [self._join(name, truncated=True) for name in list(self._split)]

    def _hold(self, size: int) -> bool:
        if room := self._held_bytes + size <= limits.RECORD_BYTES:
            self._held_bytes += size
        return room

    def _continue(self, stream: Stream, header: Header) -> list[Record]:
        origin = (header.get("WARC-Segment-Origin-ID") or "").strip("<>")
        if origin not in self._split:
            return []
        blocks = self._split[origin].blocks
        if header.get("WARC-Segment-Number") != str(len(blocks) + 1) or not self._hold(
            header.length
        ):
            return [self._join(origin, truncated=True)]
        blocks.append(stream.peek(header.length))
        if header.get("WARC-Segment-Total-Length") is None:
            return []
        return [self._join(origin, truncated=header.get("WARC-Truncated") is not None)]

    def _join(self, name: str, truncated: bool) -> Record:
        segments = self._split.pop(name)
        block = b"".join(segments.blocks)
        self._held_bytes -= len(block)
        header = replace(segments.header, length=len(block))
        return self._record(Stream(iter([block])), header, segments.place, truncated)

    def _record(self, stream: Stream, header: Header, place: str, truncated: bool) -> Record:
        context = self._context
        options = self._context.options
        if _NOT_A_PAGE.match(header.url):
            return Skip("not a page (robots.txt, DNS or crawler log)")
        converted = header.kind == "conversion"
        original = (header.get("WARC-Refers-To") or "").strip("<>") if converted else None
        if _DERIVED.match(header.url) or (original and original in self._pages):
            return _COPY
        payload = _payload(stream, header)
        if isinstance(payload, Skip):
            return payload
        media_type = re.split("[;, ]", payload.content_type.strip().lower(), maxsplit=1)[0]
        if media_type not in _TEXT_TYPES and media_type not in _VAGUE_TYPES:
            known = _MEDIA_TYPE.match(media_type)
            return Skip(f"not HTML or text ({known[0] if known else 'other'})")
        if header.length > limits.RECORD_BYTES:
            return context.oversized(place) if media_type in _TEXT_TYPES else Skip(limits.OVERSIZED)
        body = stream.peek(header.length - payload.start, payload.start)
        if "html" not in media_type and not converted:
            path = _HOST_OR_QUERY.sub("", header.url)
            if kind := clutter_kind(path, body):
                return Skip(kind)
        truncated = truncated or payload.short or header.get("WARC-Truncated") is not None
        context.truncated += truncated
        if media_type != "text/plain":
            context.read_as(self._format, "all_text")
        else:
            context.read_as("WET" if converted else self._format, "paragraphs", "join_hyphens")
            if converted:
                return self._wet_document(header, charsets.decode_mixed(body), truncated)
            if not payload.codings:
                sample = with_line_feeds(body[:SAMPLE_CHARACTERS].decode("utf-8", "replace"))
                note_line_ends(sample, resolve_mode(options.paragraphs, sample), context)
                note_hyphens(sample, context)
        self._pages.append(header.id)
        return WebPage(
            context.source.name,
            f"{place} ({header.url[:200]})",
            body,
            id=header.id,
            url=header.url,
            content_type=payload.content_type if media_type in _TEXT_TYPES else "",
            codings=payload.codings,
            all_text=options.all_text,
            paragraphs=options.paragraphs,
            fields=self._fields(header),
            join_hyphens=options.join_hyphens,
            truncated=truncated,
        )

    def _fields(self, header: Header) -> Fields:
        kept = {
            field_name(key): " ".join(value.split())
            for key in self._context.options.keep_fields
            if (value := header.get(key))
        }
        return self._context.fields(header.url, self._context.year({"date": header.date}), kept)

    def _wet_document(self, header: Header, text: str, truncated: bool) -> Record:
        options = self._context.options
        text = with_line_feeds(drop_cut_word(text) if truncated else text)
        guessing = options.paragraphs == ParagraphMode.AUTO
        mode = ParagraphMode.LINES if guessing else options.paragraphs
        lines = split_paragraphs(text, mode, options.join_hyphens)
        if not lines:
            return NO_TEXT
        # Common Crawl writes the page's title as the first line.
        title = lines[0] if len(lines[0]) <= _TITLE_CHARACTERS else ""
        return Document(header.id, header.url, title, lines, self._fields(header))


@dataclass(frozen=True, slots=True)
class _Payload:
    start: int
    content_type: str
    codings: str = ""
    short: bool = False
    """The server announced more than there is."""


def _payload(stream: Stream, header: Header) -> _Payload | Skip:
    """Where the content is in the block ahead, after any HTTP headers."""
    start = 0
    while (
        header.kind == "response"
        and stream.peek(5, start)[: header.length - start].upper() == b"HTTP/"
    ):
        parsed = peek_headers(stream, min(header.length, limits.HEADER_BYTES) - start, start)
        if parsed is None:
            return Skip("HTTP header without an end")
        http, size = parsed
        start += size
        status = http.status_code
        if status is not None and 100 <= status < 200 and start < header.length:
            continue  # An interim response, such as Early Hints. The real one follows.
        if status is not None and not 200 <= status < 300:
            return Skip(f"HTTP status {status}")
        applied = (*http.get_multiple("Content-Encoding"), *http.get_multiple("Transfer-Encoding"))
        announced = (http.get("Content-Length") or "")[:18]
        # With a coding, the length may be that of a body which the crawler has since decoded.
        short = not applied and announced.isdecimal() and int(announced) > header.length - start
        return _Payload(start, http.get("Content-Type") or "", ",".join(applied), short)
    return Skip("interim HTTP response only") if start else _Payload(0, header.content_type)
