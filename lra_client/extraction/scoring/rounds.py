"""The later rounds: how like the surest finds a candidate is, and how it fares in its sentence."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Self

import numpy as np
from scipy.special import expit

from lra_client.extraction.reading.arrays import best_of_group, leaders_of_groups
from lra_client.extraction.reading.shapes import Floats, Ints
from lra_client.extraction.scoring.candidates import Batch, Candidates
from lra_client.extraction.scoring.matching import (
    ANY,
    Features,
    Matcher,
    Question,
    cosines,
    joined,
    likeness,
)
from lra_client.extraction.scoring.mixer import Mixer

_LATER_ROUNDS = 3  # The third still gains on common nouns.
_SEEDS = 100  # With 30 or 60, the rounds can drift to one way of putting things, right or wrong.
_NEAREST = 3
_SEEDS_AN_EXAMPLE = 3.0  # So many sure finds weigh as much as an example.
_COMPARED = ("first", "second", "between", "sentence", "words", "pair")
_TOKENS_A_CANDIDATE = 6  # A sentence keeps a candidate for so many tokens,
_LEAST_KEPT = 4  # or this many.


@dataclass(frozen=True)
class Shortlist:
    """Each sentence's best candidates after the first round. Every round takes off `penalties`."""

    candidates: Candidates
    features: Features
    logits: Floats
    penalties: Floats

    @classmethod
    def of(cls, batch: Batch, matcher: Matcher, mixer: Mixer, question: Question = ANY) -> Self:
        candidates = matcher.candidates(batch, question)
        every = cls.whole(candidates, matcher, mixer, question)
        most = np.maximum(np.diff(batch.starts) // _TOKENS_A_CANDIDATE, _LEAST_KEPT)
        kept = leaders_of_groups(candidates.sentences, every.logits, most[candidates.sentences])
        features = {name: column[kept] for name, column in every.features.items()}
        return cls(candidates.take(kept), features, every.logits[kept], every.penalties[kept])

    @classmethod
    def whole(
        cls, candidates: Candidates, matcher: Matcher, mixer: Mixer, question: Question
    ) -> Self:
        features = matcher.features(candidates)
        logits = mixer.logits(features)
        features |= _rivalry(candidates, logits)
        penalties = matcher.penalties(candidates, question)
        return cls(candidates, features, logits - penalties, penalties)


def _keys(sentences: Ints, *tokens: Ints) -> Ints:
    for column in tokens:
        sentences = sentences << 12 | column
    return sentences


def _rivalry(candidates: Candidates, logits: Floats) -> Features:
    """How far behind the best it is: of its sentence, with each of its members, and either way."""
    first = candidates.first[:, 1]
    second = candidates.second[:, 1]
    groups = {
        "sentence": candidates.sentences,
        "first": _keys(candidates.sentences, first),
        "second": _keys(candidates.sentences, second),
        "pair": _keys(candidates.sentences, np.minimum(first, second), np.maximum(first, second)),
    }
    behind = {
        name: {"behind": np.tanh((best_of_group(group, logits) - logits) / 2)}
        for name, group in groups.items()
    }
    return {"first_round": logits / 4} | joined(behind)


@dataclass(frozen=True)
class Seeds:
    """The surest finds, one from a sentence, with the chance that each is right."""

    candidates: Candidates
    chances: Floats

    @classmethod
    def of(cls, candidates: Candidates, logits: Floats) -> Self:
        leaders = leaders_of_groups(candidates.text_keys, logits, 1)
        best = leaders[np.argsort(-logits[leaders], kind="stable")[:_SEEDS]]
        return cls(candidates.take(best), expit(logits[best]))

    def logits(self, shortlist: Shortlist, matcher: Matcher, mixer: Mixer) -> Floats:
        return mixer.logits(self.features(shortlist, matcher)) - shortlist.penalties

    def features(self, shortlist: Shortlist, matcher: Matcher) -> Features:
        """No find is evidence for a candidate of its own sentence."""
        candidates = shortlist.candidates
        weights = (candidates.text_keys[:, None] != self.candidates.text_keys) * self.chances
        totals = weights.sum(axis=1) + 1
        by_view = {}
        for name, table in cosines(candidates, self.candidates, _COMPARED).items():
            by_view[name] = {
                "seeds_mean": (table * weights).sum(axis=1) / totals,
                "seeds_best": (table * np.sqrt(weights)).max(axis=1, initial=0),
            }
            if name != "words":
                found = self.chances @ self.candidates.views[name].each() / _SEEDS_AN_EXAMPLE
                prototype = matcher.size * matcher.prototype(name) + found
                by_view[name]["seeds_standard"] = matcher.standard_scores(
                    candidates, name, prototype
                )
        alike = np.sort(likeness(candidates, self.candidates) * np.sqrt(weights), axis=1)
        return {
            **shortlist.features,
            **joined(by_view),
            "seeds_chance": np.full(len(candidates), self.chances.sum() / _SEEDS),
            "seeds_nearest": alike[:, -_NEAREST:].sum(axis=1) / _NEAREST,
        }


Judge = Callable[[Shortlist], Floats]
"""Gives a logit for each candidate."""


def last_seeds(
    shortlist: Shortlist, matcher: Matcher, mixer: Mixer, shifts: Callable[[Judge], Floats | float]
) -> Seeds:
    """Each round is seeded by the mean of those before it. `shifts` corrects one by the marks."""
    judge: Judge = attrgetter("logits")
    so_far = []
    for _ in range(_LATER_ROUNDS):
        so_far.append(judge(shortlist) + shifts(judge))
        seeds = Seeds.of(shortlist.candidates, np.mean(so_far, axis=0))
        judge = partial(seeds.logits, matcher=matcher, mixer=mixer)
    return seeds
