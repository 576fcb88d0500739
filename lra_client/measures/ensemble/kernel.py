"""How near two pairs are in all of their evidence at once: a product of Gaussian kernels.

A pair is a point with an even part, which B:A shares, and an odd part, which B:A negates. So the
same two products give a pair's kernel with another and with that other's reversal.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from lra_client.data.vectors import Scores, Vectors, row_dots
from lra_client.measures.ensemble.evidence import Evidence
from lra_client.storage.archive import State

# How much a unit of squared distance in each kind of evidence counts. Chosen on half of the U2 and
# U4 questions.
_MEMBERS = 0.3
_FIELDS = 0.1
_PATTERNS = 0.6
_NUMBERS = 0.3
_SPELLING = 0.5
_LINKS = 1.2
# Whole coordinates on this grid have dot products below 2**24, which single precision adds
# exactly in any order. So no score depends on the batch that a pair came in.
_GRID = 1024
_MOST_DEVIATIONS = 4


def numbers(evidence: Evidence) -> tuple[Scores, Scores]:
    """Cosines, frequencies and counts: those that are even, and those that are odd."""
    a = evidence.first
    b = evidence.second
    alike = ("vector", "informed", "domain", "polarity", "informed_polarity", "definition")
    shared = [evidence.association, *(row_dots(getattr(a, n), getattr(b, n)) for n in alike)]
    ours, theirs = (
        np.column_stack(
            [
                np.log1p(one.frequency),
                np.log1p(evidence.meetings[:, :, order]),
                row_dots(one.definition, other.vector),
                row_dots(one.broader, other.vector),
            ]
        )
        for order, (one, other) in enumerate([(a, b), (b, a)])
    )
    return np.column_stack([*shared, ours + theirs]), ours - theirs


@dataclass(frozen=True)
class Points:
    even: Vectors
    odd: Vectors
    even_links: csr_array
    odd_links: csr_array

    @classmethod
    def of(cls, evidence: Evidence, spread: Scores) -> Self:
        """`spread` has the mean and the standard deviation of each of `numbers`, as rows."""
        even, odd = numbers(evidence)
        standard = (np.hstack([even, odd]) - spread[0]) / spread[1]
        standard = standard.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)
        even, odd = np.hsplit(standard * (_NUMBERS / standard.shape[1]) ** 0.5, [even.shape[1]])
        a, b = (
            np.hstack([one.informed * (_MEMBERS / 2) ** 0.5, one.fields * (_FIELDS / 2) ** 0.5])
            for one in (evidence.first, evidence.second)
        )
        patterns, turned = (
            own * _PATTERNS**0.5 / 2 for own in (evidence.patterns, evidence.reversed_patterns)
        )
        links, turned_links = (
            own * (_LINKS**0.5 / 2 * _GRID) for own in (evidence.links, evidence.reversed_links)
        )
        spelling = evidence.spelling * _SPELLING**0.5
        return cls(
            np.rint(np.hstack([a + b, patterns + turned, even]) * _GRID).astype(np.float32),
            np.rint(np.hstack([a - b, patterns - turned, odd, spelling]) * _GRID).astype(
                np.float32
            ),
            (links + turned_links).rint().astype(np.float32),
            (links - turned_links).rint().astype(np.float32),
        )

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(
            np.vstack([part.even for part in parts]),
            np.vstack([part.odd for part in parts]),
            csr_array(vstack([part.even_links for part in parts], format="csr")),
            csr_array(vstack([part.odd_links for part in parts], format="csr")),
        )

    @cached_property
    def _half_squares(self) -> Vectors:
        dense = row_dots(self.even, self.even) + row_dots(self.odd, self.odd)
        return np.asarray((dense + (self.even_links**2 + self.odd_links**2).sum(axis=1)) / 2)

    @cached_property
    def _link_columns(self) -> tuple[csr_array, csr_array]:
        return csr_array(self.even_links.T), csr_array(self.odd_links.T)

    def kernels(self, others: Self) -> tuple[Vectors, Vectors]:
        """Each pair's kernel with each of the others, and with their reversals."""
        even_columns, odd_columns = others._link_columns
        even = self.even @ others.even.T
        odd = self.odd @ others.odd.T
        even += (self.even_links @ even_columns).toarray()
        odd += (self.odd_links @ odd_columns).toarray()
        even -= self._half_squares[:, None]
        even -= others._half_squares
        scale = np.float32(_GRID**-2)
        return np.exp((even + odd) * scale), np.exp((even - odd) * scale)

    def state(self) -> State:
        state: State = {"even": self.even.astype(np.int16), "odd": self.odd.astype(np.int16)}
        for name, links in (("even", self.even_links), ("odd", self.odd_links)):
            cells = {"values": links.data, "columns": links.indices, "starts": links.indptr}
            state |= {f"{name}_{part}": array for part, array in cells.items()}
        return state | {"link_shape": self.even_links.shape}

    @classmethod
    def restore(cls, state: State) -> Self:
        even, odd = (
            csr_array(
                (state[f"{name}_values"], state[f"{name}_columns"], state[f"{name}_starts"]),
                shape=tuple(state["link_shape"]),
            )
            for name in ("even", "odd")
        )
        return cls(state["even"].astype(np.float32), state["odd"].astype(np.float32), even, odd)
