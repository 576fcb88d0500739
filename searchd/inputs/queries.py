"""A file of queries with their ids: JSON Lines, or a table of two columns."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from corpus_tools.reading.metadata.sheets import Row
from searchd.inputs.tables import UsersFile, cell, find_header, place_of

# As in BEIR, ir_datasets, PyTerrier and TREC's topics.
_ID_NAMES = ("id", "qid", "queryid", "questionid", "topicid", "num", "number", "topic")
_TEXT_NAMES = ("text", "query", "querytext", "question", "title")
_FORMS = "Give JSON Lines with id and text, or two columns with a tab between them."
_NUMBERED_ID = r"[\w.-]*\d[\w.-]*"
_BETWEEN_RECORDS = re.compile(r"(?:[\s,\[\]]|```\w*|(?:#|//).*)*")


class Query(NamedTuple):
    place: str
    id: str
    text: str


def read_queries(file: UsersFile) -> list[Query]:
    is_json = file.text.startswith("{", _next_record(file.text, 0))
    queries: dict[str, Query] = {}
    for query in _of_json(file) if is_json else _of_rows(file, _rows(file)):
        if not query.id or not query.text:
            raise file.fault(f"the query has no {'text' if query.id else 'id'}.", query.place)
        if (first := queries.setdefault(query.id, query)) is not query:
            raise file.fault(f"the id {query.id[:80]!r} is also on {first.place}.", query.place)
    if not queries:
        raise file.fault(f"there is no query. {_FORMS}")
    if all(re.fullmatch(r"\d+\.0", name) for name in queries):  # A data frame's whole numbers.
        return [query._replace(id=query.id.removesuffix(".0")) for query in queries.values()]
    return [*queries.values()]


def _next_record(text: str, at: int) -> int:
    between = _BETWEEN_RECORDS.match(text, at)
    return between.end() if between else at


def _of_json(file: UsersFile) -> Iterator[Query]:
    """Objects one after another, whether or not they are in a list or take a line each."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=lambda text: text.removesuffix(".0"))
    line = 1
    start = 0
    stop = 0
    while (at := _next_record(file.text, stop)) < len(file.text):
        line += file.text.count("\n", start, at)
        start = at
        place = f"line {line}"
        try:
            record, stop = decoder.raw_decode(file.text, start)
        except (ValueError, RecursionError) as error:
            raise file.fault(f"this is not JSON: {error}.", place) from None
        keys = [*record] if isinstance(record, dict) else []
        places = [place_of(keys, names) for names in (_ID_NAMES, _TEXT_NAMES)]
        values = [None if at is None else record[keys[at]] for at in places]
        if not all(isinstance(value, str) for value in values):
            raise file.fault('expected a query such as {"id": "1", "text": "stone"}.', place)
        yield Query(place, *(str(value).strip() for value in values))


def _rows(file: UsersFile) -> list[Row]:
    """Quotes between tabs are a phrase's, unless the file shows a spreadsheet's way of quoting."""
    lines = file.lines()
    is_quoted = '""' in file.text or any(line.text[0] == '"' for line in lines)
    if not is_quoted and (rows := file.tabbed_rows()):
        return rows
    if lines and all(re.match(rf"{_NUMBERED_ID} +[^\s,;|]", line) for _, line in lines):
        return [Row(place, line.split(maxsplit=1)) for place, line in lines]
    return file.rows()


def _of_rows(file: UsersFile, rows: Sequence[Row]) -> Iterator[Query]:
    if header := find_header(rows, _ID_NAMES, _TEXT_NAMES):
        names = rows[header.row].cells
        for row in rows[header.row + 1 :]:
            if any(row.cells[len(names) :]):
                problem = "there are more cells than in the header. Put the text in quotes."
                raise file.fault(problem, row.place)
            if row.cells != names:
                yield Query(row.place, *(cell(row, column) for column in header.columns))
        return
    if _has_text_first(rows):
        rows = [Row(row.place, row.cells[::-1]) for row in rows]
    for number, row in enumerate(rows):
        cells = [*filter(None, row.cells)]
        if len(cells) != 2:
            raise file.fault(f"expected an id and a query. {_FORMS}", row.place)
        if number == 0 and _is_header(rows):
            file.notes.append(f"{file.name}, {row.place} was taken for a header.")
        else:
            yield Query(row.place, *cells)


def _has_text_first(rows: Sequence[Row]) -> bool:
    """Whether the last column looks like ids, and the first has spaces."""
    numbered = all(re.fullmatch(_NUMBERED_ID, row.cells[-1]) for row in rows)
    return numbered and any(" " in row.cells[0] for row in rows)


def _is_header(rows: Sequence[Row]) -> bool:
    """Whether the first row alone has no digit in its id."""
    numbered = [bool(re.search(r"\d", next(filter(None, row.cells)))) for row in rows]
    return len(rows) > 1 and not numbered[0] and all(numbered[1:])
