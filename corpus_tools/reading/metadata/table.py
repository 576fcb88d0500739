"""`--metadata`: fields from a table with a row for each file or document."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from corpus_tools.document import Document, field_value, items_of
from corpus_tools.errors import CorpusError
from corpus_tools.files.dates import stated_year, year_of
from corpus_tools.files.sources import Source
from corpus_tools.formats.records.fields import find_columns, plain_name
from corpus_tools.formats.records.layout import LINES_ABOVE_HEADER
from corpus_tools.options import field_name
from corpus_tools.reading.metadata.names import FileNames, folded
from corpus_tools.reading.metadata.sheets import Row, Sheet, read_sheets
from corpus_tools.reading.metadata.unmatched import Unmatched
from corpus_tools.reading.metadata.values import column_values, literal

# The headings of a column of keys, without spaces or punctuation, the likeliest first.
_KEY_HEADINGS = (
    re.compile(r"(?:source|text|doc|document)?(?:file(?:name|path)?|path)"),
    re.compile(r"(?:doc|document|text|file)?id|identifier"),
    re.compile(r"source|doc|document|name|key"),
)
_FOLDER_HEADINGS = ("folder", "subfolder", "directory", "dir")
_SAMPLE_FILES = 2000
_MOST_COLUMNS = 200


@dataclass(slots=True)
class _Entry:
    """What the table says of one key."""

    place: str
    fields: dict[str, str]
    used: bool = False


class MetadataTable:
    def __init__(self, path: str, encoding: str | None, sources: Sequence[Source]) -> None:
        self._name = path
        self._notes: list[str] = []
        self._entries: dict[str, _Entry] = {}
        self._sample = sources[:: 1 + len(sources) // _SAMPLE_FILES]
        self._unread_dates = Unmatched()
        self._keyless = Unmatched()
        source = Source(path, None, Path(path).absolute(), Path(path).name)
        self._read(read_sheets(source, encoding, self._notes))
        self._file_names = FileNames(self._entries)
        self._ids: dict[str, list[str]] = defaultdict(list)
        for key in self._entries:
            self._ids[folded(key)].append(key)
        self._file: Source | None = None
        self._file_keys: list[str] = []
        self._first_files: dict[str, Source] = {}
        self._shared = Unmatched()
        self._rowless = Unmatched()

    def _read(self, sheets: list[Sheet]) -> None:
        headed = [(sheet, at) for sheet in sheets if (at := _header_place(sheet.rows)) is not None]
        if not headed:
            raise CorpusError(
                f"{self._name}: there is no table in it. Give a header, such as file,author,year, "
                "and a row for each file or document, with commas, tabs or semicolons."
            )
        keys = [self._key_column(sheet.rows[at], sheet.rows[at + 1 :]) for sheet, at in headed]
        if all(key is None for key in keys):
            keys[0] = next(at for at, cell in enumerate(headed[0][0].rows[-1].cells) if cell)
        for (sheet, at), key in zip(headed, keys, strict=True):
            if key is None:
                self._note(f"the sheet {sheet.name!r} names no files, and was left out")
            else:
                self._add(sheet.rows[at], sheet.rows[at + 1 :], key)

    def _key_column(self, header: Row, rows: list[Row]) -> int | None:
        """The column that names the most files, or else the one with the likeliest heading."""
        if len(header.cells) > _MOST_COLUMNS and any(header.cells[_MOST_COLUMNS:]):
            raise self._fault(
                header, f"more than {_MOST_COLUMNS} columns, the limit. Leave some out"
            )
        merits = {}
        for at, heading in enumerate(header.cells[:_MOST_COLUMNS]):
            cells = [literal(cell) for cell in _column(rows, at) if cell]
            likelihood = _likelihood(heading)
            # A column such as "author" may hold the names of files, but repeats them.
            of_files = likelihood == len(_KEY_HEADINGS)
            named = self._named_files(cells) if of_files or 2 * len({*cells}) > len(cells) else 0
            if (named or "." in heading) and not likelihood and self._named_files([heading]):
                raise self._fault(
                    header, "the table has no header. Name the columns above it, as in file,author"
                )
            if cells and (named or likelihood):
                # Row numbers happen to name the files 1.txt and 2.txt.
                spelled = bool(named) and not all(map(str.isdecimal, cells))
                merits[at] = (bool(named), of_files, spelled, named, likelihood)
        return max(merits, key=merits.__getitem__, default=None)

    def _named_files(self, cells: list[str]) -> int:
        names = FileNames(cells)
        return sum(bool(names.naming(source)) for source in self._sample)

    def _add(self, header: Row, rows: list[Row], key: int) -> None:
        rows = [row for row in rows if row.cells != header.cells]
        for row in rows:
            if any(row.cells[len(header.cells) :]):
                raise self._fault(
                    row,
                    f"the row has {len(row.cells)} cells and the header {len(header.cells)}. "
                    "Put quotes around a cell that holds the separator",
                )
        columns = list(self._columns(header, rows, key))
        dates = find_columns(tuple(name for name, _ in columns)).dates
        for number, (row, cell) in enumerate(zip(rows, _keys(header, rows, key), strict=True)):
            fields: dict[str, str] = {}
            for name, values in columns:
                fields[name] = field_value(
                    [*items_of(fields.get(name, "")), *items_of(values[number])]
                )
            fields["year"] = self._year({name: fields[name] for name in dates}, row)
            if cell:
                self._enter(cell, row, {name: one for name, one in fields.items() if one})
            else:
                self._keyless.add(row.place)

    def _columns(self, header: Row, rows: list[Row], key: int) -> Iterator[tuple[str, list[str]]]:
        """The name and values of each field. Two columns with one name give several values."""
        for at, heading in enumerate(header.cells):
            cells = _column(rows, at)
            if not any(cells) or (at == key and (_likelihood(heading) or not heading)):
                continue
            if name := field_name(heading.rstrip(":* ")).lower():
                doubts: list[str] = []
                yield name, column_values(name, cells, doubts.append)
                for doubt in doubts:
                    self._note(f"in the column {name!r}, {doubt}")
            elif at > key:  # Before the key, it is a data frame's row numbers.
                self._note(f"column {at + 1} has no name in {header.place}, and was left out")

    def _year(self, dates: dict[str, str], row: Row) -> str:
        years = ((stated_year if name == "year" else year_of)(date) for name, date in dates.items())
        year = next(filter(None, years), "")
        if not year and (date := next(filter(None, dates.values()), None)):
            self._unread_dates.add(f"{date[:40]!r} in {row.place}")
        return year

    def _enter(self, key: str, row: Row, fields: dict[str, str]) -> None:
        entry = self._entries.setdefault(key, _Entry(row.place, {}))
        for name, value in fields.items():
            if entry.fields.setdefault(name, value) != value:
                raise self._fault(
                    row,
                    f"{key!r} has the {name} {value[:40]!r}, but {entry.fields[name][:40]!r} in "
                    f"{entry.place}. Give it one row, with semicolons between several values",
                )

    def _note(self, text: str) -> None:
        self._notes.append(f"{self._name}: {text}.")

    def _fault(self, row: Row, text: str) -> CorpusError:
        return CorpusError(f"{self._name}, {row.place}: {text}.")

    def fields_of(self, document: Document, file: Source) -> dict[str, str]:
        """What a row says of the document's id replaces what one says of its file."""
        if file is not self._file:
            self._file = file
            self._file_keys = self._file_names.naming(file)
            for key in self._file_keys:
                first = self._first_files.setdefault(key, file)
                if first.name.rpartition("/")[0] != file.name.rpartition("/")[0]:
                    self._shared.add(f"{key} ({first.name}, {file.name})")
        own: list[str] = []
        if document.id != file.label:
            exact = document.id in self._entries
            own = [document.id] if exact else self._ids.get(folded(document.id), [])
        if not (own or self._file_keys):
            self._rowless.add(file.above + file.label if document.id == file.label else document.id)
        return self._said(self._file_keys, file.name) | self._said(own, document.id)

    def _said(self, keys: list[str], subject: str) -> dict[str, str]:
        entries = [self._entries[key] for key in keys]
        for entry in entries:
            entry.used = True
            if entry.fields != entries[0].fields:
                raise CorpusError(
                    f"{self._name}: {entries[0].place} and {entry.place} both fit {subject}, and "
                    "differ. Remove one, or give each its path below the corpus's folder."
                )
        return entries[0].fields if entries else {}

    def notes(self) -> list[str]:
        unused = Unmatched()
        for key, entry in self._entries.items():
            if not entry.used:
                unused.add(f"{key} ({entry.place})")
        remarks = (
            (self._rowless, "document has", "documents have", "no row"),
            (unused, "row names", "rows name", "no file or document that was read"),
            (self._keyless, "row has", "rows have", "no file name or id"),
            (self._shared, "row fits", "rows fit", "files in several folders, and holds for all"),
            (self._unread_dates, "date tells", "dates tell", "no year (write all four digits)"),
        )
        return [
            f"{self._name}: {some.counted(one, several)} {what}: {some}."
            for some, one, several, what in remarks
            if some.count
        ] + self._notes


def _column(rows: list[Row], at: int) -> list[str]:
    return [row.cells[at] if at < len(row.cells) else "" for row in rows]


def _keys(header: Row, rows: list[Row], key: int) -> list[str]:
    """The key of each row. Where names recur, a column of folders tells them apart."""
    names = [*map(literal, _column(rows, key))]
    given = [*filter(None, names)]
    places = [at for at, cell in enumerate(header.cells) if plain_name(cell) in _FOLDER_HEADINGS]
    if not places or places[0] == key or len({*given}) == len(given):
        return names
    paths = zip(_column(rows, places[0]), names, strict=True)
    return [f"{folder}/{name}" if folder and name else name for folder, name in paths]


def _likelihood(heading: str) -> int:
    """How much a heading sounds like that of the keys; 0 for not at all."""
    letters = plain_name(heading)
    ranks = (
        rank for rank, form in enumerate(reversed(_KEY_HEADINGS), 1) if form.fullmatch(letters)
    )
    return next(ranks, 0)


def _header_place(rows: list[Row]) -> int | None:
    """The first row near the top that heads a column of keys, or else the first that is full."""
    top = rows[: min(LINES_ABOVE_HEADER, len(rows) - 1)]
    filled = [sum(map(bool, row.cells)) for row in top]
    fullest = max(filled, default=0)
    for at, row in enumerate(top):
        if filled[at] > max(1, fullest // 2) and any(map(_likelihood, row.cells)):
            return at
    # A data frame leaves the heading of its first column empty.
    full = (at for at, row in enumerate(top) if filled[at] + (not row.cells[0]) >= fullest)
    return next(full) if fullest > 1 else None
