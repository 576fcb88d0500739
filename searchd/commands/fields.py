"""What a build says about fields, so that a wrong or a missing one is seen at once."""

from collections.abc import Iterable, Iterator

from corpus_tools import Document, Source, ValueList
from corpus_tools.options import OWN_FIELDS
from indexer.folder.index import Index
from indexer.folder.manifest import Manifest
from lra_frontend.terminal.text import aligned, one_line
from searchd.answers.statistics.census import FieldCensus, take_census

_HEADER = ("field", "documents", "commonest values (documents)")
_VALUES_SHOWN = 3
_VALUE_CHARACTERS = 24
_FIELDS_SHOWN = 40


def field_table(index: Index) -> list[str]:
    names = index.manifest.fields
    rows = [_row(take_census(index.shards, name, _VALUES_SHOWN)) for name in names[:_FIELDS_SHOWN]]
    lines = aligned([_HEADER, *rows], [False, True, False]) if rows else []
    if more := len(names[_FIELDS_SHOWN:]):
        lines.append(f"and {more:,} more fields")
    return lines


def _row(census: FieldCensus) -> list[str]:
    values = ", ".join(f"{_short(value)} ({count:,})" for value, count in census.commonest)
    return [census.name + " (of parts)" * census.of_parts, f"{census.documents:,}", values]


def _short(value: str) -> str:
    value = one_line(value)
    return value if len(value) <= _VALUE_CHARACTERS else f"{value[: _VALUE_CHARACTERS - 1]}…"


class AppendedFields:
    """Compares the fields of the documents that are read with those that the index has."""

    def __init__(self, earlier: Manifest) -> None:
        self._earlier = earlier
        self._seen: set[str] = set()
        self._too_rich: set[str] = set()
        """Those that only format 3 can hold."""
        self._annotated = False

    def watch(self, read: Iterable[tuple[Source, Document]]) -> Iterator[tuple[Source, Document]]:
        for source, document in read:
            self._seen |= document.field_names()
            self._annotated |= bool(document.tokens)
            if self._earlier.format == 2:
                fields = document.fields
                self._too_rich.update(name for name, one in fields if isinstance(one, ValueList))
                self._too_rich.update(
                    field[0]
                    for part in document.parts
                    for field in part.fields
                    if field not in fields
                )
            yield source, document

    def notes(self) -> Iterator[str]:
        if lacking := sorted(set(self._earlier.fields).difference(self._seen, OWN_FIELDS)):
            yield (
                f"note: the new documents lack {', '.join(lacking)}, which the index has. "
                "--keep-field, --path-fields and --metadata must be given again at each append."
            )
        if self._annotated and self._earlier.format < 3:
            yield (
                f"note: an index of format {self._earlier.format} cannot hold lemmas and tags. "
                "To keep those of the new documents, build again with --overwrite."
            )
        if self._too_rich:
            yield (
                f"note: the index has format 2, so of {', '.join(sorted(self._too_rich))}, a list "
                "became one value and the values of parts were not kept. To keep them, build again "
                "with --overwrite; for later appends, run `searchd upgrade --index DIR`."
            )
