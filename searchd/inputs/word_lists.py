"""Stop lists, and frequency lists as concordancers, spreadsheets and `uniq -c` write them."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from corpus_tools.formats.records.layout import LINES_ABOVE_HEADER
from corpus_tools.reading.metadata.sheets import Row
from searchd import limits
from searchd.inputs.tables import Header, UsersFile, cell, find_header
from searchd.limits import check_limit

# As AntConc, WordSmith, Sketch Engine, quanteda, tidytext and our own exports name them.
_WORD_NAMES = ("word", "words", "type", "item", "text", "token", "term", "feature", "form", "lemma")
_COUNT_NAMES = ("count", "frequency", "freq", "n", "occurrences", "absolutefrequency", "tokens")
_FORMS = "Give two columns, of words and of their counts, or a header that names word and count."
_STATED_SIZE = re.compile(r"^#Word Tokens: *(\d{1,15})\b", re.MULTILINE)  # AntConc's.
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:[,.'’_]|\s)\d{3}){1,4}")
_PLAIN = re.compile(r"\+?(\d{1,15})(?:[.,]00?)?")
_SCIENTIFIC = re.compile(r"\d(?:\.\d{1,15})?e\+?(?:0?\d|1[0-4])", re.IGNORECASE)
_SPACED = re.compile(r"\d+ +\S+|\S+(?<!\S[,;|]) +\d+")
_SAMPLE_ROWS = 1000


class FrequencyList(NamedTuple):
    """`words` is the size of the list's corpus, if the file states it."""

    counts: dict[str, int]
    words: int | None


def read_stop_list(file: UsersFile) -> list[str]:
    """Every word. A comment starts with #, or with | as in Snowball's lists."""
    if not file.text:
        return [one for row in file.rows() for one in row.cells]
    return [re.sub(r"(?:^|\s)[#|].*", "", line.text) for line in file.lines()]


def read_frequency_list(file: UsersFile) -> FrequencyList:
    lines = file.text.count("\n")
    check_limit("listing", lines, limits.LISTING, "lines in a frequency list. Cut its rare words.")
    if re.match(r'\s*\{\s*"', file.text):
        return _of_json(file)
    rows = _rows(file)
    header = find_header(rows, _WORD_NAMES, _COUNT_NAMES) or _guessed_header(file, rows)
    counts = Counter[str]()
    word = ""
    for row in rows[header.row + 1 :]:
        if header.row >= 0 and row.cells == rows[header.row].cells:
            continue
        word, typed = (cell(row, column) for column in header.columns)
        if (count := _whole_number(typed)) is not None:
            counts[word] += count
        elif word:
            raise file.fault(f"{typed[:80]!r} is not a count, which is a whole number.", row.place)
    if word.casefold() in ("total", "sum") and 2 * counts[word] == counts.total():
        del counts[word]
    if not counts:
        raise file.fault(f"there is no word. {_FORMS}")
    stated = _STATED_SIZE.search(file.text)
    return FrequencyList(counts, int(stated[1]) if stated else None)


def _of_json(file: UsersFile) -> FrequencyList:
    """An object of words and counts, or what `searchd phrases '*' --json` prints."""
    try:
        counts = json.loads(file.text)
        words = None
        if isinstance(counts.get("phrases"), list):
            words = counts["count"]
            counts = {row["text"]: row["count"] for row in counts["phrases"]}
        if all(type(count) is int and count >= 0 for count in (*counts.values(), words or 0)):
            return FrequencyList({str(word): count for word, count in counts.items()}, words)
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise file.fault('expected one JSON object of words and counts, such as {"the": 120}.')


def _rows(file: UsersFile) -> list[Row]:
    """A quotation mark may be a listed word, so only commas and the like make it a quote."""
    if rows := file.tabbed_rows():
        return [Row(place, [one.strip('"') for one in cells]) for place, cells in rows]
    lines = file.lines()
    sample = lines[:_SAMPLE_ROWS]
    if 2 * sum(bool(_SPACED.fullmatch(line.text)) for line in sample) > len(sample):
        return [Row(line.place, line.text.split()) for line in lines]
    return file.rows()


def _whole_number(text: str) -> int | None:
    if plain := _PLAIN.fullmatch(text):
        return int(plain[1])
    if _GROUPED.fullmatch(text):
        return int(re.sub(r"\D", "", text))
    if _SCIENTIFIC.fullmatch(text) and float(text).is_integer():
        return int(float(text))
    return None


def _guessed_header(file: UsersFile, rows: Sequence[Row]) -> Header:
    """Without names, one column must be of words and one of counts, beside any of ranks."""
    has_numbers = (
        any(_whole_number(one) is not None for one in row.cells) and len(row.cells) > 1
        for row in rows[:LINES_ABOVE_HEADER]
    )
    first = next((number for number, has in enumerate(has_numbers) if has), len(rows))
    sample = rows[first : first + _SAMPLE_ROWS]
    of_words = []
    of_numbers = {}
    for column in range(min(max((len(row.cells) for row in sample), default=0), _SAMPLE_ROWS)):
        cells = [text for row in sample if (text := cell(row, column))]
        numbers = [number for number in map(_whole_number, cells) if number is not None]
        if 2 * len(cells) > len(sample):
            if 2 * len(numbers) > len(cells):
                of_numbers[column] = numbers
            else:
                of_words.append(column)
    of_counts = [
        column
        for column, numbers in of_numbers.items()
        if len(of_numbers) == 1 or any(one >= other for one, other in pairwise(numbers))
    ]
    if len(of_words) != 1 or len(of_counts) != 1:
        raise file.fault(f"it is not clear where the words and their counts are. {_FORMS}")
    if above := [row for row in rows[:first] if not row.cells[0].startswith("#")]:
        file.notes.append(f"{file.name}: the list was taken to start after {above[-1].place}.")
    return Header(first - 1, [*of_words, *of_counts])
