"""Three ways to read sentences, from the best to the one that needs no download."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from typing import Protocol

import numpy as np

from lra_client.data.pairs import normalise, stem
from lra_client.extraction.encoding.tokens import States, Tokens
from lra_client.extraction.reading import spans as rules
from lra_client.extraction.reading.arrays import leaders_of_groups, unit
from lra_client.extraction.reading.networks import Networks, scaled_states
from lra_client.extraction.reading.shapes import CAPITAL, OPENING, WORD, Floats, Ints, shapes_of

TERMS = 1 << 18
"""Stems are hashed to numbers below this."""

# The least logit of a name, a phrase and a noun. Few of a sentence's names are annotated, so the
# network's chances for names are far too low.
_SPAN_FLOORS = np.array([-3.2, -2.0, -1.2], np.float32)
_SPANS_A_SENTENCE = 48
_HASHED_WIDTH = 192
_HASHED_VECTORS = 1 << 13
_NEIGHBOUR_SHARE = 0.4
_PLAIN_WIDTH = 384


class Encodes(Protocol):
    def encode(self, sentences: Sequence[Sequence[str]]) -> list[States]: ...


@dataclass(frozen=True, slots=True)
class Reading:
    """One sentence. All arrays but the last two have a row a token."""

    tokens: Tokens
    terms: Ints
    shapes: Floats
    content: Floats
    bounding: Floats
    vectors: Floats
    pair_states: Floats
    span_parts: Floats
    spans: Ints
    span_logits: Floats


@lru_cache(maxsize=1 << 17)
def term_of(word: str) -> int:
    return zlib.crc32((stem(normalise(word)) or word).encode()) % TERMS


class Reader:
    """Reads by words alone: a token's vector is a hash of its stem, its ending and its shape."""

    kind = "words"
    networks: Networks | None = None
    function_words = rules.ANY_FUNCTION_WORDS

    def read(self, sentences: Sequence[Tokens]) -> list[Reading]:
        """Each sentence has a token at least."""
        if not sentences:
            return []
        starts = np.cumsum([0, *(len(one.words) for one in sentences)])
        words = [word for one in sentences for word in one.words]
        shapes = np.concatenate([shapes_of(one) for one in sentences])
        lowered = [word.lower() for word in words]
        named = (shapes[:, CAPITAL] > shapes[:, OPENING]) & [len(word) > 1 for word in words]
        plain = np.array([word not in self.function_words for word in lowered])
        content = shapes[:, WORD] * (plain | named)
        bounding = content * ~rules.stands_before_names(lowered, shapes)
        terms = np.array([term_of(word) for word in words])
        vectors = self._vectors(sentences, starts)
        if self.networks:
            parts = self.networks.span_parts(vectors, shapes, starts)
            pair_states = self.networks.pair_states(vectors, shapes, starts)
        else:
            parts = rules.rule_parts(bounding, shapes, starts)
            pair_states = vectors[:, :0]
        spans = rules.all_spans(bounding, starts)
        logits = self.span_logits(parts, spans)
        margins = (logits - _SPAN_FLOORS).max(axis=1)
        # Any one word may be a member, such as an adjective, if it is like the examples'.
        likely = np.flatnonzero((margins > 0) | (spans[:, 1] - spans[:, 0] == 1))
        owners = starts.searchsorted(spans[likely, 0], "right")
        kept = np.sort(likely[leaders_of_groups(owners, margins[likely], _SPANS_A_SENTENCE)])
        cuts = spans[kept, 0].searchsorted(starts)
        # Copies, so that one sentence that is kept does not hold all that were read with it.
        return [
            Reading(
                tokens=tokens,
                terms=terms[start:stop].copy(),
                shapes=shapes[start:stop].copy(),
                content=content[start:stop].copy(),
                bounding=bounding[start:stop].copy(),
                vectors=vectors[start:stop].copy(),
                pair_states=pair_states[start:stop].copy(),
                span_parts=parts[start:stop].copy(),
                spans=spans[kept[low:high]] - start,
                span_logits=logits[kept[low:high]],
            )
            for tokens, (start, stop), (low, high) in zip(
                sentences, pairwise(starts), pairwise(cuts), strict=True
            )
        ]

    def span_logits(self, parts: Floats, spans: Ints) -> Floats:
        """For each span, the logit that it is each of `SPAN_KINDS`."""
        return (self.networks.span_logits if self.networks else rules.rule_logits)(parts, spans)

    def _vectors(self, sentences: Sequence[Tokens], starts: Ints) -> Floats:
        keys = np.array([_hashed_keys(word) for one in sentences for word in one.words])
        table = _random_rows(_HASHED_VECTORS, _HASHED_WIDTH)
        own = sum(table[column] for column in keys.T) / np.float32(2)
        # Turned, so that a word on the left, on the right and in place are three different things.
        before = np.roll(own, (1, 1), axis=(0, 1))
        before[starts[:-1]] = 0
        after = np.roll(own, (-1, 2), axis=(0, 1))
        after[starts[1:] - 1] = 0
        return np.asarray(own + _NEIGHBOUR_SHARE * (before + after), np.float32)


class EncoderReader(Reader):
    """Reads with an encoder of the user's choice, for which no network was fitted."""

    kind = "encoder"

    def __init__(self, encoder: Encodes) -> None:
        self._encoder = encoder

    def _states(self, sentences: Sequence[Tokens]) -> States:
        return np.concatenate(self._encoder.encode([one.words for one in sentences]))

    def _vectors(self, sentences: Sequence[Tokens], starts: Ints) -> Floats:
        states = scaled_states(self._states(sentences))
        projected = unit(states @ _random_rows(states.shape[1], _PLAIN_WIDTH))
        return np.asarray(projected * np.sqrt(_PLAIN_WIDTH), np.float32)


class FittedReader(EncoderReader):
    """Reads English with the pinned encoder and the networks that were fitted on it."""

    kind = "fitted"
    networks: Networks
    function_words = rules.FUNCTION_WORDS

    def __init__(self, encoder: Encodes, networks: Networks) -> None:
        super().__init__(encoder)
        self.networks = networks

    def _vectors(self, sentences: Sequence[Tokens], starts: Ints) -> Floats:
        return self.networks.project(self._states(sentences))


@cache
def _random_rows(rows: int, width: int) -> Floats:
    """`RandomState` gives the same numbers in every release of NumPy."""
    return np.random.RandomState(0).standard_normal((rows, width)).astype(np.float32)


@lru_cache(maxsize=1 << 16)
def _hashed_keys(word: str) -> list[int]:
    shape = "0" if word[0].isdigit() else "A" if word[0].isupper() else "a" * word[0].isalpha()
    keys = f"stem {term_of(word)}", f"word {word.lower()}", f"end {word[-3:].lower()}", shape
    return [zlib.crc32(key.encode()) % _HASHED_VECTORS for key in keys]
