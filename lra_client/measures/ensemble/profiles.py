"""Learning the inventory on an index. A pair's profile says how well it fits each relation."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lra_client.data.explanation import NamedRelation
from lra_client.data.pairs import Pair, Words
from lra_client.data.vectors import Scores, Vectors
from lra_client.inventory.relations import Inventory
from lra_client.measures.ensemble.evidence import Evidence, EvidenceSource
from lra_client.measures.ensemble.kernel import Points, numbers
from lra_client.measures.lra.background import draw_pairs
from lra_client.measures.lra.space import Space
from lra_client.measures.ridge import coefficients
from lra_client.storage.archive import State
from lra_client.storage.cache import cached

PAIRS_AT_ONCE = 1200  # Bounds the memory of their kernel with the inventory.
# Part of the cache key: raise it when the same index and inventory would teach something else.
_RECIPE = 1
_PENALTY = 0.15
"""Of the ridge regression. A lower one fits the inventory's own pairs better, and others worse."""
_LEAST_SPREAD = 0.01
"""Keeps a number that hardly varies over the inventory from swamping the rest."""
_EXAMPLES_SHOWN = 3
# So many relations have something near any pair; and a profile this long is a good fit.
_BROAD_INVENTORY = 60
_GOOD_FIT = 0.7

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Learnt:
    """`even` gives the sum of a pair's fit to a relation and its reversal; `odd` the difference."""

    space: Space
    spread: Scores
    points: Points
    even: Vectors
    odd: Vectors


class Profiler:
    def __init__(self, source: EvidenceSource, inventory: Inventory) -> None:
        self.source = source
        self.inventory = inventory
        self._examples = [words for relation in inventory for words in relation.pairs]
        self._labels = np.repeat(np.arange(len(inventory)), [len(one.pairs) for one in inventory])
        self._symmetric = np.array([relation.symmetric for relation in inventory])

    @cached_property
    def learnt(self) -> Learnt:
        source = self.source
        settings = self.source.settings
        edition = source.linker and source.linker.wordnet.edition
        shape = settings.max_phrase, settings.num_patterns, settings.k
        taught = [relation.pairs for relation in self.inventory]
        key = "relations", _RECIPE, source.corpus.identity, edition, shape, taught
        with source.clock("load the relations"):
            state = cached(key, self._learn)
            even, odd = (state[f"{part}_coefficients"].astype(float) for part in ("even", "odd"))
            return Learnt(Space.restore(state), state["spread"], Points.restore(state), even, odd)

    def _learn(self) -> State:
        source = self.source
        examples = self._examples
        batches = list(batched(examples))
        steps = len(batches) + 2

        def progress(done: int) -> None:
            message = "Learning %d relations, once for this index"
            log.info(message, len(self.inventory), extra={"progress": (done, steps)})

        source.corpus.singular_values  # noqa: B018  (fails at once without a thesaurus)
        progress(0)
        # The corpus's own pairs keep the patterns that a general inventory has no use for.
        pairs = {*(Pair(a, b) for a, b in examples), *draw_pairs(source.corpus)}
        space = source.analysis(sorted(pairs), None).space
        evidence = []
        for done, batch in enumerate(batches, 1):
            progress(done)
            evidence.append(source.evidence(batch, space))
        progress(steps - 1)
        even, odd = map(np.vstack, zip(*map(numbers, evidence), strict=True))
        both_ways = np.block([[even, odd], [even, -odd]])
        deviations = np.maximum(both_ways.std(axis=0), _LEAST_SPREAD)
        spread = np.array([both_ways.mean(axis=0), deviations])
        parts = [Points.of(one, spread) for one in evidence]
        points = Points.joined(parts)
        state = space.state() | {"spread": spread}
        # With every reversal as an example too, the kernel is [[F, R], [R, F]]. That is two
        # problems of half the size: F + R and F - R.
        sums, differences = np.empty((2, len(examples), len(examples)), np.float32)
        for start, part in zip(range(0, len(examples), PAIRS_AT_ONCE), parts, strict=True):
            forward, backward = part.kernels(points)
            rows = slice(start, start + PAIRS_AT_ONCE)
            sums[rows] = forward + backward
            differences[rows] = forward - backward
        targets = np.eye(len(self.inventory), dtype=np.float32)[self._labels]
        state["even_coefficients"] = coefficients(sums, targets, _PENALTY)
        state["odd_coefficients"] = coefficients(differences, targets, _PENALTY)
        progress(steps)
        return state | points.state()

    def evidence(self, words: Sequence[Words]) -> Evidence:
        return self.source.evidence(words, self.learnt.space)

    def points(self, evidence: Evidence) -> Points:
        return Points.of(evidence, self.learnt.spread)

    def profiles(self, evidence: Evidence) -> Scores:
        """A column for each relation, then one for each reversal. About 1 is a perfect fit."""
        return self._profiles(*self.points(evidence).kernels(self.learnt.points))

    def directions(self, evidence: Evidence) -> Scores:
        """Profiles of length 1. Among few relations a poor fit stays short, since most pairs hold
        none of them and would all point the same way."""
        profiles = self.profiles(evidence)
        least = _GOOD_FIT * (1 - len(self.inventory) / _BROAD_INVENTORY)
        lengths = np.linalg.norm(profiles, axis=1, keepdims=True)
        return np.asarray(profiles / np.maximum(lengths, max(least, 1e-12)))

    def _profiles(self, forward: Vectors, backward: Vectors) -> Scores:
        even = (forward + backward) @ self.learnt.even
        odd = (forward - backward) @ self.learnt.odd
        straight = np.where(self._symmetric, even, (even + odd) / 2)
        return np.hstack([straight, np.where(self._symmetric, 0, (even - odd) / 2)]).round(6)

    def name(self, words: Sequence[Words], limit: int) -> list[tuple[NamedRelation, ...]]:
        """The relations that each pair fits, best first; none for a pair without evidence."""
        named = []
        for batch in batched(words):
            evidence = self.evidence(batch)
            kernels = self.points(evidence).kernels(self.learnt.points)
            profiles = self._profiles(*kernels) * evidence.known[:, None]
            for profile, *near in zip(profiles, *kernels, strict=True):
                best = [c for c in np.argsort(-profile, kind="stable")[:limit] if profile[c] > 0]
                named.append(tuple(self._named(c, profile[c], near) for c in best))
        return named

    def _named(self, column: int, score: float, kernels: list[Vectors]) -> NamedRelation:
        turned, number = divmod(int(column), len(self.inventory))
        relation = self.inventory[number]
        near = kernels[turned][self._labels == number]
        nearest = np.argsort(-near, kind="stable")[:_EXAMPLES_SHOWN]
        return NamedRelation(
            name=relation.name,
            family=relation.family,
            description=relation.description,
            reversed=bool(turned),
            score=min(float(score), 1.0),
            examples=tuple(Pair(*relation.pairs[n][:: -1 if turned else 1]) for n in nearest),
        )


def batched(words: Sequence[Words]) -> Iterator[Sequence[Words]]:
    return (words[at : at + PAIRS_AT_ONCE] for at in range(0, len(words), PAIRS_AT_ONCE))
