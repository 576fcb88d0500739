"""The fields of a document and of its speakers, from its TEI header."""

from dataclasses import dataclass, field

from corpus_tools.document import field_value, items_of
from corpus_tools.formats.annotated.tei import dating
from corpus_tools.formats.annotated.tei.elements import Attributes, plain_attributes
from corpus_tools.formats.annotated.tei.spacing import Mark, Piece, as_line
from corpus_tools.formats.gathering import Run
from corpus_tools.formats.records.fields import find_name

_PERSONS = ("person", "personGrp")
_DEEPEST = 50
"""No header needs more, and the text of each element is gathered anew for each one around it."""


@dataclass(slots=True)
class _Element:
    name: str
    attributes: Attributes
    first_piece: int
    fields: dict[str, str]
    """Where its children are kept: with the document, or with the person that they describe."""
    given: set[str] = field(default_factory=set)
    """The fields that its children gave, to which a later child adds a value."""
    dates: list[dating.Date] = field(default_factory=list)
    """Those in it, but for the ones of a citation that has ended."""


class Header:
    """The first of each element is a field, with all the text in it and in its like beside it."""

    def __init__(
        self, fields: dict[str, str], persons: dict[str, dict[str, str]], kept: tuple[str, ...]
    ) -> None:
        """`fields` and `persons`, which is by their ids, are filled in."""
        self._fields = fields
        self._persons = persons
        self._kept = kept
        self._pieces: list[Piece] = []
        self._open: list[_Element] = []
        self._dates: list[dating.Date] = []

    @property
    def has_ended(self) -> bool:
        return not self._open

    def start(self, name: str, attributes: Attributes) -> None:
        fields = self._open[-1].fields if self._open else self._fields
        if name in _PERSONS:
            fields = plain_attributes(attributes)
            fields.pop("n", None)
            self._persons[fields.pop("id", "")] = fields
        self._open.append(_Element(name, attributes, len(self._pieces), fields))
        self._pieces.append(Mark.NAME_START)

    def data(self, text: str) -> None:
        self._pieces.append(Run(text, ()))

    def end(self) -> None:
        self._pieces.append(Mark.NAME_END)
        element = self._open[-1]
        if len(self._open) <= _DEEPEST:
            self._read_dates(element)
            if len(self._open) > 1:
                self._read_field(element, self._open[-2])
        self._open.pop()
        if self._open:
            self._open[-1].dates += element.dates
        elif date := dating.best_date(self._dates + element.dates):
            self._fields["date"] = date.spelled
            if date.year:
                self._fields["year"] = date.year

    def _text(self, element: _Element) -> str:
        return as_line(self._pieces[element.first_piece :])

    def _read_dates(self, element: _Element) -> None:
        if element.name in dating.DATES or element.name in dating.DATED:
            path = [dating.Ancestor(one.name, one.attributes.get("type", "")) for one in self._open]
            is_plain_text = element.name == "creation" and not element.dates
            text = self._text(element) if element.name in dating.DATES or is_plain_text else ""
            date = dating.date_of(path, element.attributes, text)
            if date and (date.year or not is_plain_text):
                element.dates.append(date)
        elif element.dates and self._is_citation(element):
            cited = self._text(element)
            self._dates += [d for d in element.dates if not dating.is_of_a_digital_copy(d, cited)]
            element.dates.clear()

    def _is_citation(self, element: _Element) -> bool:
        """A source may be described in plain paragraphs too."""
        described = element.name in ("p", "ab") and self._open[-2].name == "sourceDesc"
        return described or element.name in dating.CITATIONS

    def _read_field(self, element: _Element, parent: _Element) -> None:
        name = element.name
        fields = parent.fields
        is_title = name == "title" and fields is self._fields
        is_kept = name != "date" and find_name((name,), *self._kept)
        if not (is_title or is_kept) or (name in fields and (is_title or name not in parent.given)):
            return
        stated = plain_attributes(element.attributes)
        values = (self._text(element), *map(stated.get, ("when", "value", "key", "ref", "target")))
        if value := next(filter(None, values), None):
            fields[name] = field_value([*items_of(fields.get(name, "")), *items_of(value)])
            parent.given.add(name)
