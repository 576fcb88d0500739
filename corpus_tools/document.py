"""The one thing that this package produces."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from corpus_tools.tokens import Token

Fields = tuple[tuple[str, str], ...]
"""Names and values. A name occurs once and holds no colon; a value is one line and not empty."""


class ValueList(str):
    """Several values of one field. As a string, it is its `items` with commas between them."""

    __slots__ = ("items",)
    items: tuple[str, ...]

    def __new__(cls, items: Sequence[str]) -> Self:
        joined = super().__new__(cls, ", ".join(items))
        joined.items = tuple(items)
        return joined

    def __reduce__(self) -> tuple[type[Self], tuple[tuple[str, ...]]]:
        return type(self), (self.items,)


def field_value(items: Iterable[str]) -> str:
    """The value that stands for all of `items`, each once; "" if there is none."""
    distinct = [*dict.fromkeys(filter(None, items))]
    return ValueList(distinct) if len(distinct) > 1 else "".join(distinct)


def items_of(value: str) -> tuple[str, ...]:
    """What a value is matched by and counted under."""
    return value.items if isinstance(value, ValueList) else (value,)


def fields_as_json(fields: Fields) -> dict[str, str | tuple[str, ...]]:
    return {name: value.items if isinstance(value, ValueList) else value for name, value in fields}


@dataclass(frozen=True, slots=True)
class Part:
    """A stretch of a document with fields of its own, such as a page or a speaker's turn.

    It starts `offset` characters into the paragraph with this number, and lasts until the next part
    starts or the document ends. A part without fields only ends the one before it. A word belongs
    to the part in which it starts.
    """

    paragraph: int
    offset: int
    fields: Fields
    """Within the part, each replaces the document's field of that name."""


@dataclass(frozen=True, slots=True)
class Document:
    """A text and where it came from.

    Paragraphs are not blank and hold no line feed. No field holds a lone surrogate.
    A missing URL or title is the empty string.
    """

    id: str
    url: str
    title: str
    paragraphs: tuple[str, ...]
    fields: Fields = field(default=(), compare=False)
    """What to filter by. They tell where a document was found, so they take no part in equality."""
    parts: tuple[Part, ...] = field(default=(), compare=False)
    """In the order of the text. No two start at the same place."""
    tokens: tuple[tuple[Token, ...], ...] = field(default=(), compare=False, repr=False)
    """Those of each paragraph, if the text is annotated."""

    def with_fields(self, fields: Mapping[str, str]) -> Self:
        """The document with `fields` too. Each that is not empty replaces its namesake."""
        merged = dict(self.fields) | {name: value for name, value in fields.items() if value}
        return replace(self, fields=tuple(merged.items()))

    def with_only(self, paragraphs: Sequence[int]) -> Self:
        """The document with only these paragraphs, whose numbers ascend. Each keeps its fields."""
        parts: dict[tuple[int, int], Part] = {}
        for part in self.parts:
            place = bisect_left(paragraphs, part.paragraph)
            if place < len(paragraphs):
                offset = part.offset if paragraphs[place] == part.paragraph else 0
                parts[place, offset] = Part(place, offset, part.fields)
        kept = tuple(self.paragraphs[number] for number in paragraphs)
        tokens = tuple(self.tokens[number] for number in paragraphs) if self.tokens else ()
        return replace(self, paragraphs=kept, parts=tuple(parts.values()), tokens=tokens)

    def field_names(self) -> set[str]:
        """Those of the document and of its parts."""
        holders = (self.fields, *(part.fields for part in self.parts))
        return {name for fields in holders for name, _ in fields}


def with_line_feeds(text: str) -> str:
    """`text` with LF line ends. CR CR LF is one: CRLF that Windows has converted once more."""
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def split_lines(text: str) -> tuple[str, ...]:
    """The non-blank lines of `text`, trimmed. Only LF ends a line."""
    if "\n" not in text:
        return (line,) if (line := text.strip()) else ()
    return tuple(filter(None, map(str.strip, text.split("\n"))))
