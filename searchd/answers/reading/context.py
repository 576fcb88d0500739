"""How much text stands on each side of a passage: so many words, or the rest of its sentence."""

from typing import Literal

import numpy as np
import regex

from indexer.compiled import I64
from indexer.shard.positions import Forward
from searchd import limits

Context = int | Literal["sentence"]

_LAST_SPACE = regex.compile(r"\s", regex.REVERSE)


def sentence_starts(forward: Forward, start: int, stop: int) -> I64:
    """The positions from `start` up to `stop` at which a sentence starts, and `start` itself."""
    packed = forward.sentence_bits[start >> 3 : (stop + 7) >> 3]
    bits = np.unpackbits(packed, bitorder="little")[start & 7 :][: stop - start]
    bits[:1] = 1
    return start + np.flatnonzero(bits)


def sentences_around(forward: Forward, passage: range, paragraph: range) -> range:
    """The positions of the sentences that a passage touches, as far as the limit on context."""
    start = max(passage.start - limits.CONTEXT, paragraph.start)
    stop = min(passage.stop + limits.CONTEXT, paragraph.stop)
    bounds = np.append(sentence_starts(forward, start, stop), stop)
    first = bounds[bounds.searchsorted(passage.start, "right") - 1]
    return range(first, bounds[bounds.searchsorted(passage.stop)])


def cut_between(text: str, after: int, before: int) -> int:
    """Where to cut the gap between two words. An opening quote or bracket goes with the second."""
    space = _LAST_SPACE.search(text, min(after, before), before)
    return space.end() if space else before
