"""The parts that need only the two members: their vectors, their spellings, their meetings."""

import logging
import zlib
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from lra_client.data.pairs import Words
from lra_client.data.vectors import Scores, Vectors, row_dots, unit
from lra_client.remote.corpus import Corpus

_SPACE_SHARES = {"function": 1.0, "kind": 0.5}
GAP = 16
"""The widest that searchd allows. Members that near each other count as meeting."""
# Added to the expected count, so that one chance meeting of two rare words is not a strong bond.
_SMOOTHING = 0.1
_STRONGEST_RATIO = 1000
_SPELLING_DIMENSIONS = 512
# Members this alike in spelling are taken for forms of one word.
_SAME_ROOT_COSINE = 0.5

log = logging.getLogger(__name__)


def word_vectors(
    spaces: Mapping[str, Vectors], singular_values: Mapping[str, Vectors]
) -> tuple[Vectors, Vectors]:
    """Each member's vector, from the function and kind spaces, and its polarity vector.

    The leading dimensions hold the part of speech and the broad class of a word, which matter more
    to a relation than to a synonym. So they are given more weight than the thesaurus gives them.
    """
    nothing = spaces["polarity"][:, :0]
    parts = [
        share * unit(spaces[name] * np.sqrt(singular_values[name]))
        for name, share in _SPACE_SHARES.items()
        if name in spaces
    ]
    return unit(np.hstack([nothing, *parts])), spaces["polarity"]


def warn_of_unknown(members: Sequence[str], vectors: Vectors) -> None:
    if unknown := [member for member, row in zip(members, vectors, strict=True) if not row.any()]:
        shown = ", ".join(unknown[:5]) + ", ..." * (len(unknown) > 5)
        log.warning("Too rare in this corpus for a vector (%d): %s", len(unknown), shown)


def member_parts(
    first: tuple[Vectors, Vectors],
    second: tuple[Vectors, Vectors],
    spelling: Vectors,
    bonds: Scores,
) -> dict[str, Vectors]:
    """Every part but the patterns, from each side's vectors and polarity vectors."""
    (a, a_polarity) = first
    (b, b_polarity) = second
    both_known = a.any(axis=1, keepdims=True) & b.any(axis=1, keepdims=True)
    return {
        "offset": unit(a - b) * both_known,
        "second members": b,
        # Negative where the members are opposed, and near 0 where either is neutral.
        "polarity": row_dots(a_polarity, b_polarity)[:, None],
        "spelling": spelling,
        "association": bonds[:, None],
    }


def spelling_change(pairs: Sequence[Words]) -> Vectors:
    """The letter sequences that one member has and the other lacks, if they share many."""
    grams = {word: letter_grams(word) for word in {word for pair in pairs for word in pair}}
    first, second = (np.array([grams[pair[side]] for pair in pairs]) for side in (0, 1))
    alike = row_dots(unit(first), unit(second))
    change: Vectors = unit(first - second) * np.clip(alike / _SAME_ROOT_COSINE, 0, 1)[:, None]
    return change


@lru_cache(20_000)
def letter_grams(word: str) -> Vectors:
    """Runs of two and three letters, hashed with a sign so that collisions cancel on average."""
    marked = f"<{word}>"
    vector = np.zeros(_SPELLING_DIMENSIONS, np.float32)
    for size in (2, 3):
        for start in range(len(marked) - size + 1):
            sign, place = divmod(zlib.crc32(marked[start : start + size].encode()), len(vector))
            vector[place] += 1 if sign % 2 else -1
    return vector


def association(pairs: Sequence[Words], corpus: Corpus) -> Scores:
    together = np.array(corpus.counts(pairs, 0, GAP), float)
    alone = np.array(corpus.frequencies([word for pair in pairs for word in pair]), float)
    return bond(together, alone[::2], alone[1::2], corpus.info["words"])


def bond(together: Scores, first: Vectors, second: Vectors, words: int) -> Scores:
    """From 0 for members that never meet to 1 for those that meet far more often than by chance."""
    expected = first.astype(float) * second * 2 * (GAP + 1) / max(words, 1)
    ratios = np.minimum(together / (expected + _SMOOTHING), _STRONGEST_RATIO)
    strengths: Scores = np.sqrt(np.log1p(ratios) / np.log1p(_STRONGEST_RATIO))
    return strengths
