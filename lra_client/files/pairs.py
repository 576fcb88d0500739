"""Tables of pairs: labelled, unlabelled, or two to a row for comparison."""

import logging
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeVar

from lra_client.data.labels import MAX_EXAMPLES, LabelledPair, label_key
from lra_client.data.pairs import Pair, normalise
from lra_client.data.questions import pairs_of
from lra_client.errors import InputError, fault_at, quoted
from lra_client.files.questions import holds_questions, parse_questions
from lra_client.files.table import Row, has_separator, parse_rows
from lra_client.files.text import read_text

MAX_ROWS = 200_000
_LABELLED = ("a", "b", "label", "group")
_SPACED = "part the members of every row with a colon or a comma, as in sri lanka:colombo"

_LIST_NUMBER = re.compile(r"^ *\d+[.)][ \t]+", re.MULTILINE)

_WORD = "(?:word|w|e|entity|term|noun|n|member|constituent|concept)"
_ROLES = {
    "a": rf"(?:modifier|mod|first|left|source|a|x){_WORD}?|{_WORD}(?:1|a|one)",
    "b": rf"(?:head|second|right|target|b|y){_WORD}?|{_WORD}(?:2|b|two)",
    "c": rf"c|{_WORD}[3c]",
    "d": rf"d|{_WORD}[4d]",
    "ab": r"(?:word)?pair[1a]?|compound|stem|(?:left|first)pair",
    "cd": r"pair[2b]|choice|(?:right|second)pair",
    "label": r"(?:fine|gold|semantic)?(?:label|class|rel(?:ation)?|category)(?:name|type|label)?",
    "group": r"(?:relation|label|class)?group(?:name)?|superclass|coarse(?:label|class|relation)?",
}

# What people head a column with. A header of other words is pointed out, but read as a pair.
_KINDS = {
    *("acquirer", "adjective", "animal", "author", "book", "buyer", "capital", "cause", "ceo"),
    *("child", "city", "company", "country", "currency", "disease", "drug", "effect", "element"),
    *("employee", "employer", "entity", "founder", "language", "location", "material", "name"),
    *("noun", "object", "organisation", "organization", "parent", "part", "past", "person"),
    *("place", "plural", "present", "product", "role", "singular", "state", "subject"),
    *("subsidiary", "symbol", "symptom", "target", "team", "title", "verb", "whole", "word"),
    "work",
}

# These can be labels themselves, so they count only beside names for both words.
_LABEL_FOR_WANT_OF_ONE = ("type", "gold", "tag")

T = TypeVar("T")
log = logging.getLogger(__name__)


class _Table(NamedTuple):
    roles: list[str] | None
    """That of each column, if a header gives them."""
    rows: list[Row]
    """Those below any title and header."""
    is_headed: bool


def read_labelled_pairs(path: str | Path, *, encoding: str | None = None) -> list[LabelledPair]:
    """Two words, a label and optionally a group, from each row of a CSV or TSV file."""
    return read_examples(Path(path), encoding, labelled=True)


def read_examples(path: Path, encoding: str | None, labelled: bool) -> list[LabelledPair]:
    """Unless `labelled`, a file may have no labels, and then each is the empty string."""
    records = _records(path, read_text(path, encoding), _LABELLED, MAX_EXAMPLES, labelled)
    used = {role for _, record in records for role in ("label", "group") if record.get(role)}
    used |= {"label"} if labelled else set()
    spelling = {role: _spellings([r.get(role, "") for _, r in records]) for role in used}

    def example(record: dict[str, str]) -> LabelledPair:
        pair = _pair(record)
        for role in sorted(used, reverse=True):
            if not record.get(role):
                raise InputError(f"{pair} has no {role}; give every row two words and a {role}")
        names = {role: spelling[role][record[role]] for role in used}
        return LabelledPair(pair, names.get("label", ""), names.get("group"))

    return _each(path, records, example)


def read_pairs(path: Path, encoding: str | None) -> list[Pair]:
    """The pairs of a table or of a question file."""
    text = read_text(path, encoding)
    if holds_questions(path, text):
        return pairs_of(parse_questions(path, text))
    records = _records(path, text, _LABELLED, MAX_ROWS, needs_labels=False)
    return _each(path, records, _pair)


def _pair(record: dict[str, str]) -> Pair:
    if "b" not in record:
        raise InputError(f"{quoted(record.get('a', ''))} is not a pair; {_SPACED}")
    return Pair(record.get("a", ""), record["b"])


def read_comparisons(path: Path, encoding: str | None) -> list[tuple[Pair, Pair]]:
    """Two pairs from each row."""

    def comparison(record: dict[str, str]) -> tuple[Pair, Pair]:
        if not record.keys() >= set("abcd"):
            raise InputError("the row does not have two pairs; write `mason:stone carpenter:wood`")
        return Pair(record["a"], record["b"]), Pair(record["c"], record["d"])

    records = _records(path, read_text(path, encoding), ("a", "b", "c", "d"), MAX_ROWS, False)
    return _each(path, records, comparison)


def _each(
    path: Path, records: list[tuple[int, dict[str, str]]], convert: Callable[[dict[str, str]], T]
) -> list[T]:
    converted = []
    for line, record in records:
        try:
            converted.append(convert(record))
        except InputError as error:
            raise fault_at(path, line, error) from error
    return converted


def _spellings(names: list[str]) -> dict[str, str]:
    """Each name as it is most often spelt."""
    counts = Counter(names)
    keys = {name: label_key(name) for name in counts}
    usual = {keys[name]: name for name in sorted(counts, key=lambda name: (counts[name], name))}
    return {name: " ".join(usual[key].split()) for name, key in keys.items()}


def _records(
    path: Path, text: str, roles: tuple[str, ...], limit: int, needs_labels: bool
) -> list[tuple[int, dict[str, str]]]:
    """Each data row's line, and its cells by role: from the header, or else in order."""
    lines = len(re.findall(r"\S[^\n]*", text))
    if len(_LIST_NUMBER.findall(text)) == lines > 1:
        text = _LIST_NUMBER.sub("", text)
    # Where colons already mark the members, as in "ice cream:cone", a space is inside one.
    marks = text.count("::" if "c" in roles else ":")
    spaces = 2 * marks <= lines
    rows = list(islice(parse_rows(path, text, spaces), limit + 20))
    rows = _without_margin(rows)
    if "label" in roles:
        rows = _unnumbered(path, rows, needed=3 if needs_labels else 2)
    table = _split_header(path, rows, roles)
    header = table.roles
    rows = table.rows
    if len(rows) > limit:
        raise fault_at(path, rows[limit].line, f"over the limit of {limit:,} rows; split the file")
    if not rows:
        raise InputError(f"{path}: there are no pairs in it; give one to a row")
    records = []
    for row in rows:
        if header is None:
            cells = _members(row.cells, roles)
            columns = list(roles)
            width = len(roles)
        elif _roles(row) == header:
            continue  # Files that were joined repeat their header.
        else:
            cells = row.cells
            columns = header
            width = len(header)
        if len(cells) > width:
            problem = f"{len(cells)} columns where {width} were expected"
            remedy = f"name the columns in a header ({', '.join(roles)}), or quote the cell"
            if "c" in roles:
                remedy += ", or write a:b::c:d"
            raise fault_at(path, row.line, f"{problem}; {remedy}")
        record = dict(zip(columns, cells, strict=False))
        for joined in record.keys() & {"ab", "cd"}:
            cell = record[joined]
            if len(members := cell.split(":" if ":" in cell else None)) != 2:
                raise fault_at(path, row.line, f"{quoted(cell)} is not a pair; write mason:stone")
            record |= zip(joined, members, strict=True)
        records.append((row.line, record))
    if header is None:
        separated = has_separator(path, text)
        if not needs_labels:
            _check_labels(path, records, separated)
        if not table.is_headed and _may_be_header(rows, roles, separated):
            _note_first_row(path, rows[0], roles)
    return records


def _check_labels(path: Path, records: list[tuple[int, dict[str, str]]], separated: bool) -> None:
    """What follows the second word is a label, or else a part of a member that would be lost."""
    labelled = [(line, record) for line, record in records if record.get("label")]
    if not labelled:
        return
    labels = {record["label"] for _, record in labelled}
    recurring = len(labelled) == len(records) and len(labels) < len(records)
    line, record = labelled[0]
    # Names have capitals and may recur, as in "Bill Gates Microsoft".
    if not separated and not (recurring and record["a"].islower()):
        row = quoted(" ".join(record.values()))
        raise fault_at(path, line, f"it is unclear where the members of {row} part; {_SPACED}")
    if not (separated and recurring):
        message = "%s, line %d: %s is taken for a label, and is no part of the pair; %s"
        remedy = "quote a member that holds the separator" if separated else _SPACED
        log.warning(message, path, line, quoted(record["label"]), remedy)


def _may_be_header(rows: list[Row], roles: tuple[str, ...], separated: bool) -> bool:
    """Any words can head a column. A first row is surely data only if one of its cells recurs."""
    first = rows[0].cells
    if any(":" in cell for cell in first):
        return _is_heading([Row(row.line, _members(row.cells, roles)) for row in rows])
    recurs = any(not {*enumerate(first)}.isdisjoint(enumerate(row.cells)) for row in rows[1:])
    return separated and len(rows) > 1 and not recurs


def _note_first_row(path: Path, row: Row, roles: tuple[str, ...]) -> None:
    cells = _members(row.cells, roles)
    log.warning(
        "%s, line %d is read as data: %s. If it is a header, put # before it, or name the "
        "columns %s",
        *(path, row.line, quoted(", ".join(cells)), ", ".join(roles[: len(cells)])),
    )


def _members(cells: list[str], roles: tuple[str, ...]) -> list[str]:
    """The cells, with `a:b` and `a:b::c:d` taken apart where words are expected."""
    words = sum(len(role) == 1 for role in roles)
    members: list[str] = []
    for cell in cells:
        joined = len(members) < words and ":" in cell
        members += [part for part in cell.split(":") if part] if joined else [cell]
    return members


def _without_margin(rows: list[Row]) -> list[Row]:
    """A table need not start in a sheet's first column."""
    starts = [next(i for i, cell in enumerate(r.cells) if cell) for r in rows if len(r.cells) > 1]
    margin = min(starts, default=0)
    return [Row(row.line, row.cells[margin:] or row.cells) for row in rows]


def _unnumbered(path: Path, rows: list[Row], needed: int) -> list[Row]:
    """Without a first column that only numbers the rows, if `needed` cells are left in each."""
    data = rows if rows and rows[0].cells[0].isdecimal() else rows[1:]
    firsts = [row.cells[0] for row in data]
    counted = any(firsts == [str(n + start) for n in range(len(data))] for start in (0, 1))
    of_ids = bool(rows) and rows[0].cells[0].lower() == "id" and all(map(str.isdecimal, firsts))
    if not (counted or of_ids) or len(data) < 2 or any(len(row.cells) <= needed for row in rows):
        return rows
    if data is rows:
        log.warning("%s: the first column is taken for row numbers", path)
    elif _roles(rows[0])[0]:
        return rows
    return [Row(row.line, row.cells[1:]) for row in rows]


def _roles(row: Row) -> list[str]:
    names = [normalise(cell[:100]).replace(" ", "") for cell in row.cells]
    roles = [next((r for r, form in _ROLES.items() if re.fullmatch(form, n)), "") for n in names]
    for place, name in enumerate(names):
        if name in _LABEL_FOR_WANT_OF_ONE and "label" not in roles and {"a", "b"} <= {*roles}:
            roles[place] = "label"
    return roles


def _is_heading(rows: list[Row]) -> bool:
    """Whether the first row names kinds of thing, and the rows below it name such things."""

    def names_kinds(row: Row) -> bool:
        nouns = (re.split(r"[\W\d_]+", cell.lower().strip())[-1] for cell in row.cells[:2])
        return len(row.cells) > 1 and all(noun.removesuffix("s") in _KINDS for noun in nouns)

    if len(rows) < 2 or not names_kinds(rows[0]) or any(map(names_kinds, rows[1:])):
        return False
    # Among words in lower case, country:capital may be a pair like any other.
    return not rows[0].cells[0].islower() or not any(row.cells[0].islower() for row in rows[1:])


def _split_header(path: Path, rows: list[Row], roles: tuple[str, ...]) -> _Table:
    words = "".join(role for role in roles if len(role) == 1)
    for place, row in enumerate(rows[:10]):
        found = _roles(row)
        if found == ["a", "b"] and "c" in roles:
            found = ["ab", "cd"]
        named = "".join(sorted(role for role in found if role and role in "abcd"))
        titled = all(len(above.cells) < len(row.cells) for above in rows[:place])
        if named.startswith(words) and titled and not any(":" in cell for cell in row.cells):
            if len(set(filter(None, found))) < len(list(filter(None, found))):
                raise fault_at(path, row.line, "two columns have the same role; remove one")
            # Columns with other names keep the meaning that their place gives them.
            if found[:2] == ["a", "b"] and "label" in roles and "label" not in found:
                found[2:4] = [given or r for given, r in zip(found[2:4], roles[2:], strict=False)]
            return _Table(found, rows[place + 1 :], is_headed=True)

    start = 0
    while start < len(rows) - 1 and len(_members(rows[start].cells, roles)) == 1:
        log.warning("%s, line %d is taken for a title", path, rows[start].line)
        start += 1
    rows = rows[start:]
    if _is_heading(rows):
        log.warning("%s, line %d is taken for a header", path, rows[0].line)
        return _Table(None, rows[1:], is_headed=True)
    # A header with other names for the words still shows itself by what it calls the label.
    if len(rows) > 1 and "label" in roles and _roles(rows[0])[2:3] == ["label"]:
        name = rows[0].cells[2].casefold()
        if all(name not in map(str.casefold, row.cells[2:3]) for row in rows[1:]):
            return _Table(None, rows[1:], is_headed=True)
    return _Table(None, rows, is_headed=False)
