"""Questions in a spreadsheet: a row each, with the stem, the choices and the answer."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from lra_client.errors import InputError, fault_at, quoted
from lra_client.files.table import Row, parse_rows

_STEM = re.compile(r"(?:stem|question|query)(?:pair|word)?[ab12]?")
_CHOICE = re.compile(r"(?:choices?|options?)(?:[a-z]|\d+)?(?:word)?[ab12]?|(?:[a-z]|\d\d?)[ab12]?")
_ANSWERS = ("answer", "correct", "correctanswer", "solution", "key", "gold", "label")
_HALF = re.compile(r"(?:stem|question|query)(?:word)?[b2]")
# The strings of a list, as Python, NumPy or JSON prints it.
_LISTED = re.compile(r"""'([^']*)'|"([^"]*)\"""")
_ANSWER = re.compile(r"\(?[A-Za-z][).]?|\d+(?:\.0)?")
_ROWS_ABOVE_HEADER = 5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Columns:
    pairs: list[int]
    """Those of the stem, and then those of the choices."""
    answer: int | None
    halves: bool
    """Whether a cell is one word, and not a pair."""


@dataclass(frozen=True)
class TableQuestion:
    line: int
    pairs: list[str | list[str]]
    """The stem and the choices, each as one string or two."""
    answer: str


def is_question_table(path: Path, text: str) -> bool:
    try:
        rows = list(islice(parse_rows(path, text, spaces=False), _ROWS_ABOVE_HEADER))
    except InputError:
        return False
    return any(_header(row) or _is_bare(row) for row in rows)


def table_questions(path: Path, text: str, most: int) -> list[TableQuestion]:
    """The first `most` rows. Numbered answers come out counted from 0."""
    return _from_zero(path, list(islice(_questions(path, text), most)))


def _questions(path: Path, text: str) -> Iterator[TableQuestion]:
    columns: _Columns | None = None
    started = False
    for row in parse_rows(path, text, spaces=False):
        if header := _header(row):
            columns = header
            started = True
        elif started := started or _is_bare(row) or (":" in row.cells[0] and len(row.cells) > 1):
            try:
                yield _question(row, columns or _in_order(row))
            except InputError as error:
                raise fault_at(path, row.line, error) from error


def _header(row: Row) -> _Columns | None:
    if any(":" in cell for cell in row.cells):
        return None
    names = [re.sub(r"[\W_]+", "", cell.casefold()) for cell in row.cells]
    stems = [at for at, name in enumerate(names) if _STEM.fullmatch(name)]
    # Beside a stem, a column called "question" is its number or its wording.
    stems = [at for at in stems if names[at].startswith("stem")] or stems
    choices = [at for at, name in enumerate(names) if _CHOICE.fullmatch(name)]
    choices = [at for at in choices if names[at].startswith(("choice", "option"))] or choices
    answer = next((names.index(name) for name in _ANSWERS if name in names), None)
    if not stems or not choices or (len(choices) == 1 and len(names[choices[0]]) < 4):
        return None

    def label(at: int) -> str:
        """An answer names a choice by its column's label, wherever that column stands."""
        return re.sub(r"\d+", lambda number: number[0].zfill(4), names[at])

    pairs = sorted(stems, key=label) + sorted(choices, key=label)
    return _Columns(pairs, answer, any(_HALF.fullmatch(names[at]) for at in stems))


def _is_bare(row: Row) -> bool:
    """Whether `row` is a question, though there is no header to say so."""
    return sum(cell.count(":") == 1 for cell in row.cells) >= 3


def _in_order(row: Row) -> _Columns:
    last = len(row.cells) - 1
    answered = bool(_ANSWER.fullmatch(row.cells[last]))
    return _Columns(list(range(last + (not answered))), last if answered else None, False)


def _question(row: Row, columns: _Columns) -> TableQuestion:
    def cell(at: int | None) -> str:
        return row.cells[at] if at is not None and at < len(row.cells) else ""

    cells = list(map(cell, columns.pairs))
    while cells and not cells[-1]:
        cells.pop()
    if not cells or "" in cells:
        raise InputError("the stem or a choice before the last is empty; fill it in")
    pairs = _paired(cells) if columns.halves else [pair for text in cells for pair in _pairs(text)]
    return TableQuestion(row.line, pairs, re.sub(r"(?<=\d)[.,]0+$", "", cell(columns.answer)))


def _pairs(cell: str) -> list[str | list[str]]:
    """A cell is a pair, or pairs with semicolons, bars or commas between, or a printed list."""
    if not cell.startswith(("[", "(")) or not (listed := _LISTED.findall(cell)):
        parts = re.split(r"[;|,\n]", cell) if cell.count(":") > 1 else [cell]
        return [part.strip() for part in parts if part.strip()]
    words = [single or double for single, double in listed]
    return [*words] if all(":" in word for word in words) else _paired(words)


def _paired(words: list[str]) -> list[str | list[str]]:
    if len(words) % 2:
        raise InputError(f"{quoted(words[-1])} has no partner; give each pair two words")
    return [words[at : at + 2] for at in range(0, len(words), 2)]


def _from_zero(path: Path, questions: list[TableQuestion]) -> list[TableQuestion]:
    """People count from 1 and programs from 0, so the numbers themselves have to tell."""
    numbered = [one for one in questions if one.answer.isdecimal() and len(one.answer) < 5]
    if not numbered or any(int(one.answer) == 0 for one in numbered):
        return questions
    from_one = any(int(one.answer) == len(one.pairs) - 1 for one in numbered)
    log.warning(
        "%s: no answer is 0%s, so the numbers are counted from %d. Letters leave no doubt",
        path,
        " and one is the number of choices" if from_one else ", but none is the last from 1 either",
        from_one,
    )
    lines = {one.line for one in numbered if from_one}
    return [
        TableQuestion(one.line, one.pairs, str(int(one.answer) - 1)) if one.line in lines else one
        for one in questions
    ]
