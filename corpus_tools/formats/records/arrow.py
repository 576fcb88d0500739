"""Parquet, and the Arrow files in which Hugging Face keeps data sets. Both need pyarrow."""

from collections.abc import Callable, Iterator
from typing import IO, Any

from corpus_tools.errors import CorpusError
from corpus_tools.files.items import Context, Record
from corpus_tools.files.stream import Stream, as_file
from corpus_tools.formats.records.documents import begin_records, to_document
from corpus_tools.formats.records.fields import needed_columns
from corpus_tools.pages.plain import SAMPLE_CHARACTERS

_BATCH_ROWS = 256
_ARROW_FILE = b"ARROW1\0\0"


def read_parquet(stream: Stream, seekable: IO[bytes] | None, context: Context) -> Iterator[Record]:
    failures = _load_pyarrow("Parquet", context)
    with as_file(stream, seekable) as file:
        yield from _parquet_rows(file, failures, context)


def read_arrow(stream: Stream, seekable: IO[bytes] | None, context: Context) -> Iterator[Record]:
    failures = _load_pyarrow("Arrow", context)
    from pyarrow import ipc

    has_footer = stream.peek(len(_ARROW_FILE)) == _ARROW_FILE
    number = 0
    with as_file(stream, seekable) as file:
        try:
            table = ipc.open_file(file) if has_footer else ipc.open_stream(file)
            columns = needed_columns(tuple(table.schema.names), context)
            batches = map(table.get_batch, range(table.num_record_batches)) if has_footer else table
            for batch in batches:
                batch.validate(full=True)  # Corrupt offsets would otherwise be followed.
                for start in range(0, batch.num_rows, _BATCH_ROWS):
                    rows = _rows(batch.select(columns).slice(start, _BATCH_ROWS))
                    yield from _documents(rows, number, "Arrow", context)
                    number += len(rows)
        except failures as error:
            cause = f"the Arrow file is cut short or corrupt ({str(error).strip()}). Get it again."
            yield context.damage(f"row {number + 1}", cause)


def _rows(batch: Any) -> list[dict[str, Any]]:
    columns = map(_values, batch.columns)
    return [dict(zip(batch.schema.names, row, strict=True)) for row in zip(*columns, strict=True)]


def _values(column: Any) -> list[Any]:
    """Python has no nanoseconds, no year past 9999, and perhaps no table of time zones."""
    from pyarrow import string

    coarse = _with_times_as(column.type, _in_microseconds)
    if coarse != column.type:
        column = column.cast(coarse, safe=False)
    try:
        values: list[Any] = column.to_pylist()
    except (OverflowError, ValueError, KeyError):
        column = column.cast(_with_times_as(coarse, _without_zone))
        values = column.cast(_with_times_as(coarse, lambda _: string())).to_pylist()
    return values


def _in_microseconds(kind: Any) -> Any:
    from pyarrow import duration, time64, timestamp, types

    if getattr(kind, "unit", "") != "ns":
        return kind
    if types.is_timestamp(kind):
        return timestamp("us", kind.tz)
    return duration("us") if types.is_duration(kind) else time64("us")


def _without_zone(kind: Any) -> Any:
    from pyarrow import timestamp, types

    return timestamp(kind.unit) if types.is_timestamp(kind) else kind


def _with_times_as(kind: Any, change: Callable[[Any], Any]) -> Any:
    """The type `kind` with each type of date or time in it changed."""
    from pyarrow import large_list, list_, map_, struct, types

    def inner(field: Any) -> Any:
        return field.with_type(_with_times_as(field.type, change))

    if types.is_struct(kind):
        return struct(map(inner, kind))
    if types.is_map(kind):
        return map_(kind.key_field, inner(kind.item_field))
    if types.is_dictionary(kind) and types.is_temporal(kind.value_type):
        return change(kind.value_type)
    if types.is_list(kind) or types.is_large_list(kind):
        return (list_ if types.is_list(kind) else large_list)(inner(kind.value_field))
    return change(kind) if types.is_temporal(kind) else kind


def _documents(
    rows: list[dict[str, Any]], before: int, name: str, context: Context
) -> Iterator[Record]:
    if not context.formats:
        begin_records(name, str(rows)[:SAMPLE_CHARACTERS], context)
    for number, row in enumerate(rows, before + 1):
        yield to_document(row, number, context)


def _load_pyarrow(name: str, context: Context) -> tuple[type[Exception], ...]:
    """Returns the errors that bad data causes."""
    try:
        from pyarrow import ArrowException
    except ImportError:
        raise CorpusError(
            f"{context.source.name}: reading {name} needs pyarrow. "
            "In the checkout: pip install '.[parquet]'"
        ) from None
    return ArrowException, OSError, UnicodeDecodeError


def _parquet_rows(
    file: IO[bytes], failures: tuple[type[Exception], ...], context: Context
) -> Iterator[Record]:
    from pyarrow import parquet

    try:
        table = parquet.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
    except failures as error:
        context.damage(
            "footer", f"the Parquet file is cut short or corrupt ({error}). Get it again."
        )
        return
    names = tuple(table.schema_arrow.names)
    columns = needed_columns(names, context)
    number = 0
    for group in range(table.num_row_groups):
        last = number + table.metadata.row_group(group).num_rows
        try:
            for batch in table.iter_batches(_BATCH_ROWS, [group], columns, use_threads=False):
                yield from _documents(_rows(batch), number, "Parquet", context)
                number += batch.num_rows
        except failures as error:
            cause = f"the Parquet data is corrupt ({str(error).strip()}). Get the file again."
            lost = context.damage(f"rows {number + 1} to {last}", cause)
            yield from (lost for _ in range(last - number))
        number = last
