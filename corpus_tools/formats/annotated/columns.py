"""Which attribute of a token each column of a vertical file holds."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from corpus_tools.errors import NotACorpusError
from corpus_tools.files.items import Context
from corpus_tools.formats.refusals import fits
from corpus_tools.tokens import ATTRIBUTES, COLUMN_NAMES, UNIVERSAL_TAGS, Token

_DECLARED = re.compile(r"<!--\s*(?:#vrt )?positional.attributes:(.*?)-->", re.IGNORECASE)
_NUMBER = re.compile(r"[stw]?\d+(?:[-._:][stw]?\d+)*")
_LEMPOS = re.compile(r"(.+)-[a-z]")
_NO_LEMMA = "<unknown>"  # TreeTagger's.
_ENTITY = re.compile(r"O|[BIES]-\w+")

# A lemma nearly always starts as its word does. A tag does so by chance, or for punctuation.
_LEAST_SHARE_OF_LEMMAS = 0.5


@dataclass(frozen=True)
class Columns:
    places: dict[str, int]
    """The index of each column that is kept, by one of `COLUMN_NAMES`' values."""

    def token(self, cells: Sequence[str]) -> Token:
        said = {name: cells[place] for name, place in self.places.items() if place < len(cells)}
        lempos = _LEMPOS.fullmatch(said.get("lempos", ""))
        said.setdefault("lemma", lempos[1] if lempos else said.get("lempos", ""))
        if "pos" not in self.places:  # The file's only tag.
            said["pos"] = said.get("xpos", "")
        word, lemma, pos, xpos, feats, deprel = (said.get(name, "") for name in ATTRIBUTES)
        return Token(word, lemma, pos, xpos, feats, deprel)


def find_token_columns(head: str, rows: list[list[str]], context: Context) -> Columns:
    """As the user names them, or else the file does, or else as its first `rows` suggest."""
    width = max(map(len, rows), default=1)
    if names := context.options.column_names:
        context.used.add("columns")
        if rows and len(names) > width:
            cause = f"vertical text with {width} columns, and --columns names {len(names)}"
            raise NotACorpusError(cause, "Name the columns that it has, from the first.")
        return _named(names)
    declared = _DECLARED.search(head)
    names = tuple(declared[1].lower().replace("/", "").split()) if declared else ()
    if "word" in names and not context.options.text_fields:
        return _named(names)
    return _guessed(rows, _word_column(rows, width, context), width, context)


def _named(names: Sequence[str]) -> Columns:
    kept = [(COLUMN_NAMES[name], place) for place, name in enumerate(names) if name in COLUMN_NAMES]
    return Columns(dict(reversed(kept)))


def _word_column(rows: list[list[str]], width: int, context: Context) -> int:
    """The index of the column that the user names, or else of the first that is not numbers."""
    wanted, *others = context.options.text_fields or [""]
    if wanted.isdecimal():
        if others:
            raise NotACorpusError("vertical text has one column of words", "Give one --text-field.")
        context.used.add("text_field")
        if rows and not 0 < int(wanted) <= width:
            remedy = f"Give --text-field a number from 1 to {width}."
            raise NotACorpusError(f"vertical text without a column {wanted}", remedy)
        return max(0, int(wanted) - 1)
    column = 0
    while column + 1 < width and fits([row[column] for row in rows if row[column:]], _NUMBER):
        column += 1
    if column:
        context.note_once(
            "numbered",
            f"the tokens seem to be numbered, so the words were read from column {column + 1}. "
            "To read another, pass its number to --text-field.",
        )
    return column


def _guessed(rows: list[list[str]], word: int, width: int, context: Context) -> Columns:
    def share(column: int, test: Callable[[str, str], object]) -> float:
        pairs = [(row[word], row[column]) for row in rows if len(row) > column]
        wordy = [(text, cell) for text, cell in pairs if text[:1].isalpha()] or pairs
        return sum(bool(test(text, cell)) for text, cell in wordy) / len(wordy)

    def is_like(text: str, cell: str) -> bool:
        starts = {one.casefold()[:3].partition("-")[0] for one in (text, cell)}
        return len(starts) == 1 or cell == _NO_LEMMA

    places = {"word": word}
    tags = []
    for column in range(word + 1, width):
        if share(column, is_like) >= _LEAST_SHARE_OF_LEMMAS:
            suffixed = share(column, lambda _, cell: _LEMPOS.fullmatch(cell)) == 1
            places.setdefault("lempos" if suffixed else "lemma", column)
        elif share(column, lambda _, cell: "=" in cell):
            places.setdefault("feats", column)
        elif share(column, lambda _, cell: cell in UNIVERSAL_TAGS) == 1:
            places.setdefault("pos", column)
        elif share(column, lambda _, cell: cell.isdecimal() or _ENTITY.fullmatch(cell)) < 1:
            tags.append(column)
    if tags:
        places["xpos" if "pos" in places else "pos"] = tags[0]
    if len(places) < width - word:
        by_place = {place: name for name, place in places.items()}
        names = ",".join(by_place.get(place, "-") for place in range(width))
        context.note_once(
            "columns", f"it was read as with --columns {names}. To keep other columns, name them."
        )
    return Columns(places)
