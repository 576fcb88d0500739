"""Building documents piece by piece, for formats that give their text in tokens or fragments."""

import re
from collections.abc import Callable, Iterator, Mapping

from corpus_tools.document import Document
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.prose import text as text_format
from corpus_tools.formats.records.fields import find_columns, record_fields

PARAGRAPH_END = "\0"
"""Stands between the paragraphs of the text that a `Gatherer` has revised."""

_SENTENCE_ENDS = (".", "!", "?", "…", "。")
_CLOSERS = "\"'”’»)] "
_CLOSING = re.compile(r"[.,;:!?)\]…]+|n['’]t|['’](?:s|d|m|re|ll|ve)")


class Gatherer:
    """The document being read. A long one comes out in parts, so that memory does not grow."""

    def __init__(self, context: Context, revise: Callable[[str], str] | None = None) -> None:
        """`revise` is given the whole text of each part, with its white space as it was added."""
        self._revise = revise
        self._context = context
        self._pieces: list[str] = []
        self._paragraphs: list[str] = []
        self._size = 0
        self._documents = self._parts = 0
        self.attributes: dict[str, str] = {}
        """What the file says of the document: its id, title, URL, date and any other field."""

    def add(self, piece: str) -> None:
        self._pieces.append(piece)
        self._size += len(piece)

    def add_token(self, token: str) -> None:
        """Add a token of a file that does not tell its spacing. Punctuation and clitics cling."""
        if _CLOSING.fullmatch(token):
            self.glue()
        self.add(f"{token} ")

    def glue(self) -> None:
        """Let the next piece follow the last without a space."""
        while self._pieces and self._pieces[-1].isspace():
            self._pieces.pop()
        if self._pieces:
            self._pieces[-1] = self._pieces[-1].rstrip()

    def end_sentence(self) -> None:
        """Inside a paragraph only punctuation shows the end of a sentence, so it must have some."""
        if not "".join(self._pieces[-4:]).rstrip(_CLOSERS).endswith(_SENTENCE_ENDS):
            self.end_paragraph()

    def end_paragraph(self) -> None:
        if paragraph := "".join(self._pieces):
            self._paragraphs.append(paragraph)
        self._pieces.clear()

    def full_parts(self) -> Iterator[Record]:
        """The part so far, if it is full and at the end of a paragraph, or else far too full."""
        if self._size > text_format.PART_CHARACTERS * (2 if self._pieces else 1):
            yield from self._part()

    def end_document(self, attributes: Mapping[str, str] | None = None) -> Iterator[Record]:
        """What is left of the document. `attributes` are those of the next."""
        yield from self._part()
        self.attributes = dict(attributes or {})
        self._parts = 0

    def _part(self) -> Iterator[Record]:
        self.end_paragraph()
        blocks = self._paragraphs
        self._paragraphs = []
        self._size = 0
        if self._revise:
            blocks = self._revise(PARAGRAPH_END.join(blocks)).split(PARAGRAPH_END)
        paragraphs = tuple(filter(None, (" ".join(block.split()) for block in blocks)))
        if not paragraphs:
            return
        self._documents += 1
        self._parts += 1
        record = self.attributes
        label = self._context.source.label
        columns = find_columns(tuple(record))
        name, url, title = (
            record.get(key or "", "") for key in (columns.id, columns.url, columns.title)
        )
        name, number = (name, self._parts) if name else (label, self._documents)
        fields = record_fields(record, columns, url, self._context)
        yield Document(name if number == 1 else f"{name}:{number}", url, title, paragraphs, fields)
