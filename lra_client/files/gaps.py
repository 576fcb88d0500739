"""Analogies with a word to be found, as typed and as files hold them."""

import logging
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from lra_client.data.pairs import MAX_RELATED, Pair, PairLike, as_pair, checked_member
from lra_client.errors import InputError, fault_at, quoted
from lra_client.files.questions import holds_questions, parse_questions
from lra_client.files.table import parse_rows
from lra_client.files.text import read_text

MAX_ANALOGIES = 100_000
_EXAMPLE = "mason:stone::carpenter:?"
_COLUMNS = [
    re.compile(rf"(?:(?:word|term|w)[ _]?)?{letter}|(?:word|term|w)[ _]?{n}{more}", re.IGNORECASE)
    for n, (letter, more) in enumerate(
        zip("abcd", ("", "", "", "|answer|expected"), strict=True), 1
    )
]
# A section of Google's questions-words.txt starts with a line such as ": family".
_SECTION = re.compile(r"^[^\S\n]*:[^\n]*$", re.MULTILINE)
_PLAIN_WORDS = re.compile(r"[^\s:]+(?: +[^\s:]+){2,3}")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Analogy:
    """`given` is the second member if `turned`. `answer` is the word expected, where known."""

    examples: tuple[Pair, ...]
    given: str
    turned: bool = False
    answer: str | None = None

    def __post_init__(self) -> None:
        if not 1 <= len(self.examples) <= MAX_RELATED:
            raise InputError(f"{len(self.examples)} examples; give from 1 to {MAX_RELATED}")

    def __str__(self) -> str:
        gap = f"?:{self.given}" if self.turned else f"{self.given}:?"
        return f"{' '.join(map(str, self.examples))}::{gap}"


def parse_analogy(arguments: list[str]) -> Analogy:
    """From one or more examples and one pair with a `?`, apart or joined by `::`."""
    parts = [
        part for one in arguments for part in one.replace("：", ":").split("::") if part.strip()
    ]
    sides = [[word.strip() for word in part.split(":")] for part in parts]
    gapped = [side for side in sides if "?" in side]
    if len(sides) < 2 or {len(s) for s in sides} != {2} or [s.count("?") for s in gapped] != [1]:
        raise InputError(
            f"{quoted(' '.join(arguments))} needs three words and a ?; write {_EXAMPLE}"
        )
    return analogy_of((as_pair(side) for side in sides if "?" not in side), gapped[0])


def analogy_of(examples: Iterable[Pair], gap: PairLike) -> Analogy:
    words = [word.strip() for word in gap.split(":")] if isinstance(gap, str) else gap
    if isinstance(words, Pair) or len(words) != 2 or list(words).count("?") != 1:
        raise InputError(f'{quoted(gap)} is not a word and a ?; write "carpenter:?" or "?:wood"')
    turned = words[0] == "?"
    return Analogy(tuple(examples), checked_member(words[turned]), turned)


def read_analogies(path: Path, encoding: str | None) -> list[Analogy]:
    """A question file gives each stem with its right answer's first member."""
    text = read_text(path, encoding)
    if holds_questions(path, text):
        questions = parse_questions(path, text)
        if any(question.answer is None for question in questions):
            raise InputError(f"{path}: a question has no answer to complete; add the answers")
        rights = [question.choices[question.answer or 0] for question in questions]
        return [Analogy((q.stem,), r.a, answer=r.b) for q, r in zip(questions, rights, strict=True)]
    text = _SECTION.sub("", text.replace("\xa0", " "))
    analogies = list[Analogy]()
    places = None
    joined = "::" in text
    for number, row in enumerate(parse_rows(path, text, not joined)):
        if joined and len(row.cells) == 1 and _PLAIN_WORDS.fullmatch(row.cells[0]):
            row.cells[:] = row.cells[0].split()
        if header := _header(row.cells):
            places = header
            continue
        if number == 0 and len(row.cells) < 3 and not any(":" in cell for cell in row.cells):
            log.warning("%s, line %d is taken for a title", path, row.line)
            continue
        try:
            if len(analogies) == MAX_ANALOGIES:
                raise InputError(f"over the limit of {MAX_ANALOGIES:,} analogies; split the file")
            analogies.append(_from_columns(row.cells, places) if places else _from_cells(row.cells))
        except InputError as error:
            raise fault_at(path, row.line, error) from error
    if not analogies:
        raise InputError(f"{path}: there is no analogy in it; write one a line, as {_EXAMPLE}")
    return analogies


def _header(cells: list[str]) -> list[int] | None:
    """If the row is a header, the columns of the three or four words, in the analogy's order."""
    found = [[at for at, cell in enumerate(cells) if name.fullmatch(cell)] for name in _COLUMNS]
    named = [places[0] for places in found if places]
    if len(named) < 3:
        return None
    # A column that is not there is read as empty, and reported at the first row.
    return [places[0] if places else sys.maxsize for places in found]


def _from_columns(cells: list[str], places: list[int]) -> Analogy:
    words = [cells[at] if at < len(cells) else "" for at in places]
    if not all(words[:3]):
        raise InputError("a word is missing; fill the columns a, b and c")
    return _from_cells(words)


def _from_cells(cells: list[str]) -> Analogy:
    # Examples that share a cell are apart by spaces, which a pair's own members may also have.
    cells = [part for cell in cells for side in cell.split("::") for part in _pairs_in(side)]
    words = [word.strip() for cell in cells for word in cell.split(":") if word.strip()]
    answer = None
    if "?" not in words and len(words) in (3, 4):
        answer = [*words, None][3]
        words = [*words[:3], "?"]
    if len(words) % 2 or len(words) < 4:
        raise InputError(
            f"{quoted(' '.join(cells))} is not an analogy; write four words, or {_EXAMPLE}"
        )
    found = parse_analogy([f"{a}:{b}" for a, b in zip(words[::2], words[1::2], strict=True)])
    return Analogy(found.examples, found.given, found.turned, answer and checked_member(answer))


def _pairs_in(side: str) -> list[str]:
    return side.split() if side.count(":") > 1 else [side]
