"""A user's small file as text or as rows, and the columns that its header names."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from corpus_tools import CorpusError, Source
from corpus_tools.formats.records.layout import LINES_ABOVE_HEADER
from corpus_tools.reading.metadata.sheets import Row, read_text_or_sheets, sheet_of_text
from searchd.commands.progress import tell


class Header(NamedTuple):
    """The place of the header among the rows, and of each wanted column in it."""

    row: int
    columns: list[int]


class UsersFile:
    """`text` is that of a file of text, and empty for a workbook."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.name = str(path)
        self._source = Source(self.name, None, path, self.name)
        notes: list[str] = []
        found = read_text_or_sheets(self._source, encoding, notes)
        for note in notes:
            tell(f"note: {note}")
        self.text = found if isinstance(found, str) else ""
        self._sheets = [] if isinstance(found, str) else [one for one in found if one.rows]
        if not self.text.strip() and not self._sheets:
            raise self.fault("the file is empty. Check that it is the one you meant.")

    def fault(self, problem: str, place: str = "") -> CorpusError:
        return CorpusError(f"{self.name}{place and ', '}{place}: {problem}")

    def rows(self) -> list[Row]:
        """Those that hold something. Of a workbook, those of the first sheet that has any."""
        sheet = self._sheets[0] if self._sheets else sheet_of_text(self.text, self._source)
        return [row for row in sheet.rows if any(row.cells)]

    def lines(self) -> list[tuple[str, str]]:
        """The lines that hold something and are no comment or code fence, each after its place."""
        numbered = enumerate(map(str.strip, self.text.split("\n")), 1)
        return [
            (f"line {number}", line)
            for number, line in numbered
            if line and not line.startswith(("# ", "```"))
        ]


def plain_name(name: str) -> str:
    """A column's or a key's name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def place_of(names: Sequence[str], wanted: Collection[str]) -> int | None:
    """The place of the name that stands earliest in `wanted`."""
    plain = [*map(plain_name, names)]
    return next((plain.index(name) for name in wanted if name in plain), None)


def find_header(rows: Sequence[Row], *wanted: Collection[str]) -> Header | None:
    """The first row that names all the wanted columns. A title may stand above it."""
    for number, row in enumerate(rows[:LINES_ABOVE_HEADER]):
        places = [place_of(row.cells, names) for names in wanted]
        if None not in places:
            return Header(number, [place for place in places if place is not None])
    return None


def cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
