"""One spelling for each value of a column, whichever program or person wrote it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable

from corpus_tools.document import field_value
from corpus_tools.files.dates import iso_dates
from corpus_tools.formats.records.fields import items_in

Warn = Callable[[str], None]

_MISSING = {"", "#n/a", "n/a", "nan", "null", "<na>", "-", "–", "—"}
_COUNTRY_CODE = re.compile("[A-Z]{2}")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([-+=@\d][^']*)""")
_WHOLE_NUMBER = re.compile(r"(-?\d+)(?:[.,]0{1,2})?")
_EXPONENT = re.compile(r"-?\d[.,]\d{1,15}[Ee][-+]\d\d")
_GROUPED = re.compile(r"-?\d{1,3}(?:([,. '’])\d{3})(?:\1\d{3})*")
_DECIMAL_COMMA = re.compile(r"-?\d+(?:,\d+)?")
_LIST_SEPARATOR = re.compile(r"[;|]")
_LONGEST_ITEM = 60
"""Characters. Longer stretches between semicolons are prose."""
_SINGLE = ("title", "headline", "url", "year", "date")


def literal(cell: str) -> str:
    """Without what makes a spreadsheet keep a cell as text: ="007" or '007."""
    guarded = _KEPT_AS_TEXT.fullmatch(cell)
    return guarded[guarded.lastindex or 1] if guarded else cell


def column_values(name: str, cells: list[str], warn: Warn) -> list[str]:
    """The value of each cell, or "" for none."""
    distinct = {cell: _in_plain_digits(literal(cell)) for cell in dict.fromkeys(cells)}
    missing = _missing(set(distinct.values()))
    given = [value for value in distinct.values() if value not in missing]
    spelled = _numbers(name, given, warn) or iso_dates(given) or {}
    items = {
        cell: [] if value in missing else _items(name, spelled.get(value, value))
        for cell, value in distinct.items()
    }
    if listed := next((cell for cell in items if len(items[cell]) > 1), None):
        warn(f"cells such as {listed[:60]!r} were read as several values")
    usual = _usual_spellings([item for cell in cells for item in items[cell]], name, warn)
    values = {cell: field_value(usual[item] for item in own) for cell, own in items.items()}
    return [values[cell] for cell in cells]


def _in_plain_digits(value: str) -> str:
    """A number in full-width digits, or as a spreadsheet's 2.3E+03. Anything else stays."""
    if _EXPONENT.fullmatch(value):
        return f"{float(value.replace(',', '.')):.15g}"
    return unicodedata.normalize("NFKC", value) if value.isdecimal() else value


def _missing(values: set[str]) -> set[str]:
    """R writes NA for a missing value, but among codes it is Namibia or North America."""
    codes = sum(bool(_COUNTRY_CODE.fullmatch(value)) for value in values)
    return {value for value in values if value.lower() in _MISSING or (value == "NA" and codes < 2)}


def _numbers(name: str, values: list[str], warn: Warn) -> dict[str, str]:
    """The plain spelling of each, if all are numbers."""
    wholes = [_WHOLE_NUMBER.fullmatch(value) for value in values]
    if all(wholes):
        return {whole[0]: whole[1] for whole in wholes if whole}
    groups = [_GROUPED.fullmatch(value) for value in values if not value.lstrip("-").isdecimal()]
    if all(groups):
        # 1.234 is a fraction unless the column shows otherwise.
        clear = any(
            group and (group[1] not in ",." or group[0].count(group[1]) > 1) for group in groups
        )
        if clear or name == "year":
            return {value: re.sub(r"[^-\d]", "", value) for value in values}
        if comma := next((value for value in values if "," in value), None):
            warn(f"{comma!r} may be a whole number or a fraction, so it was kept as text")
    elif all(map(_DECIMAL_COMMA.fullmatch, values)):
        return {value: value.replace(",", ".") for value in values}
    return {}


def _items(name: str, value: str) -> list[str]:
    if value.lower() in ("true", "false"):
        return [value.lower()]
    if name in _SINGLE:
        return [value]
    if (listed := items_in(value)) != [value]:
        return listed
    items = [item.strip() for item in _LIST_SEPARATOR.split(value)]
    return [value] if max(map(len, items)) > _LONGEST_ITEM or "://" in value else items


def _usual_spellings(items: list[str], name: str, warn: Warn) -> dict[str, str]:
    """Values that differ only in letter case are one, spelled as it most often is."""
    if name in _SINGLE:
        return {item: item for item in items}
    counts = Counter(items)
    commonest: dict[str, str] = {}
    # Of two that are as common, one in capitals throughout is the slip.
    for item in sorted(counts, key=lambda item: (-counts[item], item.isupper())):
        commonest.setdefault(item.lower(), item)
    usual = {item: commonest[item.lower()] for item in counts}
    if other := next((item for item in usual if usual[item] != item), None):
        warn(f"letter case was evened out, so that {other!r} is {usual[other]!r}")
    return usual
