"""Fit the ranker of `complete` and `find`, and write lra_client/suggestions/ranker.json.

Its questions are made from the inventory, so no labelled data is fitted on. The ensemble that it
is blended with learns from one half of the inventory, and is asked about the other.
"""

import argparse
import gc
import logging
import random
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from lra_client import Client, Settings
from lra_client.data.vectors import Scores, Vectors
from lra_client.inventory.relations import BUILT_IN, Inventory, read_inventory
from lra_client.measures import create_measure
from lra_client.remote.corpus import Corpus
from lra_client.suggestions.features import FEATURES, WORDNET_FEATURES
from lra_client.suggestions.ranker import WEIGHTS_FILE, Blend, Ranker
from lra_client.suggestions.suggester import Gap, Proposals, Suggester
from lra_client.tasks.complete import Completer

_METHODS = "ensemble", "hybrid", "lra"
# The network's size and its training: usual values for Adam on a few thousand questions.
_UNITS = 32
_EPOCHS = 12
_BATCH = 32
_RATE = 3e-3
_DECAY = 1.0
_WITHOUT_WORDNET = 0.25
"""The share of questions that lose WordNet's features, so that the ranker also works without."""
_BLENDED_QUESTIONS = 500
_BLENDED_WORDS = 12
_WORDNET_COLUMNS = np.flatnonzero(np.isin(FEATURES, WORDNET_FEATURES))


class Lesson(NamedTuple):
    """No answer is right where the given word is from another family, or from the wrong side."""

    gap: Gap
    answers: set[str]


def lessons(inventory: Inventory, rounds: int, rng: random.Random) -> Iterator[Lesson]:
    for relation in inventory:
        strangers = [
            p for other in inventory if other.family != relation.family for p in other.pairs
        ]
        for _ in range(rounds):
            turn = rng.choice((1, 1, -1))
            pairs = [(pair[::turn][0], pair[::turn][1]) for pair in relation.pairs]
            rng.shuffle(pairs)
            examples = tuple(pairs[: rng.choice((1, 1, 2, 3))])
            for given, _ in pairs[3:8]:
                yield Lesson(Gap(examples, given), {b for a, b in pairs if a == given})
            backward = not relation.symmetric and rng.random() < 0.5
            stranger = pairs[-1][1] if backward else rng.choice(rng.choice(strangers))
            yield Lesson(Gap(examples, stranger), {b for a, b in pairs if a == stranger})


def proposals_for(suggester: Suggester, taught: Sequence[Lesson]) -> Iterator[Proposals]:
    for start in range(0, len(taught), 60):
        print(f"Question {start:,} of {len(taught):,}", end="\r", file=sys.stderr)
        gaps = [lesson.gap for lesson in taught[start : start + 60]]
        yield from suggester.describe(gaps, suggester.gather(gaps))


def _slopes(log_odds: Scores, right: Sequence[bool]) -> tuple[float, Scores]:
    """The loss of a softmax over the words and "none of them", and its slope at each word."""
    logs = log_softmax(np.append(log_odds, 0))
    marks = np.array([*right, not any(right)])
    found = np.exp(logs) * marks + 1e-30 * marks
    return float(-np.log(found.sum())), (np.exp(logs) - found / found.sum())[:-1]


def fit_network(cases: Sequence[tuple[Vectors, list[bool]]]) -> tuple[Scores, Scores]:
    """By Adam with weight decay. Some questions lose their WordNet features each time."""
    rng = np.random.default_rng(0)
    every = np.vstack([features for features, _ in cases])
    mean = every.mean(axis=0)
    spread = np.maximum(every.std(axis=0), 0.1)
    hidden = rng.normal(0, len(mean) ** -0.5, (len(mean) + 1, _UNITS)).astype(np.float32)
    output = np.append(rng.normal(0, 0.1, _UNITS), -5).astype(np.float32)
    moments = [(np.zeros_like(one), np.zeros_like(one)) for one in (hidden, output)]
    steps = _EPOCHS * len(cases) // _BATCH
    for step in range(1, steps + 1):
        batch = [cases[place] for place in rng.integers(len(cases), size=_BATCH)]
        sizes = [len(right) for _, right in batch]
        inputs = np.vstack([features for features, _ in batch])
        deprived = np.repeat(rng.random(_BATCH) < _WITHOUT_WORDNET, sizes)
        inputs[np.ix_(np.flatnonzero(deprived), _WORDNET_COLUMNS)] = 0
        inputs = np.pad((inputs - mean) / spread, ((0, 0), (0, 1)), constant_values=1)
        units = np.pad(np.maximum(inputs @ hidden, 0), ((0, 0), (0, 1)), constant_values=1)
        odds = np.split(units @ output, np.cumsum(sizes)[:-1])
        slopes = [_slopes(own, right)[1] for own, (_, right) in zip(odds, batch, strict=True)]
        slope = np.concatenate(slopes).astype(np.float32) / _BATCH
        gradients = inputs.T @ (np.outer(slope, output) * (units > 0))[:, :-1], slope @ units
        rate = _RATE * min(step / 50, 1 - step / steps + 0.02)
        for weights, gradient, (first, second) in zip(
            (hidden, output), gradients, moments, strict=True
        ):
            first += 0.1 * (gradient - first)
            second += 0.01 * (gradient**2 - second)
            weights -= rate * first / (np.sqrt(second / (1 - 0.99**step)) + 1e-8)
            weights[:-1] *= 1 - rate * _DECAY
    scaled = hidden[:-1] / spread[:, None]
    return np.vstack([scaled, hidden[-1] - mean @ scaled]).astype(float), output.astype(float)


def fit_blend(
    ranker: Ranker, completer: Completer, taught: Sequence[tuple[Lesson, Proposals]]
) -> Blend:
    odds = [ranker.log_odds(proposals.features) for _, proposals in taught]
    best = [np.argsort(-own)[:_BLENDED_WORDS] for own in odds]
    lists = [
        [own.words[at] for at in places] for (_, own), places in zip(taught, best, strict=True)
    ]
    strengths = completer.strengths([lesson.gap for lesson, _ in taught], lists)
    cases = [
        (np.column_stack([own[places], s, np.ones(len(s))]), [w in lesson.answers for w in words])
        for own, places, s, words, (lesson, _) in zip(
            odds, best, strengths, lists, taught, strict=True
        )
    ]

    def loss(weights: Scores) -> tuple[float, Scores]:
        parts = [(inputs, *_slopes(inputs @ weights, right)) for inputs, right in cases]
        return sum(part[1] for part in parts), np.sum([slope @ x for x, _, slope in parts], axis=0)

    fitted = minimize(loss, [1.0, 0.0, 0.0], jac=True, bounds=[(0, None), (0, None), (None, None)])
    return Blend(*(round(float(weight), 3) for weight in fitted.x))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", help="default: $LRA_SERVER, then port 8000 on 127.0.0.1")
    corpus = Corpus(Client(parser.parse_args().server))
    rng = random.Random(0)
    gc.set_threshold(1_000_000)
    logging.disable(logging.WARNING)
    inventory = read_inventory(BUILT_IN)
    suggester = Suggester(corpus, Settings())
    learnt, asked = ([replace(r, pairs=r.pairs[half::2]) for r in inventory] for half in (0, 1))
    held_out = rng.sample(list(lessons(asked, 1, rng)), _BLENDED_QUESTIONS)
    unseen = {(one.gap.given, word) for one in held_out for word in one.answers}
    taught = [
        one
        for one in lessons(inventory, 4, rng)
        if unseen.isdisjoint((one.gap.given, word) for word in one.answers)
    ]
    cases = [
        (own.features, [word in lesson.answers for word in own.words])
        for lesson, own in zip(taught, proposals_for(suggester, taught), strict=True)
    ]
    ranker = Ranker(*fit_network(cases), {})
    tested = list(zip(held_out, proposals_for(suggester, held_out), strict=True))
    for method in _METHODS:
        measure = create_measure(method, corpus, Settings())
        measure.inventory = learnt
        measure.fit([])
        ranker.blends[method] = fit_blend(ranker, Completer(measure, method, suggester), tested)
    ranker.write(WEIGHTS_FILE)
    print(f"\n{ranker.blends}")


if __name__ == "__main__":
    main()
