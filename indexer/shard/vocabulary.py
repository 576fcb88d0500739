"""A shard's words and stems.

Stems are numbered from the most frequent down, and the forms of a stem have consecutive word
ids. So a query word is one range of ids whether or not suffixes are ignored.
"""

from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.text.strings import Interner, Strings, find_slot


class Vocabulary(NamedTuple):
    word_text: Bytes
    word_offsets: U32
    word_slots: U32
    word_counts: U32
    stem_text: Bytes
    stem_offsets: U32
    stem_slots: U32
    stem_first_word: U32


def build_vocabulary(
    words: list[str], stem_texts: list[str], lemmas: list[str], counts: I64
) -> tuple[Vocabulary, U32]:
    """Order `words`, of which the first is the separator. Also returns each word's new id.

    Within a stem, the forms of one lemma are put together.
    """
    stem_table = Interner()
    stems = stem_table.add(Strings.of(stem_texts))
    weights = np.bincount(stems, counts)
    weights[0] = np.inf
    stem_order = np.argsort(-weights, kind="stable")
    stem_ids = np.argsort(stem_order)[stems]
    word_order = np.lexsort((Interner().add(Strings.of(lemmas)), stem_ids))

    ordered_words = Interner()
    ordered_stems = Interner()
    ordered_words.add(Strings.of(words).take(word_order))
    ordered_stems.add(stem_table.strings().take(stem_order))
    first_words = np.searchsorted(stem_ids[word_order], np.arange(len(stem_order) + 1))
    word_counts = counts[word_order].astype(np.uint32)
    word_counts[0] = 0
    vocabulary = Vocabulary(
        *ordered_words.table(), word_counts, *ordered_stems.table(), first_words.astype(np.uint32)
    )
    return vocabulary, np.argsort(word_order).astype(np.uint32)


# The columns of a term: a query word as one shard knows it. An unknown word is all zeros.
LOW, HIGH, STEM = range(3)


@tight_kernel
def find_terms(vocabulary: Vocabulary, keys: Strings, exact: bool, terms: I64) -> I64:
    """Fill a row of `terms` for each key: a word when `exact`, else a stem."""
    first_words = vocabulary.stem_first_word
    text = vocabulary.word_text if exact else vocabulary.stem_text
    offsets = vocabulary.word_offsets if exact else vocabulary.stem_offsets
    slots = vocabulary.word_slots if exact else vocabulary.stem_slots
    for i in range(len(keys.starts)):
        slot = find_slot(text, offsets, slots, keys.data, keys.starts[i], keys.ends[i])
        found = as_int(slots[slot]) - 1
        if found <= 0:
            terms[i, LOW] = terms[i, HIGH] = terms[i, STEM] = 0
        elif exact:
            terms[i, LOW] = found
            terms[i, HIGH] = found + 1
            terms[i, STEM] = last_not_above(first_words, found)
        else:
            terms[i, LOW] = first_words[found]
            terms[i, HIGH] = first_words[found + 1]
            terms[i, STEM] = found
    return terms


@tight_kernel
def last_not_above(ascending: U32 | I64, value: int) -> int:
    """The last index whose entry is at most `value`."""
    low = 0
    high = len(ascending)
    while high - low > 1:
        middle = (low + high) >> 1
        if ascending[middle] <= value:
            low = middle
        else:
            high = middle
    return low
