"""E-mail: one message, or an mbox file of many."""

import re
from collections.abc import Iterator

import regex

from corpus_tools import limits
from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.files.stream import Stream
from corpus_tools.pages.message import Message

_HEADERS = regex.compile(
    r"\n*(?:From(?: .*)?\n(?:>From .*\n)*+)?(?:[\w-]+:.*\n(?:[ \t].*\n)*+)++\n"
)
_SENDER = re.compile(r"^From:", re.MULTILINE | re.IGNORECASE)
# A memo has a sender, a date and a subject too. Only a program writes these.
_TRANSPORT = re.compile(
    r"^(?:Message-ID|MIME-Version|Received|Content-Type|Content-Transfer-Encoding|Newsgroups"
    r"|Lines|In-Reply-To|Return-Path):|\AFrom(?: \S+@| ?-?$)",
    re.MULTILINE | re.IGNORECASE,
)
_PAGE_ARCHIVE = re.compile(r"^(?:Snapshot-Content-Location:|From: .?Saved)", re.MULTILINE)
# The line that starts a message in a mailbox has a sender and a date, or less. With less it could
# be text, so then the headers of a message must follow. Relays add escaped lines like it.
_ENVELOPE = re.compile(
    rb"From (?=.*\d{4}).*\d:\d\d.*\n(?:>From .*\n)*(?=[\w-]+:)"
    rb"|From(?: .*|\r)?\n(?:>From .*\n)*(?=(?:[\w-]+:.*\n(?:[ \t].*\n)*){2})"
    rb"(?=(?:[^\r\n].*\n)*?(?i:From|Date|Subject|Received|Return-Path|Message-ID):)"
)
_SEPARATOR = re.compile(rb"\AFrom(?: .*|\r)?\n(?:>From .*\n)*")
_ENVELOPE_BYTES = 1 << 14
_END_OF_HEADERS = re.compile(rb"\n\r?\n|\Z")
_DATE = re.compile(rb"^Date:(.*(?:\n[ \t].*)*)", re.MULTILINE | re.IGNORECASE)
_READ_BYTES = 1 << 20


def is_mail(head: str, suffix: str) -> bool:
    headers = _HEADERS.match(head)
    if not headers or _PAGE_ARCHIVE.search(headers[0]):
        return False
    by_content = _SENDER.search(headers[0]) and _TRANSPORT.search(headers[0])
    return suffix in ("eml", "mbox") or bool(by_content)


def read_mail(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    """Each part of a message declares its own encoding, so the bytes are passed on as they are."""
    context.read_as("mail", "paragraphs", "join_hyphens")
    label = context.source.label
    many = context.source.suffix == "mbox" or bool(re.match(r"\n*From\s", head))
    messages = _messages(Stream(decoder.blocks()), many)
    for number, message in enumerate(messages, 1):
        place = f"message {number}"
        name = label if number == 1 else f"{label}:{number}"
        if message is None:
            yield context.oversized(place)
        else:
            fields = context.fields("", context.year({"Date": _date(message)}))
            yield Message(context.source.name, place, message, name, fields, context.options)


def _date(message: bytes) -> str:
    date = _DATE.search(_END_OF_HEADERS.split(message, maxsplit=1)[0])
    return " ".join(date[1].decode("latin-1").split()) if date else ""


def _messages(stream: Stream, many: bool) -> Iterator[bytes | None]:
    """None is a message past the limit."""
    parts: list[bytes] = []
    size = 0
    while stream.resume():
        # The last bytes wait for the next round, since they may begin the word.
        length = stream.find(b"\nFrom", _READ_BYTES) + 1 or max(1, stream.fill(_READ_BYTES) - 8)
        size += length
        if size <= limits.RECORD_BYTES:
            parts.append(stream.peek(length))
        stream.skip(length)
        at_from = many and stream.peek(5).rstrip() == b"From"
        if not stream.fill(1) or (at_from and _ENVELOPE.match(stream.peek(_ENVELOPE_BYTES))):
            if size > limits.RECORD_BYTES:
                yield None
            elif message := b"".join(parts).lstrip(b"\r\n"):
                yield _SEPARATOR.sub(b"", message, count=1)
            parts = []
            size = 0
