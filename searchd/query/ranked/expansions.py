"""The words of a shard that a wildcard or a fuzzy word stands for. Together they are one term."""

from math import factorial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import Forward, Postings, next_position, word_at
from indexer.shard.reader import Shard
from indexer.text.strings import Strings
from searchd.limits import Budget
from searchd.query.edits import edit_distances
from searchd.query.patterns import words_fitting
from searchd.query.ranked.bm25 import Matches
from searchd.query.ranked.clauses import Expansion, Wildcard
from searchd.query.ranked.occurrences import paragraph_of
from searchd.query.ranked.syntax import MOST_EDITS

# An occurrence counts as 1 / (1 + its edits). In parts of this, sums are exact in any order.
_WHOLE = factorial(MOST_EDITS + 1)

# A search needs each expansion for its limit, its idf, its scores and its highlights. The last few
# are kept, in about a megabyte a shard.
_EXPANSIONS_KEPT = 256
_WORDS_KEPT = 1 << 18
_kept: WeakKeyDictionary[Shard, dict[Expansion, "Words"]] = WeakKeyDictionary()


class Words(NamedTuple):
    """Word ids, ascending, and how many edits each is from what was asked."""

    ids: U32
    edits: Bytes


def _find_words(shard: Shard, expansion: Expansion) -> Words:
    if isinstance(expansion, Wildcard):
        ids = np.flatnonzero(words_fitting(shard, expansion.pattern))
        return Words(ids.astype(np.uint32), np.zeros(len(ids), np.uint8))
    text = shard.vocabulary.word_text
    will_read(text, shard.vocabulary.word_offsets)
    offsets = shard.vocabulary.word_offsets.astype(np.int64)
    words = Strings(text, offsets[1:-1], offsets[2:])  # Without the separator.
    edits = edit_distances(words, expansion.word, expansion.edits)
    near = np.flatnonzero(edits <= expansion.edits)
    return Words((near + 1).astype(np.uint32), edits[near].astype(np.uint8))


def expand(shard: Shard, expansion: Expansion) -> Words:
    kept = _kept.setdefault(shard, {})
    if (words := kept.get(expansion)) is None:
        words = _find_words(shard, expansion)
        if (
            len(kept) >= _EXPANSIONS_KEPT
            or sum(len(one.ids) for one in [*kept.values()]) > _WORDS_KEPT
        ):
            kept.clear()
        kept[expansion] = words
    return words


@tight_kernel
def _add_occurrences(
    postings: Postings, forward: Forward, starts: U32, stems: I64, parts: Bytes, out: I64
) -> None:
    """For each occurrence of the stems, add the `parts` of its word to its paragraph."""
    for stem in stems:
        at = as_int(postings.gap_offsets[stem])
        position = 0
        paragraph = 0
        while at < postings.gap_offsets[stem + 1]:
            at, position = next_position(postings.gaps, at, position)
            if position >= starts[paragraph + 1]:
                paragraph = paragraph_of(starts, position, paragraph)
            out[paragraph] += parts[word_at(forward, position)]


def expansion_frequencies(shard: Shard, expansion: Expansion, budget: Budget) -> Matches:
    """The paragraphs with any of the words, and in place of scores what those count as."""
    budget.check()
    words = expand(shard, expansion)
    parts = np.zeros(len(shard.word_counts), np.uint8)
    parts[words.ids] = _WHOLE // (1 + words.edits)
    stems = np.unique(shard.vocabulary.stem_first_word.searchsorted(words.ids, "right") - 1)
    counts = np.zeros(shard.paragraph_count, np.int64)
    starts = shard.outline.paragraph_starts
    _add_occurrences(shard.postings, shard.forward, starts, stems, parts, counts)
    paragraphs = np.flatnonzero(counts > 0)
    return Matches(paragraphs, counts[paragraphs] / _WHOLE)
