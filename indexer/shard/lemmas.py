"""The lemma of each word of a shard. They are stored, so that no later dictionary can change them.

The forms of a stem that share a lemma have consecutive ids. So a lemma is one range of ids for
each stem that its forms have: "go" is go, goes and going, and went, and gone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.vocabulary import HIGH, LOW, STEM, Vocabulary
from indexer.text.strings import Strings, starts_with


class Lemmas(NamedTuple):
    """Word `w` has the lemma `text[offsets[w]:offsets[w + 1]]`, or if that is empty, itself."""

    text: Bytes
    offsets: U32


NO_LEMMAS = Lemmas(np.frombuffer(b"", np.uint8), np.frombuffer(b"", np.uint32))


def encode_lemmas(words: Sequence[str], lemmas: Sequence[str], word_ids: U32) -> Lemmas:
    """`word_ids` gives the shard's id for each of `words`."""
    stored = ["" if lemma == word else lemma for word, lemma in zip(words, lemmas, strict=True)]
    return Lemmas(*Strings.of(stored).take(np.argsort(word_ids)).packed())


@tight_kernel
def _has_lemma(vocabulary: Vocabulary, lemmas: Lemmas, word: int, wanted: Bytes) -> bool:
    text = lemmas.text
    offsets = lemmas.offsets
    if offsets[word] == offsets[word + 1]:
        text = vocabulary.word_text
        offsets = vocabulary.word_offsets
    start = as_int(offsets[word])
    length = as_int(offsets[word + 1]) - start
    return length == len(wanted) and starts_with(text, start, wanted, as_int(0), length)


@tight_kernel
def narrow_terms(
    vocabulary: Vocabulary, lemmas: Lemmas, wanted: Strings, first: int, terms: I64
) -> I64:
    """Keep of term `i`, a stem, the forms whose lemma is `wanted[first + i]`, if any are wanted."""
    for i in range(len(terms) if len(wanted.starts) else 0):
        lemma = wanted.data[wanted.starts[first + i] : wanted.ends[first + i]]
        low = terms[i, LOW]
        high = terms[i, HIGH]
        while low < high and not _has_lemma(vocabulary, lemmas, low, lemma):
            low += 1
        while high - 1 > low and not _has_lemma(vocabulary, lemmas, high - 1, lemma):
            high -= 1
        if low == high:
            terms[i, STEM] = low = high = 0
        terms[i, LOW] = low
        terms[i, HIGH] = high
    return terms
