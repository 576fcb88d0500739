"""A user's small file as text or as rows, and the columns that its header names."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from corpus_tools import CorpusError, Source
from corpus_tools.document import with_line_feeds
from corpus_tools.formats.records.fields import plain_name
from corpus_tools.formats.records.layout import LINES_ABOVE_HEADER
from corpus_tools.reading.metadata.sheets import Row, Sheet, read_text_or_sheets, sheet_of_text
from searchd.errors import Refusal


class Line(NamedTuple):
    place: str
    text: str


class Header(NamedTuple):
    """The place of the header among the rows, and of each wanted column in it."""

    row: int
    columns: list[int]


class UsersFile:
    """`text` is that of a file of text, and empty for a workbook. `notes` tell of guesses."""

    def __init__(self, name: str, content: str | list[Sheet], notes: Sequence[str] = ()) -> None:
        self.name = name
        self.notes = [*notes]
        self.text = with_line_feeds(content) if isinstance(content, str) else ""
        self._sheets = [] if isinstance(content, str) else [one for one in content if one.rows]
        if not self.text.strip() and not self._sheets:
            raise self.fault("the file is empty. Check that it is the one you meant.")

    @staticmethod
    def read(path: Path, encoding: str | None) -> "UsersFile":
        notes: list[str] = []
        content = read_text_or_sheets(Source(str(path), None, path, ""), encoding, notes)
        return UsersFile(str(path), content, notes)

    def fault(self, problem: str, place: str = "") -> Refusal:
        return Refusal(f"{self.name}{place and ', '}{place}: {problem}")

    def rows(self) -> list[Row]:
        """Those that hold something. Of a workbook, those of the first sheet that has any."""
        try:
            source = Source(self.name, None, None, "")
            sheet = self._sheets[0] if self._sheets else sheet_of_text(self.text, source)
        except CorpusError as error:
            raise Refusal(str(error)) from None
        return [row for row in sheet.rows if any(row.cells)]

    def tabbed_rows(self) -> list[Row] | None:
        """If most lines have a tab: the cells between tabs, with any quotes left as they are."""
        lines = self.lines()
        if 2 * sum("\t" in line.text for line in lines) <= len(lines):
            return None
        return [Row(line.place, [*map(str.strip, line.text.split("\t"))]) for line in lines]

    def lines(self) -> list[Line]:
        """Those that hold something, and are no comment or code fence."""
        return [
            Line(f"line {number}", line.strip(" "))
            for number, line in enumerate(self.text.split("\n"), 1)
            if line.strip() and not line.lstrip().startswith(("# ", "```"))
        ]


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
