"""An e-mail message, from its bytes to the text of its body."""

import re
from dataclasses import dataclass

from corpus_tools.document import Document, Fields
from corpus_tools.files import charsets
from corpus_tools.files.dates import year_of
from corpus_tools.files.items import NO_TEXT, Page, Skip
from corpus_tools.options import ParagraphMode, ReadOptions, field_name
from corpus_tools.pages.web import WebPage

_ESCAPED_FROM = re.compile(rb"^>(?=From )", re.MULTILINE)


@dataclass(frozen=True)
class Message(Page):
    id: str
    fields: Fields
    options: ReadOptions

    def parse(self) -> Document | Skip:
        from email import message_from_bytes, policy  # Only workers load the parser.

        message = message_from_bytes(_ESCAPED_FROM.sub(b"", self.body), policy=policy.default)
        part = message.get_body(("plain", "html"))
        body = None if part is None else part.get_payload(decode=True)
        if part is None or not isinstance(body, bytes):
            return NO_TEXT

        def header(name: str) -> str:
            raw = str(message.get(name, "")).encode("utf-8", "surrogateescape")
            return " ".join(charsets.decode_mixed(raw).split())

        options = self.options
        fields = dict(self.fields) | {"year": year_of(header("Date"))}
        fields |= {field_name(key): header(key) for key in options.keep_fields if key in message}
        guessing = options.paragraphs == ParagraphMode.AUTO
        return WebPage(
            self.file,
            self.place,
            body,
            id=header("Message-ID").strip("<>") or self.id,
            url="",
            content_type=f"{part.get_content_type()}; charset={part.get_content_charset('')}",
            all_text=options.all_text,
            # Mail is wrapped.
            paragraphs=ParagraphMode.BLANK_LINES if guessing else options.paragraphs,
            fields=tuple((name, value) for name, value in fields.items() if value),
            join_hyphens=options.join_hyphens,
            title=header("Subject"),
        ).parse()
