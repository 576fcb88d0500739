"""The two small networks on the frozen encoder. `fitting/extraction/` holds their PyTorch twins.

One says which spans could be members. The other gives a pair of spans a vector, and was trained
to tell other relations apart by it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from lra_client.extraction.encoding.tokens import States
from lra_client.extraction.reading.arrays import averager, blocks, distinct_ranges, unit
from lra_client.extraction.reading.shapes import Floats, Ints

SPAN_KINDS = ("name", "phrase", "noun")
"""What annotators marked as a member; a noun with its modifiers; a noun or compound alone."""
SPAN_TOKENS = 12
GAP_BOUNDS = np.array([1, 2, 3, 4, 6, 8, 11, 15, 21])
"""The pair network knows the number of tokens between the members by these bins."""


@dataclass(frozen=True)
class PairVectors:
    """`linked` is the logit that the sentence relates the two spans in any way."""

    vectors: Floats
    linked: Floats


@dataclass(frozen=True)
class _Means:
    """The gated mean of the states in each different range, and which of them each range has."""

    rows: Floats
    numbers: Ints

    @classmethod
    def of(cls, states: Floats, ranges: Ints, gates: Floats) -> Self:
        distinct, numbers = distinct_ranges(ranges)
        return cls(averager(distinct, gates) @ states, numbers)


def scaled_states(states: States) -> Floats:
    """Each of the two layers with length 1."""
    layers = states.astype(np.float32).reshape(len(states), 2, states.shape[1] // 2)
    return unit(layers).reshape(states.shape)


class Networks:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights

    def _linear(self, name: str, rows: Floats) -> Floats:
        result: Floats = rows @ self._weights[f"{name}.weight"].T
        result += self._weights[f"{name}.bias"]
        return result

    def project(self, states: States) -> Floats:
        """The principal components of the states."""
        vectors = np.empty((len(states), len(self._weights["components.bias"])), np.float32)
        for block in blocks(len(states)):
            vectors[block] = self._linear("components", scaled_states(states[block]))
        return vectors

    def _trunk(self, name: str, vectors: Floats, shapes: Floats, starts: Ints) -> Floats:
        """A dense layer, and convolutions over three tokens that stop at a sentence's ends."""
        hidden = np.maximum(self._linear(f"{name}.entry", np.hstack([vectors, shapes])), 0)
        layer = 0
        while f"{name}.context.{layer}.weight" in self._weights:
            before = np.roll(hidden, 1, axis=0)
            before[starts[:-1]] = 0
            after = np.roll(hidden, -1, axis=0)
            after[starts[1:] - 1] = 0
            window = np.hstack([before, hidden, after])
            hidden += np.maximum(self._linear(f"{name}.context.{layer}", window), 0)
            layer += 1
        return hidden

    def span_parts(self, vectors: Floats, shapes: Floats, starts: Ints) -> Floats:
        """For each token and kind of span, what it adds as the first, as any and as the last."""
        hidden = self._trunk("spans.trunk", vectors, shapes, starts)
        return self._linear("spans.parts", hidden).reshape(len(hidden), 3, len(SPAN_KINDS))

    def span_logits(self, parts: Floats, spans: Ints) -> Floats:
        sizes = spans[:, 1] - spans[:, 0]
        inside = averager(spans, np.ones(len(parts), np.float32)) @ parts[:, 1] * sizes[:, None]
        by_size = self._weights["spans.sizes"][np.minimum(sizes, SPAN_TOKENS) - 1]
        logits = parts[spans[:, 0], 0] + inside + parts[spans[:, 1] - 1, 2] + by_size
        return np.asarray(logits, np.float32)

    def pair_states(self, vectors: Floats, shapes: Floats, starts: Ints) -> Floats:
        return self._trunk("pairs.trunk", vectors, shapes, starts)

    def pair_vectors(
        self, states: Floats, first: Ints, second: Ints, between: Ints, sentence: Ints
    ) -> PairVectors:
        """The ranges are rows of a start and a stop among the tokens."""
        gates = expit(self._linear("pairs.gates", states))
        flipped = first[:, 0] > second[:, 0]
        gaps = GAP_BOUNDS.searchsorted(between[:, 1] - between[:, 0], "right")
        firsts = _Means.of(states, first, gates[:, 0])
        seconds = _Means.of(states, second, gates[:, 0])
        # The words between count through one matrix or another, by which member leads.
        leading = _Means.of(states, between[~flipped], gates[:, 1])
        following = _Means.of(states, between[flipped], gates[:, 1])
        wholes = _Means.of(states, sentence, gates[:, 2])
        outputs = np.empty((len(first), len(self._weights["pairs.output.bias"])), np.float32)
        of_first = self._term("first", firsts)
        of_second = self._term("second", seconds)
        of_sentence = self._term("sentence", wholes)
        first_factors = self._term("first_factor", firsts)
        second_factors = self._term("second_factor", seconds)
        for name, middles, own in (
            ("first_leads", leading, np.flatnonzero(~flipped)),
            ("second_leads", following, np.flatnonzero(flipped)),
        ):
            for block in blocks(len(own)):
                pairs = own[block]
                one = firsts.numbers[pairs]
                other = seconds.numbers[pairs]
                hidden = middles.rows[middles.numbers[block]] @ self._matrix(name)
                hidden += self._weights["pairs.places"][2 * gaps[pairs] + flipped[pairs]]
                hidden += of_first[one]
                hidden += of_second[other]
                hidden += of_sentence[wholes.numbers[pairs]]
                hidden += first_factors[one] * second_factors[other]
                outputs[pairs] = self._linear("pairs.output", np.maximum(hidden, 0))
        return PairVectors(unit(outputs[:, 1:]), outputs[:, 0])

    def _matrix(self, name: str) -> Floats:
        return self._weights[f"pairs.means.{name}.weight"].T

    def _term(self, name: str, means: _Means) -> Floats:
        terms: Floats = means.rows @ self._matrix(name)
        return terms
