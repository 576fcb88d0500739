"""Made-up searches on annotated sentences: a few examples of a relation, and text to read."""

import random
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fitting.extraction.annotated import Annotated, Fact
from lra_client.extraction.encoding.tokens import Span
from lra_client.extraction.reading.arrays import unit
from lra_client.extraction.reading.readers import Reader, Reading
from lra_client.extraction.reading.shapes import Floats
from lra_client.extraction.scoring.candidates import Batch, Candidates, Placed
from lra_client.extraction.scoring.matching import Matcher

_SENTENCES = 400
_POOL = 4000
# The share of the sentences that resemble the examples, as those that a search brings do.
_NEAR_SHARE = 0.7
_LEAST_FACTS = 30
_EXAMPLES = (1, 2, 3, 5, 5, 5, 5, 8, 15)
# How many of the sentences that are searched state the relation. A corpus may lack it altogether.
_STATING = (0, 8, 25, 25, 50, 50, 100, 200)
_SPARE_TOKENS = 2
_NEARLY_WHOLE = 0.03  # At 0.2, more members are cut short.
"""The label of a pair with a member that is part of the annotated one, or a little more."""


@dataclass(frozen=True)
class Episode:
    reader: Reader
    relation: str
    backwards: bool
    examples: list[list[Placed]]
    sentences: list[Annotated]
    readings: list[Reading]

    def prepared(self) -> tuple[Batch, Matcher]:
        batch = Batch(self.reader, self.readings)
        return batch, Matcher(self.examples, batch)

    def labels(self, candidates: Candidates) -> Floats:
        labels = np.zeros(len(candidates), np.float32)
        for number, sentence in enumerate(self.sentences):
            for fact in sentence.facts:
                if fact.relation == self.relation:
                    rows = np.flatnonzero(candidates.sentences == number)
                    first, second = _members(fact, self.backwards)
                    worth = np.minimum(
                        _worth(candidates.first[rows].tolist(), first),
                        _worth(candidates.second[rows].tolist(), second),
                    )
                    labels[rows] = np.maximum(labels[rows], worth)
        return labels


def _members(fact: Fact, backwards: bool) -> tuple[Span, Span]:
    return (fact.second, fact.first) if backwards else (fact.first, fact.second)


def _worth(found: list[list[int]], annotated: Span) -> list[float]:
    low, high = annotated
    worth = []
    for start, stop in found:
        part = low <= start and stop <= high
        more = start <= low and high <= stop and stop - start <= high - low + _SPARE_TOKENS
        worth.append(1.0 if part and more else _NEARLY_WHOLE * (part or more))
    return worth


class SentenceIndex:
    def __init__(self, readings: Sequence[Reading]) -> None:
        vectors = np.concatenate([one.vectors for one in readings])
        self._mean = vectors.mean(axis=0)
        self._vectors = unit(vectors - self._mean)
        self._starts = np.cumsum([0, *(len(one.vectors) for one in readings[:-1])])

    def nearest(self, examples: Sequence[Sequence[Placed]]) -> list[int]:
        """All sentences, by how like the examples' members and middles their likest tokens are."""
        prototypes = np.zeros((3, len(self._mean)), np.float32)
        for [place] in examples:
            left, right = sorted([place.first, place.second])
            parts = place.first, place.second, (left[1] - 1, right[0] + 1)
            means = [place.reading.vectors[slice(*part)].mean(axis=0) for part in parts]
            prototypes += unit(np.array(means) - self._mean)
        best = np.maximum.reduceat(self._vectors @ np.transpose(prototypes), self._starts)
        order: list[int] = np.argsort(-best.sum(axis=1), kind="stable").tolist()
        return order


def episodes(
    reader: Reader, sentences: Sequence[Annotated], count: int, only: Collection[str] | None = None
) -> Iterator[Episode]:
    """Of each relation in turn, or of those in `only`."""
    rng = random.Random(0)
    pool = rng.sample(sentences, min(len(sentences), _POOL))
    readings = []
    for at in range(0, len(pool), _SENTENCES):
        readings += reader.read([one.tokens for one in pool[at : at + _SENTENCES]])
    index = SentenceIndex(readings)
    stating: dict[str, dict[int, Fact]] = defaultdict(dict)
    for number, sentence in enumerate(pool):
        for fact in sentence.facts:
            if only is None or fact.relation in only:
                stating[fact.relation][number] = fact
    relations = sorted(name for name, own in stating.items() if len(own) >= _LEAST_FACTS)
    for turn in range(count if relations else 0):
        relation = relations[turn % len(relations)]
        facts = stating[relation]
        numbers = rng.sample(sorted(facts), len(facts))
        size = rng.choice(_EXAMPLES)
        backwards = rng.random() < 0.5
        examples = [[Placed(readings[n], *_members(facts[n], backwards))] for n in numbers[:size]]
        # The search must not know which state the relation. If only the others were chosen for
        # their likeness, the mixers would learn that likeness speaks against a candidate.
        absent = {*numbers[:size], *numbers[size + rng.choice(_STATING) :]}
        corpus = [number for number in index.nearest(examples) if number not in absent]
        near = round(_NEAR_SHARE * _SENTENCES)
        chosen = corpus[:near] + rng.sample(corpus[near:], _SENTENCES - near)
        yield Episode(
            reader,
            relation,
            backwards,
            examples,
            [pool[number] for number in chosen],
            [readings[number] for number in chosen],
        )
