"""An e-mail message, from its bytes to the text of its body."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from corpus_tools.document import Document, Fields, field_value
from corpus_tools.files import charsets
from corpus_tools.files.items import Page, Skip
from corpus_tools.options import ParagraphMode, ReadOptions, field_name
from corpus_tools.pages.web import WebPage

if TYPE_CHECKING:
    from email.message import MIMEPart

    _Part = MIMEPart[Any, Any]

_ESCAPED_FROM = re.compile(rb"^>(?=>*From )", re.MULTILINE)
_QUOTED_LINE = re.compile(rb"(>*) ?(.*)")
_SIGNATURE_RULE = b"-- "
# Files and signatures that are spelled in letters in the text: uuencode, yEnc, OpenPGP and Base64.
_ENCODED_DATA = re.compile(
    rb"^begin [0-7]{3,4} .*\n(?:[!-M][ -`]*\n)+(?:[` ]?\n)?(?:end$)?"
    rb"|^=ybegin .*\n(?:(?!=y(?:end|begin) ).*\n)*(?:=yend .*)?"
    rb"|^[> ]*-----BEGIN PGP SIGNED MESSAGE-----\n(?:[> ]*Hash:.*\n)*"
    rb"|^[> ]*-----BEGIN [A-Z ]+-----\n(?:[> ]*[A-Z][\w-]*: .*\n)*"
    rb"(?:[> ]*(?:[\w+/=]+ *)?\n)*[> ]*-----END [A-Z ]+-----"
    rb"|(?:^[> ]*[A-Za-z0-9+/]{60,}\n){2,}(?:[> ]*(?:[A-Za-z0-9+/]{4})*[A-Za-z0-9+/=]{4}$)?"
    rb"|\bdata:[\w/+.-]{1,80};base64,[A-Za-z0-9+/=]+",
    re.MULTILINE,
)
_LISTS = ("newsgroups", "keywords")
_WORD = re.compile(r"\w+")
_STUB_WORDS = 40
"""Two sentences. A plain part that only points to the HTML beside it is no longer."""


@dataclass(frozen=True)
class Message(Page):
    id: str
    fields: Fields
    options: ReadOptions

    def parse(self) -> Document | Skip:
        from email import message_from_bytes, policy  # Only workers load the parser.

        message = message_from_bytes(_ESCAPED_FROM.sub(b"", self.body), policy=policy.default)
        document = Document(
            _header(message, "Message-ID").strip("<>") or self.id,
            "",
            _header(message, "Subject"),
            self._paragraphs(message),
            self.fields,
        )
        kept = self.options.keep_fields
        return document.with_fields({field_name(key): _header(message, key) for key in kept})

    def _paragraphs(self, part: "_Part") -> tuple[str, ...]:
        """All that a mail program shows of `part` without being asked to open anything."""
        if part.is_attachment():
            return ()
        kind = part.get_content_type()
        if not part.is_multipart():
            # One whose boundary is never found is plain text.
            is_text = kind in ("text/plain", "text/html") or kind.startswith("multipart/")
            return self._text(part) if is_text else ()
        if kind.startswith("message/") and kind != "message/rfc822":
            return ()  # The headers of a delivery report.
        inner: list[_Part] = part.get_payload()  # type: ignore[assignment]
        if kind == "multipart/alternative":
            return self._fullest(inner)
        return tuple(paragraph for one in inner for paragraph in self._paragraphs(one))

    def _fullest(self, alternatives: "list[_Part]") -> tuple[str, ...]:
        """The plain one, unless it is empty or a stub that stands in for another."""
        plain_first = sorted(alternatives, key=lambda one: one.get_content_type() != "text/plain")
        texts = filter(None, map(self._paragraphs, plain_first))
        first = next(texts, ())
        words = _WORD.findall(" ".join(first))
        if len(words) > _STUB_WORDS:
            return first
        second = next(texts, first)
        others = _WORD.findall(" ".join(second))
        points_to_html = "HTML" in words and "HTML" not in others
        return second if points_to_html or len(others) > 2 * len(words) else first

    def _text(self, part: "_Part") -> tuple[str, ...]:
        body = part.get_payload(decode=True)
        if not isinstance(body, bytes):
            return ()
        kind = "text/html" if part.get_content_subtype() == "html" else "text/plain"
        charset = part.get_content_charset("")
        if kind == "text/plain" and b"\0" not in body:  # UTF-16 has other line ends.
            body = _ENCODED_DATA.sub(b"\n\n", body.replace(b"\r\n", b"\n"))
            if str(part.get_param("format")).lower() == "flowed":
                body = _unflowed(body, str(part.get_param("delsp")).lower() == "yes")
        options = self.options
        guessing = options.paragraphs == ParagraphMode.AUTO
        page = WebPage(
            self.file,
            self.place,
            body,
            id=self.id,
            url="",
            content_type=f"{kind}; charset={charset}",
            all_text=options.all_text,
            # Mail is wrapped.
            paragraphs=ParagraphMode.BLANK_LINES if guessing else options.paragraphs,
            join_hyphens=options.join_hyphens,
        ).parse()
        return page.paragraphs if isinstance(page, Document) else ()


def _header(message: "_Part", name: str) -> str:
    """One line, or several values for a list of addresses or of newsgroups."""
    header = message.get(name, "")
    values = [str(header)]
    if len(addresses := getattr(header, "addresses", ())) > 1:
        values = [*map(str, addresses)]
    elif name.lower() in _LISTS:
        values = str(header).split(",")
    raw = (value.encode("utf-8", "surrogateescape") for value in values)
    return field_value(" ".join(charsets.decode_mixed(value).split()) for value in raw)


def _unflowed(body: bytes, delete_space: bool) -> bytes:
    """RFC 3676: a line that ends with a space goes on in the next that is quoted as deeply."""
    pieces: list[bytes] = []
    open_quotes = None
    for line in body.split(b"\n"):
        quotes, text = _QUOTED_LINE.findall(line)[0]
        if quotes != open_quotes or not text or text == _SIGNATURE_RULE:
            pieces.append(b"\n" + quotes + b" " * bool(quotes))
        flows = text.endswith(b" ") and text != _SIGNATURE_RULE
        pieces.append(text[:-1] if flows and delete_space else text)
        open_quotes = quotes if flows else None
    return b"".join(pieces)[1:]
