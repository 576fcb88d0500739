"""Every run of a few words, as `*` and `* *` ask for. They are counted by word id in each shard,
so that only the distinct ones need keys."""

from collections.abc import Iterator

import numpy as np

from indexer.compiled import I64, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import SEPARATOR, Forward, encode_forward, starts_sentence, word_at
from indexer.shard.reader import Shard
from searchd.answers.grouping.keys import mixed
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import END, START

Weighted = tuple[Forward, I64, I64]
"""A text, hits in it, and how many passages each hit stands for."""

_POSITIONS_A_SORT = 1 << 23
_RUNS_A_TEXT = 1 << 17


def can_count_runs(shard: Shard, selection: Selection) -> bool:
    """Whether the query is only wildcards, so few that their ids fit in one integer."""
    return 0 < selection.run_length * len(shard.word_counts).bit_length() < 64


@tight_kernel
def _pack_runs(
    forward: Forward,
    edges: I64,
    shape: tuple[int, int, bool],
    word_hashes: I64,
    hashes: tuple[int, int],
    out: I64,
) -> int:
    """Write the ids of each run that starts between the edges, if its hash is in the range.

    `shape` is a run's length, the bits of an id, and whether a run stays in its sentence. Without
    `word_hashes`, every run is written.
    """
    (length, bits, within_sentence) = shape
    n = 0
    for i in range(0, len(edges), 2):
        for start in range(edges[i], edges[i + 1]):
            packed = 0
            hashed = 0
            whole = True
            for position in range(start, start + length):
                word = word_at(forward, position)
                if word == SEPARATOR or (
                    within_sentence and position > start and starts_sentence(forward, position)
                ):
                    whole = False
                    break
                packed = packed << bits | word
                if len(word_hashes):
                    hashed = mixed(hashed, word_hashes[np.uint64(word)])
            out[np.uint64(n)] = packed
            n += whole & ((len(word_hashes) == 0) | (hashes[0] <= hashed) & (hashed < hashes[1]))
    return n


def _as_text(runs: I64, counts: I64, length: int, bits: int) -> Iterator[Weighted]:
    for first in range(0, len(runs), _RUNS_A_TEXT):
        part = slice(first, first + _RUNS_A_TEXT)
        ids = runs[part, None] >> bits * np.arange(length)[::-1] & (1 << bits) - 1
        text = encode_forward(ids.ravel().astype(np.uint32), np.zeros(ids.size, bool))
        for array in text:
            array.flags.writeable = False  # As a shard's are: Numba compiles for each kind.
        hits = np.zeros((len(ids), 4), np.int64)
        hits[:, START] = np.arange(0, ids.size, length)
        hits[:, END] = hits[:, START] + length - 1
        yield text, hits, counts[part]


def distinct_runs(
    shard: Shard, selection: Selection, word_hashes: I64, hashes: range, budget: Budget
) -> Iterator[Weighted]:
    """With `word_hashes`, those whose hash is not in `hashes` may be left out."""
    length = selection.run_length
    bits = len(shard.word_counts).bit_length()
    will_read(shard.vocabulary.word_text, shard.vocabulary.word_offsets)
    if length == 1:
        counts = selection.where.word_counts(shard)
        yield from _as_text(np.flatnonzero(counts), counts[counts > 0], length, bits)
        return
    will_read(*shard.forward)
    shape = (length, bits, selection.walks.within_sentence)
    wanted = (hashes.start, hashes.stop)
    for first in range(0, shard.positions, _POSITIONS_A_SORT):
        budget.check()
        edges = selection.where.word_edges(shard).clip(first, first + _POSITIONS_A_SORT)
        runs = np.empty((edges[1::2] - edges[::2]).sum(), np.int64)
        runs = runs[: _pack_runs(shard.forward, edges, shape, word_hashes, wanted, runs)]
        runs.sort()
        starts = np.flatnonzero(np.concatenate([[len(runs) > 0], runs[1:] != runs[:-1]]))
        runs, counts = runs[starts], np.diff(starts, append=len(runs))
        yield from _as_text(runs, counts, length, bits)
