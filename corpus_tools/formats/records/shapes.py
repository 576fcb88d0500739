"""JSON objects that stand for many records, as programs and data frames write them."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from corpus_tools.formats.records.fields import find_columns


def unwrapped(
    values: Iterator[tuple[int, Any]], wanted: tuple[str, ...]
) -> Iterator[tuple[int, Any]]:
    """`values` and their lines, with each such object replaced by its records."""
    first = list(islice(values, 2))
    usual = wanted[0] if wanted else "text"
    for line, value in chain(first, values):
        if isinstance(value, dict) and not isinstance(value.get(usual), str):
            records = _records(value, wanted, alone=len(first) == 1)
            if records is not None:
                yield from ((line, record) for record in records)
                continue
        yield line, value


def _records(value: dict[str, Any], wanted: tuple[str, ...], alone: bool) -> Iterable[Any] | None:
    def has_text(record: Any) -> bool:
        return isinstance(record, dict) and find_columns(tuple(record), wanted).text is not None

    columns = find_columns(tuple(value), wanted)
    parts = list(value.values())
    if columns.text is not None:
        texts = value[columns.text]
        if not (alone or columns.id) or not all(type(part) is type(texts) for part in parts):
            return None
        # Lists of text alone are the paragraphs of a document.
        has_more = len(parts) > max(1, len(wanted))
        if isinstance(texts, list) and has_more and {*map(len, parts)} == {len(texts)}:
            return (dict(zip(value, row, strict=True)) for row in zip(*parts, strict=True))
        numbered = isinstance(texts, dict) and (len(parts) > 1 or all(map(str.isdecimal, texts)))
        if numbered and texts and all(part.keys() == texts.keys() for part in parts):
            return ({name: part[row] for name, part in value.items()} for row in texts)
        return None
    names = value.get("columns")
    rows = value.get("data")
    if isinstance(names, list) and isinstance(rows, list) and rows and isinstance(rows[0], list):
        keys = list(map(str, names))
        return (dict(zip(keys, r, strict=False)) if isinstance(r, list) else r for r in rows)
    lists = [part for part in parts if part and isinstance(part, list) and has_text(part[0])]
    if len(lists) == 1:
        return lists[0]
    if alone and parts and all(map(has_text, parts)):
        return (
            record if find_columns(tuple(record), wanted).id else {"id": key, **record}
            for key, record in value.items()
        )
    return None
