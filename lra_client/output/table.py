"""A table that both the terminal and the report can show."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from lra_frontend.terminal.text import aligned, one_line

_WIDEST_PADDING = 60


@dataclass(frozen=True)
class Mark:
    """A row's place on the table's plot, from 0 to 1: a point in an interval, or a bar."""

    value: float
    interval: tuple[float, float] | None = None
    baseline: bool = False


@dataclass(frozen=True)
class Table:
    """A column whose name starts with ">" is aligned right. `marks`, if any, has one a row."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    marks: Sequence[Mark] = ()
    plotted: str = ""

    def text(self) -> str:
        lines = [[name.lstrip(">") for name in self.columns]]
        lines += [[one_line(cell) for cell in row] for row in self.rows]
        body = aligned(lines, [name.startswith(">") for name in self.columns], _WIDEST_PADDING)
        heading = [one_line(self.title)] if self.title else []
        notes = (
            part for line in self.note.split("\n") for part in textwrap.wrap(one_line(line), 100)
        )
        return "\n".join([*heading, *body, *notes])


def percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{100 * fraction:.1f}"


def letter(place: int | None) -> str:
    """A choice's name: its letter, or past z its number from 0."""
    if place is None:
        return "-"
    return chr(ord("a") + place) if place < 26 else str(place)
