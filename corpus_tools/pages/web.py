"""A web page, from the bytes that were fetched to a document."""

import re
from dataclasses import dataclass

import regex

from corpus_tools.document import Document, Fields, with_line_feeds
from corpus_tools.errors import PageError
from corpus_tools.files import charsets
from corpus_tools.files.items import Page, Skip
from corpus_tools.files.origin import host_of
from corpus_tools.files.signatures import is_binary, is_html
from corpus_tools.options import ParagraphMode
from corpus_tools.pages.plain import split_paragraphs

_CHARSET = r"""\s*=\s*["']?\s*([\w.:-]+)"""
_HEADER_CHARSET = re.compile(f"charset{_CHARSET}", re.IGNORECASE)
_PAGE_CHARSET = re.compile(
    rf"<(?:meta\s[^<>]{{0,500}}?charset|\?xml\s[^<>]{{0,100}}?encoding){_CHARSET}".encode(),
    re.IGNORECASE,
)
_XML_START = re.compile(r"\s*<\?xml\s")
# HTML ignores the slash in these, and takes all that follows for their content.
_EMPTY_ELEMENT = re.compile(
    rb"<(iframe|noscript|script|style|textarea|title|audio|canvas|object|video)(\s[^<>]*)?/>"
)
_DECLARATION_BYTES = 1 << 16
_JIS_ESCAPE = b"\x1b$B"
_CUT_CHARACTER = re.compile(rb"[\xc2-\xf4][\x80-\xbf]*\Z")
_CUT_WORD = regex.compile(
    r"(?:&[A-Za-z](?:acute|grave|uml|circ|tilde);|&#?|[\w\ufffd\xad\u0300-\u036f])++\Z"
)
_LONGEST_WORD = 60


def drop_cut_word(text: str) -> str:
    """`text` without the word that its end may have cut in two."""
    return text[:-_LONGEST_WORD] + _CUT_WORD.sub("", text[-_LONGEST_WORD:])


@dataclass(frozen=True)
class WebPage(Page):
    id: str
    url: str
    content_type: str
    """Empty if the body has to tell."""
    all_text: bool
    codings: str = ""
    encoding: str | None = None
    paragraphs: ParagraphMode = ParagraphMode.AUTO
    fields: Fields = ()
    join_hyphens: bool = False
    title: str = ""
    """Given beside the page, and preferred to its own."""
    truncated: bool = False
    """The body may end in the middle of a word."""

    def parse(self) -> Document | Skip:
        # Only workers get here, so the parent never loads the parsers.
        from corpus_tools.pages.body import decode_body
        from corpus_tools.pages.html.text import read_html

        body = decode_body(self.body, self.codings)
        if self.truncated:
            whole = body[:-3] + _CUT_CHARACTER.sub(b"", body[-3:])
            data = drop_cut_word(self._as_utf8(whole).decode()).encode()
        else:
            data = self._as_utf8(body)
        head = data[:1024].decode("utf-8", "ignore")
        if is_binary(head) or head.startswith("%PDF-"):
            if self.content_type:
                raise PageError("binary data in place of a page")
            return Skip("not HTML or text (other)")
        if "html" in self.content_type.lower() or is_html(head):
            if "xhtml" in self.content_type.lower() or _XML_START.match(head):
                data = _EMPTY_ELEMENT.sub(rb"<\1\2></\1>", data)
            page = read_html(data, self.all_text, self.url)
            fields = self.fields
            if not self.url and "domain" not in dict(fields) and (host := host_of(page.url)):
                fields = (*fields, ("domain", host))
            return Document(self.id, page.url, self.title or page.title, page.paragraphs, fields)
        text = with_line_feeds(data.decode())
        paragraphs = split_paragraphs(text, self.paragraphs, self.join_hyphens)
        return Document(self.id, self.url, self.title, paragraphs, self.fields)

    def _as_utf8(self, body: bytes) -> bytes:
        """Bytes are seldom valid UTF-8 by chance, so that counts for more than any declaration."""
        marked, mark_length = charsets.marked_encoding(body)
        body = body[mark_length:]
        encoding = marked or self.encoding
        if not encoding and body.isascii() and b"\x1b" in body and _JIS_ESCAPE in body:
            encoding = "iso2022_jp_ext"
        if encoding in (None, "utf-8"):
            if charsets.is_utf8(body):
                return body
            valid, invalid = charsets.utf8_balance(body)
            if encoding or valid >= invalid:
                return charsets.decode_mixed(body).encode()
        encoding = encoding or charsets.LegacyGuess(body, self._declared(body)).encoding
        return body.decode(encoding, "replace").encode("utf-8", "replace")

    def _declared(self, body: bytes) -> list[str]:
        """The legacy encodings that the HTTP header and then the page claim."""
        labels = _HEADER_CHARSET.findall(self.content_type)
        if in_page := _PAGE_CHARSET.search(body, 0, _DECLARATION_BYTES):
            labels.append(in_page[1].decode())
        names = map(charsets.web_encoding, labels)
        return [name for name in names if name and not name.startswith("utf")]
