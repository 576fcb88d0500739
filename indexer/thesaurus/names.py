"""Telling names from words by their capitals, so that Mason and mason have a vector each."""

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.positions import Forward, starts_sentence
from indexer.shard.reader import Shard
from indexer.shard.written import FOLDED, IRREGULAR, Written, code_at, first_irregular
from indexer.text.strings import Strings
from lra_frontend import unicode

# The cases of an occurrence. A capital that starts a sentence tells nothing.
LOWER, CAPITAL, OPENING = range(3)

# A word is also a name, and a name also a word, when the one use reaches this share of the other.
# Titles and headings capitalise every word at times, while few writers leave a name in lower case.
_NAME_SHARE = 0.1
_WORD_SHARE = 0.04
_LEAST_USES = 5
_CHUNK = 1 << 18


class Cases:
    """The letter case of a shard's words. A shard of format 1 has lower case alone."""

    def __init__(self, shard: Shard) -> None:
        self._shard = shard
        offsets = shard.written.irregular_offsets.astype(np.int64)
        irregular = Strings(shard.written.irregular_text.copy(), offsets[:-1], offsets[1:]).decode()
        self._capitals = np.array([spelt != unicode.lower(spelt) for spelt in irregular], np.uint8)

    def keys(self, start: int, stop: int, told_apart: Bytes) -> U32:
        """For each position, three times its word id plus its case.

        The case counts as `LOWER` unless `told_apart` has a mark for the word.
        """
        shard = self._shard
        ids = self._shard.word_ids(start, stop)
        if shard.format == 1:
            return ids * np.uint32(3)
        return _add_cases(shard.forward, shard.written, self._capitals, told_apart, start, ids)

    def counts(self) -> I64:
        """A row for each word id, and a column for each case."""
        every = np.ones(len(self._shard.word_counts), np.uint8)
        counts = np.zeros(3 * len(every), np.int64)
        for start in range(0, self._shard.positions, _CHUNK):
            counts += np.bincount(self.keys(start, start + _CHUNK, every), minlength=len(counts))
        counts[:3] = 0
        return counts.reshape(-1, 3)


@tight_kernel
def _add_cases(
    forward: Forward, written: Written, capitals: Bytes, told_apart: Bytes, start: int, ids: U32
) -> U32:
    for i in range(len(ids)):
        word = as_int(ids[i])
        case = LOWER
        if told_apart[word]:
            spelling = as_int(written.code_spellings[code_at(written, start + i)])
            if spelling != FOLDED and (
                spelling < IRREGULAR
                or capitals[first_irregular(written, word) + spelling - IRREGULAR]
            ):
                case = OPENING if starts_sentence(forward, start + i) else CAPITAL
        ids[i] = 3 * word + case
    return ids


def cases_of_names(counts: I64) -> NDArray[np.bool_]:
    """Given each word's count in each case, which of its cases are uses of a name.

    A use that is too rare to stand alone goes with the commoner one, as do the openings.
    """
    lower = counts[:, LOWER]
    capital = counts[:, CAPITAL]
    names = np.repeat((capital > lower)[:, None], 3, axis=1)
    names[:, LOWER] &= lower < np.maximum(_WORD_SHARE * capital, _LEAST_USES)
    names[:, CAPITAL] |= capital >= np.maximum(_NAME_SHARE * lower, _LEAST_USES)
    return names
