"""The commonest way in which each listed phrase is written, by a second pass over the passages."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import Forward, word_at
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import Vocabulary
from indexer.shard.written import IRREGULAR, Written, code_at, first_irregular, spell
from indexer.text.strings import Interner, Strings, StringTable, numbers_in
from searchd.answers.grouping.keys import SPACE, keys_of, texts_of
from searchd.answers.grouping.listing import first_of_each
from searchd.answers.grouping.tally import Groups, Tally
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.regions import slices_of_weight
from searchd.query.selection import Selection
from searchd.query.walk import END, ITEM, ORDER, START

# A spelling's key is the number of its phrase in this many bytes, and then its text.
_HEAD = 4
_CODES_A_CALL = 1 << 19  # Their table stays in the processor's cache.


class Listed(NamedTuple):
    """The keys of the phrases, and their distinct words."""

    table: StringTable
    words: Strings
    spelt: bool

    @staticmethod
    def of(keys: Strings, selection: Selection) -> "Listed":
        phrases = Interner()
        words = Interner()
        phrases.add(keys)
        texts = texts_of(keys)
        data = texts.joined(np.full(len(keys.starts), SPACE, np.uint8))
        ends = np.flatnonzero(data == SPACE)
        words.add(Strings(data, np.concatenate([[0], ends[:-1] + 1]), ends))
        return Listed(phrases.table(), words.strings(), selection.lists_spellings)


@tight_kernel
def _all_marked(forward: Forward, marks: Bytes, hits: I64, out: Bytes) -> Bytes:
    for h in range(len(hits)):
        out[h] = 1
        for position in range(hits[h, START], hits[h, END] + 1):
            out[h] &= marks[np.uint64(word_at(forward, position))]
    return out


@tight_kernel
def _count_spellings(forward: Forward, written: Written, marks: Bytes, edges: I64, out: I64) -> I64:
    """Give each spelling of a marked word a row of `out`: its count, and one of its positions."""
    for i in range(0, len(edges), 2):
        for position in range(edges[i], edges[i + 1]):
            word = word_at(forward, position)
            if marks[np.uint64(word)]:
                spelling = as_int(written.code_spellings[code_at(written, position)])
                row = word * IRREGULAR + spelling
                if spelling >= IRREGULAR:
                    row = (len(marks) - 1) * IRREGULAR + first_irregular(written, word) + spelling
                out[row, 0] = out[row, 0] + 1
                out[row, 1] = position
    return out


@tight_kernel
def _write_codes(forward: Forward, written: Written, hits: I64, out: U32, ends: I64) -> None:
    at = 0
    for h in range(len(hits)):
        out[at] = hits[h, ITEM] << 1 | hits[h, ORDER]
        at += 1
        for position in range(hits[h, START], hits[h, END] + 1):
            out[at] = word_at(forward, position)
            out[at + 1] = code_at(written, position)
            at += 2
        ends[h] = at * out.itemsize


def _alike_together(shard: Shard, hits: I64, weights: I64) -> Iterator[tuple[I64, I64]]:
    """One hit for all that have the same words and codes, which is far quicker than their text."""
    sizes = 3 + 2 * (hits[:, END] - hits[:, START])
    for part in slices_of_weight(sizes, _CODES_A_CALL):
        codes = np.empty(sizes[part].sum(), np.uint32)
        bounds = np.zeros(part.stop - part.start + 1, np.int64)
        _write_codes(shard.forward, shard.written, hits[part], codes, bounds[1:])
        kinds = Interner()
        numbers = kinds.add(Strings(codes.view(np.uint8), bounds[:-1], bounds[1:]))
        chosen = np.empty(len(kinds), np.int64)
        chosen[numbers] = np.arange(part.start, part.stop)
        yield hits[chosen], np.bincount(numbers, weights[part]).astype(np.int64)


def _weighted_hits(
    shard: Shard, selection: Selection, words: Strings, budget: Budget
) -> Iterator[tuple[I64, I64]]:
    """Hits made of these words alone, and how many passages each stands for."""
    marks = np.zeros(len(shard.word_counts), np.uint8)
    found = shard.ids_of(words)
    marks[found] = found > 0
    if selection.is_every_word and not selection.lists_spellings:
        will_read(*shard.forward, *shard.written)
        rows = np.zeros((len(marks) * IRREGULAR + len(shard.written.irregular_words), 2), np.int64)
        _count_spellings(
            shard.forward, shard.written, marks, selection.where.word_edges(shard), rows
        )
        rows = rows[rows[:, 0] > 0]
        hits = np.zeros((len(rows), 4), np.int64)
        hits[:, START] = hits[:, END] = rows[:, 1]
        yield hits, rows[:, 0]
        return
    for hits in selection.hits(shard, budget):
        hits = hits[_all_marked(shard.forward, marks, hits, np.empty(len(hits), np.uint8)) > 0]
        yield hits, np.ones(len(hits), np.int64)


@tight_kernel
def _spell_hits(
    text: tuple[Vocabulary, Forward, Written], hits: I64, rows: I64, out: Bytes, ends: I64
) -> int:
    """An empty `out` only measures."""
    (vocabulary, forward, written) = text
    at = as_int(0)
    for h in range(len(hits)):
        for byte in range(_HEAD if len(out) else 0):
            out[at + byte] = rows[h] >> 8 * byte & 255
        at = spell(vocabulary, forward, written, hits[h, START], hits[h, END], out, at + _HEAD)
        ends[h] = at
    return at


class ListedHits(NamedTuple):
    """Hits, the row of the listing that each belongs to, and how many passages it stands for."""

    hits: I64
    rows: I64
    weights: I64


def listed_hits(
    shard: Shard, selection: Selection, listed: Listed, budget: Budget
) -> Iterator[ListedHits]:
    return _in_rows(shard, _weighted_hits(shard, selection, listed.words, budget), listed, budget)


def _in_rows(
    shard: Shard, found: Iterator[tuple[I64, I64]], listed: Listed, budget: Budget
) -> Iterator[ListedHits]:
    for hits, weights in found:
        for part, keys in keys_of(shard, shard.forward, hits, budget, spelt=listed.spelt):
            rows = numbers_in(listed.table, keys)
            own = np.flatnonzero(rows >= 0)
            yield ListedHits(hits[part][own], rows[own], weights[part][own])


def _tally(selection: Selection, listed: Listed, share: Share, budget: Budget) -> Groups:
    tally = Tally(budget)
    for _, shard in share:
        text = shard.vocabulary, shard.forward, shard.written
        found = _weighted_hits(shard, selection, listed.words, budget)
        kinds = (kind for some in found for kind in _alike_together(shard, *some))
        for hits, rows, weights in _in_rows(shard, kinds, listed, budget):
            offsets = np.zeros(len(rows) + 1, np.int64)
            data = np.empty(
                _spell_hits(text, hits, rows, np.empty(0, np.uint8), offsets[1:]), np.uint8
            )
            _spell_hits(text, hits, rows, data, offsets[1:])
            tally.add(Groups(Strings(data, offsets[:-1], offsets[1:]), weights))
    return tally.groups()


def commonest_spellings(
    snapshot: Snapshot, selection: Selection, keys: Strings, budget: Budget
) -> list[str]:
    """For the phrase of each key. Of spellings that are equally common, the first by text."""
    if not len(keys.starts):
        return []
    tally = Tally(budget)
    for part in snapshot.executor.run(
        partial(_tally, selection, Listed.of(keys, selection)), budget
    ):
        tally.add(part)
    (data, starts, ends), counts = tally.groups()
    rows = data[starts[:, None] + np.arange(_HEAD)].view("<u4").ravel().astype(np.int64)
    texts = Strings(data, starts + _HEAD, ends)
    return texts.take(first_of_each(texts, rows, counts, np.full(len(keys.starts), -1))).decode()
