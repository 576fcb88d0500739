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
    own_text: list[str] = field(default_factory=list)
    """What is in none of its children."""
    links: list[str] = field(default_factory=list)
    """The targets of its children."""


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
        self._death = 0

    @property
    def has_ended(self) -> bool:
        return not self._open

    def start(self, name: str, attributes: Attributes) -> None:
        fields = self._open[-1].fields if self._open else self._fields
        if self._open and "target" in attributes:
            self._open[-1].links.append(attributes["target"])
        if name in _PERSONS:
            fields = plain_attributes(attributes)
            fields.pop("n", None)
            self._persons[fields.pop("id", "")] = fields
        self._open.append(_Element(name, attributes, len(self._pieces), fields))
        self._pieces.append(Mark.NAME_START)

    def data(self, text: str) -> None:
        self._pieces.append(Run(text, ()))
        self._open[-1].own_text.append(text)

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
        else:
            self._add_dates(element.dates)

    def add_event(self, attributes: Attributes) -> None:
        """Take an `<event>` that follows the header."""
        if date := dating.date_of_event(attributes):
            self._add_dates([date])

    def _add_dates(self, dates: list[dating.Date]) -> None:
        self._dates += dates
        if date := dating.best_date(self._dates, self._death):
            self._fields["date"] = date.spelled
            self._fields["year"] = date.year

    def _text(self, element: _Element) -> str:
        return as_line(self._pieces[element.first_piece :])

    def _read_dates(self, element: _Element) -> None:
        if element.name in dating.DATES or element.name in dating.DATED:
            is_plain_text = element.name == "creation" and not element.dates
            text = self._text(element) if element.name in dating.DATES or is_plain_text else ""
            date = dating.date_of(self._path(), element.attributes, text)
            if date and (date.year or not is_plain_text):
                element.dates.append(date)
        elif element.name == "author":
            self._death = max(self._death, dating.year_of_death(self._text(element)))
        elif self._is_citation(element):
            self._end_citation(element)

    def _end_citation(self, citation: _Element) -> None:
        if citation.dates:
            cited = " ".join([self._text(citation), *citation.links])
            self._dates += [d for d in citation.dates if not dating.is_of_a_digital_copy(d, cited)]
            citation.dates.clear()
            return
        # A bare number in a citation may be anything, so only that of a first edition is trusted.
        date = dating.date_of(self._path(), {}, " ".join(citation.own_text))
        if date and date.year and date.evidence is dating.Evidence.ORIGINAL:
            self._dates.append(date)

    def _path(self) -> list[dating.Ancestor]:
        return [dating.Ancestor(one.name, one.attributes.get("type", "")) for one in self._open]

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
