"""JSON Lines, and JSON laid out in other ways: one array, or indented objects in a row."""

import json
import re
from collections.abc import Iterator
from typing import Any

import orjson
import regex

from corpus_tools import limits
from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record, Skip
from corpus_tools.formats.records.documents import NO_TEXT_FIELD, begin_records, to_document
from corpus_tools.formats.records.fields import missing_text_field
from corpus_tools.formats.records.shapes import unwrapped

# Comment lines and Markdown fences come along when JSON is copied from somewhere.
_ASIDE = r"(?://|#|```)[^\n]*"
_PREAMBLE = regex.compile(rf"(?:[\s\x1e\ufeff]+|{_ASIDE})*+")
_BETWEEN_VALUES = regex.compile(rf"(?:[\s\x1e\ufeff,]+|{_ASIDE})*+")
_OBJECT_START = regex.compile(r'\{\s*(?:"(?:[^"\\\n]|\\.)*+"\s*:|\})')
_ARRAY_START = regex.compile(r'\[\s*(?:\{\s*["}]|"(?:[^"\\\n]|\\.)*+"\s*(?:,\s*"|\]\s*\Z)|\]\s*\Z)')
_PROSE = re.compile(r'^[ \t]*+(?!.*"[:}])[^\W\d]\S*+ \S++ \S.*', re.MULTILINE)
_SURROGATE = re.compile(r"[\ud800-\udfff]")
# Unlike orjson, this accepts what Python programs write: NaN, lone surrogates, raw tabs.
_LENIENT = json.JSONDecoder(strict=False)
_FAILURES = (ValueError, RecursionError)

_Values = Iterator[tuple[int, Any]]


def is_json(head: str, suffix: str) -> bool:
    """Whether a file that starts with `head` is JSON, though its first line may be damaged."""
    named = suffix in ("json", "jsonl", "ndjson")
    return _starts_as_json(head) and (named or 10 * sum(map(len, _PROSE.findall(head))) < len(head))


def _starts_as_json(head: str) -> bool:
    start = _end(_PREAMBLE, head, 0)
    if _OBJECT_START.match(head, start) or _ARRAY_START.match(head, start):
        return True
    lines = head[start:].split("\n", 4)[1:4]
    return any(lines) and all(_OBJECT_START.match(line) for line in lines if line)


def read_json(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    begin_records("JSON", head, context)
    wanted = context.options.text_fields
    read = _lines if _has_record_per_line(head) else _values
    names: dict[str, Any] | None = None
    found = False
    for number, (line, value) in enumerate(unwrapped(read(decoder, context), wanted), 1):
        if isinstance(value, str):
            value = {wanted[0] if wanted else "text": value}
        if isinstance(value, dict):
            record = to_document(value, number, context)
            if record is NO_TEXT_FIELD:
                names = names or value
            else:
                found = True
            yield record
        elif isinstance(value, Skip):
            yield value
        else:
            yield context.damage(f"line {line}", "the record is not a JSON object. Mend it.")
    if names is not None and not found:
        raise missing_text_field(names, wanted)


def _has_record_per_line(head: str) -> bool:
    first, _, rest = head[_end(_PREAMBLE, head, 0) :].partition("\n")
    if first.startswith("["):
        return False
    return not rest.strip() or first.rstrip(", \t").endswith("}") or rest.lstrip().startswith("{")


def _lines(decoder: Decoder, context: Context) -> _Values:
    for first, lines in decoder.line_blocks():
        if lines is None:
            yield first, context.oversized(f"line {first}")
            continue
        try:
            values = list(map(orjson.loads, lines))
        except orjson.JSONDecodeError:
            for line, text in enumerate(decoder.split(lines, first), first):
                yield from _line_values(text, line, context)
        else:
            yield from enumerate(values, first)


def _line_values(text: str, line: int, context: Context) -> _Values:
    position = 0
    while (position := _end(_BETWEEN_VALUES, text, position)) < len(text):
        try:
            value, position = _decode(text, position)
        except _FAILURES as error:
            yield line, _invalid(error, line, context)
            return
        yield line, value


class _Window:
    """The part of a file that holds the value being decoded."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._blocks = decoder.blocks()
        self.text = ""
        self.position = 0
        self.line = 1

    def move(self, position: int) -> None:
        self.line += self.text.count("\n", self.position, position)
        self.position = position

    def grow(self) -> bool:
        """Double what lies ahead, so that decoding a long value afresh stays linear in all."""
        parts = [self.text[self.position :]]
        line = self.line + parts[0].count("\n")
        added = 0
        for block in self._blocks:
            parts.append(self._decoder.text(block, line))
            line += block.count(b"\n")
            added += len(block)
            if added >= len(parts[0]):
                break
        self.text = "".join(parts)
        self.position = 0
        return added > 0

    def next_token(self) -> str:
        """Move to the next value or bracket and give its first character; "" at the end."""
        while True:
            self.move(_end(_BETWEEN_VALUES, self.text, self.position))
            if self.position < len(self.text) or not self.grow():
                return self.text[self.position : self.position + 1]

    def next_value(self) -> Any:
        while True:
            try:
                value, end = _decode(self.text, self.position)
            except json.JSONDecodeError as error:
                unfinished = error.msg.startswith("Unterminated") or len(self.text) - error.pos < 16
                if unfinished and len(self.text) - self.position > limits.RECORD_BYTES:
                    raise ValueError(f"a record is {limits.OVERSIZED}, the limit") from None
                if not unfinished or not self.grow():
                    raise
            else:
                self.move(end)
                return value

    def skip_to(self, start: str) -> None:
        """Move to the next `start` after the current place, or else to the end."""
        self.move(self.position + 1)
        while (found := self.text.find(start, self.position)) < 0:
            self.move(max(self.position, len(self.text) - len(start)))
            if not self.grow():
                found = len(self.text)
                break
        self.move(found)


def _values(decoder: Decoder, context: Context) -> _Values:
    window = _Window(decoder)
    in_array = False
    while token := window.next_token():
        if token == "[]"[in_array]:
            in_array = not in_array
            window.move(window.position + 1)
            continue
        line = window.line
        try:
            yield line, window.next_value()
        except _FAILURES as error:
            yield line, _invalid(error, line, context)
            window.skip_to(_sibling_start(window.text, window.position))
            in_array = in_array and window.position < len(window.text)
    if in_array:
        context.damage(f"line {window.line}", "the JSON array is cut short. Get the file again.")


def _sibling_start(text: str, position: int) -> str:
    """How the record after the one at `position` starts: at its indent, or with its first key."""
    if indent := re.search(r"\n[ \t]*\Z", text[max(0, position - 40) : position]):
        return indent[0] + "{"
    key = _OBJECT_START.match(text, position)
    return key[0] if key else '{"'


def _decode(text: str, position: int) -> tuple[Any, int]:
    value, end = _LENIENT.raw_decode(text, position)
    if re.search(r"\\u[dD][89a-fA-F]", text[position:end]):
        spelled = json.dumps(value, ensure_ascii=False)
        value = json.loads(_SURROGATE.sub("\ufffd", spelled))
    return value, end


def _invalid(error: Exception, line: int, context: Context) -> Skip:
    if isinstance(error, json.JSONDecodeError):
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
    else:
        cause = "nested too deeply" if isinstance(error, RecursionError) else str(error)
    return context.damage(f"line {line}", f"not valid JSON ({cause}). Mend or remove the record.")


def _end(pattern: regex.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position
