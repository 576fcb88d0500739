"""Finding the parts of a document, and its fields, among the keys or columns of a record."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import orjson

from corpus_tools.document import Fields, ValueList, field_value
from corpus_tools.errors import NotACorpusError
from corpus_tools.files.items import Context
from corpus_tools.options import field_name

_TEXT_NAMES = ("text", "content", "contents", "body", "raw_content", "article", "document")
_ID_NAMES = ("id", "_id", "doc_id", "docid", "document_id")
_URL_NAMES = ("url", "uri", "link")
_TITLE_NAMES = ("title", "headline")
# The names of dates are compared by their `plain_name`.
_DATES_OF_THE_WORK = (
    *("year", "date", "published", "publishedat", "publisheddate", "publishdate", "pubdate"),
    *("publicationdate", "datepublished", "dateofpublication", "publishtime", "publishedtime"),
    *("publicationyear", "pubyear", "yearpublished", "yearofpublication"),
)
# These may tell when a copy was made, so they count only where a record has none of the others.
_DATES_OF_THE_RECORD = (
    *("timestamp", "datetime", "created", "createdat", "createdutc", "datecreated", "postedat"),
    *("datedownload", "warcdate"),
)
_METADATA_NAMES = ("metadata", "meta")
_EXTRACTED = {"id", "url", "title", "text", "fields"}
# A list as a data frame writes it in a cell, and a set as the Corpus Workbench does.
_QUOTED_LIST = re.compile(r"""\[\s*(?:(?:"[^"]*"|'[^']*')\s*(?:,\s*|(?=\])))*\]""")
_QUOTED_ITEM = re.compile(r""""([^"]*)"|'([^']*)'""")
_BARRED_SET = re.compile(r"\|(?:[^|]+\|)+")


class Columns(NamedTuple):
    """The names under which a record holds each part of a document."""

    text: str | None
    id: str | None
    url: str | None
    title: str | None
    metadata: str | None
    """An object that may hold the URL and the date in the record's stead."""
    dates: tuple[str, ...]
    dates_the_work: bool
    """Whether `dates` are those of the work, as opposed to those of the record."""
    extracted: bool
    """Whether these are the keys that `corpus-tools extract` writes."""
    has_fields: bool


@lru_cache(maxsize=1024)
def find_name(names: tuple[str, ...], *wanted: str) -> str | None:
    """The first of `wanted` that is among `names`, whatever their letter case and padding."""
    folded = {name.strip().casefold(): name for name in reversed(names)}
    for name in wanted:
        if name in names:
            return name
        if (key := name.strip().casefold()) in folded:
            return folded[key]
    return None


def plain_name(name: str) -> str:
    """A column's or a key's name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


@lru_cache(maxsize=256)
def find_columns(names: tuple[str, ...], text_fields: tuple[str, ...] = ()) -> Columns:
    def present(wanted: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for plain in wanted for name in by_plain_name.get(plain, ()))

    by_plain_name: dict[str, list[str]] = {}
    for name in names:
        by_plain_name.setdefault(plain_name(name), []).append(name)
    metadata = find_name(names, *_METADATA_NAMES)
    of_the_work = present(_DATES_OF_THE_WORK)
    dates = of_the_work or present(_DATES_OF_THE_RECORD)
    extracted = set(names) - {"parts"} == _EXTRACTED
    return Columns(
        text=find_name(names, *(text_fields or _TEXT_NAMES)),
        id=find_name(names, *_ID_NAMES),
        url=find_name(names, *_URL_NAMES),
        title=find_name(names, *_TITLE_NAMES),
        metadata=metadata,
        dates=dates,
        dates_the_work=bool(of_the_work),
        extracted=extracted,
        has_fields=bool(metadata or dates or extracted),
    )


def missing_text_field(
    names: Iterable[str],
    text_fields: Sequence[str],
    otherwise: str = "read the file as it stands with --format text",
) -> NotACorpusError:
    """The error for a file whose records have only `names`."""
    listed = ", ".join(repr(name[:40]) for name in list(names)[:12]) or "none"
    return NotACorpusError(
        f"no field named {' or '.join(map(repr, text_fields or ['text']))}",
        f"The fields are: {listed}. Name the one that holds the text with --text-field, "
        f"or {otherwise}.",
    )


def needed_columns(names: tuple[str, ...], context: Context) -> list[str]:
    """Those of a table's columns that documents are made from."""
    wanted = context.options.text_fields
    columns = find_columns(names, wanted)

    def holder(path: str) -> str | None:
        return find_name(names, path, path.partition(".")[0])

    texts = [*map(holder, wanted)] or [columns.text]
    if not any(texts):
        raise missing_text_field(names, wanted)
    needed = {*texts, *columns, *columns.dates, *map(holder, context.options.keep_fields)}
    return [name for name in names if name in needed or columns.extracted]


def record_fields(
    record: Mapping[Any, Any], columns: Columns, url: str, context: Context
) -> Fields:
    kept: dict[str, str] = {}
    if columns.extracted and isinstance(record["fields"], dict):
        kept = {"folder": ""} | dict(fields_from_json(record["fields"]))
    for name in context.options.keep_fields:
        if value := as_value(lookup(record, name)):
            kept[field_name(name)] = value
    dates = dates_in(record, columns)
    if columns.metadata and isinstance(inner := record[columns.metadata], dict):
        inside = find_columns(tuple(inner))
        if inside.dates_the_work and not columns.dates_the_work:
            dates = dates_in(inner, inside)
        elif inside.dates_the_work == columns.dates_the_work:
            inner_dates = dates_in(inner, inside)
            dates |= {name: date for name, date in inner_dates.items() if not dates.get(name)}
        url = url or as_string(inner.get(inside.url)).strip()
    return context.fields(url, context.year(dates) if dates else "", kept)


def dates_in(record: Mapping[Any, Any], columns: Columns) -> dict[str, str]:
    return {name: as_line(_unwrapped(record[name])) for name in columns.dates}


def _unwrapped(date: object) -> object:
    """MongoDB exports a date as {"$date": ...}, and that perhaps as {"$numberLong": ...}."""
    while isinstance(date, dict) and len(date) == 1:
        [date] = date.values()
    return date


def fields_from_json(stored: Mapping[str, object]) -> Fields:
    named = {field_name(name): as_value(value) for name, value in stored.items()}
    return tuple((name, value) for name, value in named.items() if name and value)


def lookup(record: Any, path: str) -> Any:
    """The value under the key `path`, or else under the nested keys that its dots separate.

    Of a list of objects, it is the list of their values.
    """
    if isinstance(record, list):
        found = (lookup(one, path) for one in record if isinstance(one, Mapping))
        lists = (one if isinstance(one, list) else [one] for one in found if one is not None)
        return [value for values in lists for value in values] or None
    if not isinstance(record, Mapping):
        return None
    if (name := find_name(tuple(record), path)) is not None:
        return record[name]
    parent, dot, rest = path.partition(".")
    return lookup(lookup(record, parent), rest) if dot else None


def rendered(value: object) -> object:
    """`value`, or the string in it if it is the object that WordPress wraps each string in."""
    inner = value.get("rendered") if isinstance(value, dict) else None
    return inner if isinstance(inner, str) else value


def as_value(value: object) -> str:
    """`value` as that of a field: a line, or a `ValueList` for a list."""
    if isinstance(value, ValueList):
        return value
    items = map(as_line, value) if isinstance(value, list) else items_in(as_line(value))
    # A keyboard gives composed letters, and a filter has to find them.
    return field_value(unicodedata.normalize("NFC", item) for item in items)


def items_in(line: str) -> list[str]:
    """Those of a list that a program has spelled as text; or else `line` alone."""
    if _QUOTED_LIST.fullmatch(line):
        return [(double or single).strip() for double, single in _QUOTED_ITEM.findall(line)]
    return [*map(str.strip, line[1:-1].split("|"))] if _BARRED_SET.fullmatch(line) else [line]


def as_line(value: object) -> str:
    """`value` as one line, spelled alike whichever format held it."""
    value = rendered(value)
    if isinstance(value, list):
        return ", ".join(filter(None, map(as_line, value)))
    if isinstance(value, (bool, dict)):
        return orjson.dumps(value, default=str, option=orjson.OPT_NON_STR_KEYS).decode()
    # A data frame turns a column of integers with a missing value into floats.
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return " ".join(as_string(value).split())


def as_string(value: object) -> str:
    if isinstance(value, str):
        return value
    # Data frames write a missing value as NaN, which alone differs from itself.
    if value is None or value != value:
        return ""
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
