"""The distinct phrases among the passages, most frequent first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import orjson

from indexer.compiled import I64, Bytes, tight_kernel
from indexer.text.strings import Strings, copy_bytes
from searchd.answers.grouping.keys import KEY_HEAD, KEY_TAIL, SPACE, SPELT, items_of, words_end
from searchd.answers.grouping.leaders import find_leaders
from searchd.answers.grouping.listing import Listing, check_page, order_page
from searchd.answers.grouping.spellings import commonest_spellings
from searchd.answers.grouping.tally import Groups
from searchd.answers.wordlist import HEAD_WORDS, commonest_words
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.spelling import NO_STRINGS

# The fixed parts of the JSON, which a kernel writes: a listing can have two million rows. Words
# are letters, digits and marks, so none needs escaping.
_PIECES = (
    '{"count":',
    ',"distinct":',
    ',"truncated":false,"phrases":[',
    ',"truncated":true,"phrases":[',
    '{"text":"',
    '","between":[',
    '],"order":"ab","count":',
    '],"order":"ba","count":',
    ',"written":',
)
_COUNT, _DISTINCT, _WHOLE, _TRUNCATED, _TEXT, _BETWEEN, _AB, _BA, _WRITTEN = range(len(_PIECES))
_BEFORE, _CLOSE, _AFTER = range(len(_PIECES), len(_PIECES) + 3)
_COMMA, _QUOTE, _BRACE, _ZERO = b',"}0'
_MOST_BYTES_AROUND = 120


@dataclass(frozen=True)
class PhrasePage:
    """A page of each item's phrases. `written` is empty, or has a JSON string for each row."""

    groups: Groups
    listing: Listing
    passages: I64
    member_words: I64
    written: Strings = NO_STRINGS

    def spelt(self, snapshot: Snapshot, selection: Selection, budget: Budget) -> "PhrasePage":
        keys = self.groups.keys.take(self.listing.rows)
        spellings = commonest_spellings(snapshot, selection, keys, budget)
        return replace(self, written=Strings.of([orjson.dumps(s).decode() for s in spellings]))

    def as_one(self, notes: Sequence[str]) -> memoryview:
        return self._json("", f'],"notes":{orjson.dumps(notes).decode()}}}' if notes else "]}", "")

    def as_batch(self) -> memoryview:
        return self._json('{"results":[', "]}", "]}")

    def _json(self, before: str, close: str, after: str) -> memoryview:
        keys = self.groups.keys
        rows = self.listing.rows
        pieces = [*_PIECES, before, close, after]
        # More than can be needed. Pages that are never written take no memory.
        room = 3 * int((keys.ends[rows] - keys.starts[rows]).sum()) + len(self.written.data)
        room += _MOST_BYTES_AROUND * (len(rows) + len(self.passages) + 1) + len(close.encode())
        out = np.empty(room, np.uint8)
        parts = self.groups, self.listing, self.passages, self.member_words, self.written
        return out[: _write_json(*parts, Strings.of(pieces), out)].data


def list_phrases(
    snapshot: Snapshot, selection: Selection, page: slice, budget: Budget
) -> PhrasePage:
    is_word_list = selection.is_every_word and not (selection.where or selection.lists_spellings)
    if is_word_list and page.stop <= HEAD_WORDS:
        groups, passages, distinct = commonest_words(snapshot, budget)
        groups = groups.take(np.arange(min(page.stop, len(groups.counts))))
    else:
        groups, passages, distinct = find_leaders(snapshot, selection, page.stop, budget)
    check_page(distinct, page)
    items = items_of(groups.keys)
    listing = order_page(groups.keys, items, groups.counts, len(selection), page, budget)
    return PhrasePage(groups, listing._replace(distinct=distinct), passages, selection.member_words)


@tight_kernel
def _write_piece(pieces: Strings, piece: int, out: Bytes, at: int) -> int:
    return copy_bytes(pieces.data, pieces.starts[piece], pieces.ends[piece], out, at)


@tight_kernel
def _write_byte(byte: int, out: Bytes, at: int) -> int:
    out[np.uint64(at)] = byte
    return at + 1


@tight_kernel
def _write_number(number: int, out: Bytes, at: int) -> int:
    power = 1
    while power * 10 <= number:
        power *= 10
    while power:
        at = _write_byte(_ZERO + number // power % 10, out, at)
        power = power // 10
    return at


@tight_kernel
def _write_between(text: Bytes, before: int, after: int, out: Bytes, at: int) -> int:
    """The words of `text` without the first `before` and the last `after`, as JSON strings."""
    start = 0
    end = len(text)
    while before and start < end:
        before = before - (text[start] == SPACE)
        start = start + 1
    while after and start < end:
        after = after - (text[end - 1] == SPACE)
        end = end - 1
    if start == end:
        return at
    at = _write_byte(_QUOTE, out, at)
    for i in range(start, end):
        if text[i] == SPACE:
            at = _write_byte(_COMMA, out, _write_byte(_QUOTE, out, at))
        at = _write_byte(_QUOTE if text[i] == SPACE else text[i], out, at)
    return _write_byte(_QUOTE, out, at)


@tight_kernel
def _write_json(
    groups: Groups,
    listing: Listing,
    totals: I64,
    member_words: I64,
    written: Strings,
    pieces: Strings,
    out: Bytes,
) -> int:
    keys = groups.keys
    at = _write_piece(pieces, _BEFORE, out, 0)
    for item in range(len(totals)):
        first = listing.bounds[item]
        stop = listing.bounds[item + 1]
        at = _write_byte(_COMMA, out, at) if item else at
        at = _write_number(totals[item], out, _write_piece(pieces, _COUNT, out, at))
        at = _write_number(listing.distinct[item], out, _write_piece(pieces, _DISTINCT, out, at))
        at = _write_piece(pieces, _WHOLE + (stop - first < listing.distinct[item]), out, at)
        for r in range(first, stop):
            row = listing.rows[r]
            end = words_end(keys, row)
            text = keys.data[keys.starts[row] + KEY_HEAD : end]
            order = 1 if keys.data[keys.ends[row] - 1] else 0
            at = _write_byte(_COMMA, out, at) if r > first else at
            at = copy_bytes(text, 0, len(text), out, _write_piece(pieces, _TEXT, out, at))
            at = _write_piece(pieces, _BETWEEN, out, at)
            before = member_words[item, order]
            after = member_words[item, 1 - order]
            at = _write_piece(
                pieces, _AB + order, out, _write_between(text, before, after, out, at)
            )
            at = _write_number(groups.counts[row], out, at)
            if len(written.starts):
                at = _write_piece(written, r, out, _write_piece(pieces, _WRITTEN, out, at))
            elif keys.data[end] == SPELT:
                at = _write_byte(_QUOTE, out, _write_piece(pieces, _WRITTEN, out, at))
                at = copy_bytes(keys.data, end + 1, keys.ends[row] - KEY_TAIL, out, at)
                at = _write_byte(_QUOTE, out, at)
            at = _write_byte(_BRACE, out, at)
        at = _write_piece(pieces, _CLOSE, out, at)
    return _write_piece(pieces, _AFTER, out, at)
