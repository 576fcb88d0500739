"""E-mail: one message, or an mbox file of many."""

import re
from collections.abc import Iterator

import regex

from corpus_tools import limits
from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.files.stream import Stream
from corpus_tools.pages.message import Message

_HEADERS = regex.compile(r"(?:From .*\n)?(?:[\w-]+:.*\n(?:[ \t].*\n)*+)++\n")
_SENDER = re.compile(r"^From:", re.MULTILINE | re.IGNORECASE)
# A memo has a sender, a date and a subject too. Only a program writes these.
_TRANSPORT = re.compile(
    r"^(?:Message-ID|MIME-Version|Received|Content-Type|Content-Transfer-Encoding|Newsgroups"
    r"|Lines|In-Reply-To|Return-Path):|\AFrom \S+@",
    re.MULTILINE | re.IGNORECASE,
)
_PAGE_ARCHIVE = re.compile(r"^(?:Snapshot-Content-Location:|From: .?Saved)", re.MULTILINE)
_ENVELOPE = re.compile(rb"From .*\d:\d\d.*\n[\w-]+:")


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
    messages = _messages(Stream(decoder.blocks()), head.startswith("From "))
    for number, message in enumerate(messages, 1):
        place = f"message {number}"
        name = label if number == 1 else f"{label}:{number}"
        if message is None:
            yield context.oversized(place)
        else:
            fields = context.source_fields
            yield Message(context.source.name, place, message, name, fields, context.options)


def _messages(stream: Stream, many: bool) -> Iterator[bytes | None]:
    """None is a message past the limit."""
    parts: list[bytes] = []
    size = 0
    while stream.resume():
        length = stream.find(b"\nFrom ", 1 << 20) + 1 or max(1, stream.fill(1 << 20) - 8)
        size += length
        if size <= limits.RECORD_BYTES:
            parts.append(stream.peek(length))
        stream.skip(length)
        if not stream.fill(1) or (many and _ENVELOPE.match(stream.peek(1024))):
            yield b"".join(parts) if size <= limits.RECORD_BYTES else None
            parts = []
            size = 0
