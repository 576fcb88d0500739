"""From the paragraphs and the properties of a file to its documents."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from corpus_tools.document import Document, Part
from corpus_tools.files.items import NO_TEXT, Context, Record
from corpus_tools.formats.prose import text as text_format
from corpus_tools.formats.records.fields import as_line, find_columns, record_fields

# What programs put in place of a title.
_NO_TITLE = re.compile(
    r"untitled.{0,12}|microsoft \w+ - .*|.*\.(?:docx?|odt|rtf|pdf|dvi|tex|indd|qxd)", re.IGNORECASE
)


class Passage(NamedTuple):
    """A paragraph, or as much of it as is on one page."""

    text: str
    page: int | None = None


def documents_of(
    paragraphs: Iterable[list[Passage]], properties: Mapping[str, str], context: Context
) -> Iterator[Record]:
    """One document, unless the text is very long.

    `properties` must hold no date: a file knows when it was saved, and not the year of the work.
    """
    fields = record_fields(properties, find_columns(tuple(properties)), "", context)
    title = as_line(properties.get("title"))
    title = "" if _NO_TITLE.fullmatch(title) else title
    label = context.source.label
    number = 0
    for number, (texts, parts) in enumerate(_batches(paragraphs), 1):
        name = label if number == 1 else f"{label}:{number}"
        yield Document(name, "", title, tuple(texts), fields, tuple(parts))
    if not number:
        yield NO_TEXT


def _batches(paragraphs: Iterable[list[Passage]]) -> Iterator[tuple[list[str], list[Part]]]:
    """The paragraphs and the parts of each document."""
    texts: list[str] = []
    parts: list[Part] = []
    size = 0
    page = None
    for passages in paragraphs:
        text = gap = ""
        for passage in passages:
            tidy = "  " not in passage.text and passage.text.isprintable()
            if not (words := passage.text.strip() if tidy else " ".join(passage.text.split())):
                continue
            text += gap
            if passage.page != page:
                page = passage.page
                parts.append(Part(len(texts), len(text), (("page", str(page)),)))
            text += words
            gap = " " * passage.text[-1].isspace()
        if text:
            texts.append(text)
            size += len(text)
        if size > text_format.PART_CHARACTERS:
            yield texts, parts
            texts = []
            parts = []
            size = 0
            page = None
    if texts:
        yield texts, parts
