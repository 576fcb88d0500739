"""Where a document is from: the fields that its URL and its file's path give."""

import re
import unicodedata
from urllib.parse import unquote

from corpus_tools.files.dates import year_of
from corpus_tools.files.sources import Source
from corpus_tools.options import field_name

_HOST = re.compile(r"(?:[A-Za-z][\w+.-]*:)?//(?:[^/?#\\]*@)?(\[[^\]/]*\]|[^/?#:\s\\]*)")
_BARE_HOST = re.compile(r"((?:[\w-]+\.)+[A-Za-z]{2,})(?::\d+)?/|(www\.[\w.-]+)$")
# How Hive, Spark and pyarrow name the folders of a partitioned table.
_NAMED_FOLDER = re.compile(r"([^\W\d][\w. -]*)=(.*)")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def host_of(url: str) -> str:
    """The host of `url` in lower case, without a port; "" if it has none."""
    match = _HOST.match(url) or _BARE_HOST.match(url)
    return match[match.lastindex or 1].lower().rstrip(".") if match else ""


def place_fields(source: Source) -> dict[str, str]:
    name = source.above + source.label if source.path else ""
    return {"source": _as_typed(name), "folder": _as_typed(source.folder)}


def _as_typed(name: str) -> str:
    """macOS stores é in a file's name as e and an accent, which is not what a keyboard gives."""
    return unicodedata.normalize("NFC", name)


def named_folders(source: Source) -> dict[str, str]:
    """The fields of the folders called `key=value` in the file's path, as the user wrote it."""
    fields: dict[str, str] = {}
    for folder in _as_typed(source.name).split("/")[:-1]:
        if (named := _NAMED_FOLDER.fullmatch(folder)) and named[2] != _NO_VALUE:
            fields[field_name(named[1])] = " ".join(unquote(named[2]).split())
    dates = (year_of(value) for name, value in fields.items() if name.lower() in ("date", "dt"))
    fields.setdefault("year", next(dates, ""))
    return {name: value for name, value in fields.items() if value}
