"""Walking the XML of a word processor's file as a stream, and gathering its paragraphs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import ClassVar
from xml.parsers import expat
from zipfile import ZipFile

from corpus_tools.document import split_lines

Attributes = dict[str, str]

_READ_BYTES = 1 << 16
_BLANK_LINE = re.compile(r"\v\s*\v")
_PROPERTIES = {
    "title": "title",
    "creator": "author",
    "initial-creator": "author",
    "subject": "subject",
    "keywords": "keywords",
    "keyword": "keywords",
}


@lru_cache(maxsize=4096)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


def attribute(attributes: Attributes, name: str) -> str | None:
    return next((value for key, value in attributes.items() if _local(key) == name), None)


class Walker:
    """Is told of each element by its local name, since namespaces vary with a format's version."""

    def __init__(self) -> None:
        self.path: list[str] = []
        """The open elements, outermost first."""
        self._skipped = 0

    def start(self, name: str, attributes: Attributes) -> bool:
        """Whether to go inside the element. If not, `end` is not called for it."""
        return True

    def end(self, name: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def walk(self, package: ZipFile, member: str) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = _refuse_entity
        with package.open(member) as file:
            while chunk := file.read(_READ_BYTES):
                parser.Parse(chunk)
        parser.Parse(b"", True)

    def _start(self, name: str, attributes: Attributes) -> None:
        if not self._skipped and self.start(_local(name), attributes):
            self.path.append(_local(name))
        else:
            self._skipped += 1

    def _end(self, name: str) -> None:
        if self._skipped:
            self._skipped -= 1
        else:
            self.end(self.path.pop())

    def _text(self, text: str) -> None:
        if not self._skipped:
            self.text(text)


def _refuse_entity(*declaration: object) -> None:
    raise expat.ExpatError("it declares an entity, which no word processor does")


@dataclass(slots=True)
class _Open:
    pieces: list[str] = field(default_factory=list)
    following: list[str] = field(default_factory=list)
    """The paragraphs of the notes and text boxes that it holds."""


class ParagraphWalker(Walker):
    LINE_BREAK: ClassVar = "\v"
    """XML cannot hold this character. As in HTML, two line breaks in a row end a paragraph."""

    def __init__(self) -> None:
        super().__init__()
        self.paragraphs: list[str] = []
        self._open: list[_Open] = []

    def open_paragraph(self) -> None:
        self._open.append(_Open())

    def add(self, text: str) -> None:
        if self._open:
            self._open[-1].pieces.append(text)

    def add_raised(self, text: str) -> None:
        """A raised number is a word of its own, and raised letters belong to their word."""
        self.add(f" {text}" if text[:1].isdigit() else text)

    def add_after(self, paragraphs: list[str]) -> None:
        """Let `paragraphs` follow the one that is open, if any is."""
        (self._open[-1].following if self._open else self.paragraphs).extend(paragraphs)

    def close_paragraph(self) -> None:
        closed = self._open.pop()
        self.add_after([*_blocks("".join(closed.pieces)), *closed.following])

    def finish(self) -> list[str]:
        while self._open:
            self.close_paragraph()
        return self.paragraphs


def _blocks(text: str) -> Iterator[str]:
    spaced = text.replace("\n", " ").replace("\xad", "")
    return iter(split_lines(_BLANK_LINE.sub("\n", spaced)))


class _Properties(Walker):
    def __init__(self) -> None:
        super().__init__()
        self.found: dict[str, str] = {}

    def text(self, text: str) -> None:
        # In OpenDocument, the "creator" is whoever saved the file last.
        if self.path[-1] in _PROPERTIES and self.path[-2:] != ["meta", "creator"]:
            self.found.setdefault(_PROPERTIES[self.path[-1]], text)


def properties_in(package: ZipFile, member: str) -> dict[str, str]:
    """The title, author, subject and keywords, so far as the file has them."""
    properties = _Properties()
    if member in package.namelist():
        properties.walk(package, member)
    return properties.found
