"""Fits the mixers of the first and the later rounds on episodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from fitting.extraction.episodes import Episode
from lra_client.extraction.reading.arrays import leaders_of_groups
from lra_client.extraction.reading.shapes import Floats
from lra_client.extraction.scoring.matching import Features
from lra_client.extraction.scoring.mixer import Mixer, Mixers, table_of
from lra_client.extraction.scoring.rounds import Seeds, Shortlist, last_seeds

_PENALTY = 2500.0  # At 200 the mixers learn the quirks of their few relations. 8,000 does as well.
_STEPS = 120
# Features are of about unit size. One that hardly varies in the episodes must not be magnified.
_LEAST_DEVIATION = 0.1
_HARD = 200  # Of an episode's wrong candidates, the likeliest are all kept,
_EASY = 150  # and a sample stands for the rest.
_CALIBRATED = 40  # The score is calibrated on so many of an episode's best: what a user looks at.


@dataclass(frozen=True)
class Rows:
    names: tuple[str, ...]
    table: Floats
    labels: Floats
    weights: Floats


def sampled(features: Features, labels: Floats, promise: Floats) -> Rows:
    wrong = np.flatnonzero(labels == 0)
    wrong = wrong[np.argsort(-promise[wrong], kind="stable")]
    stride = 1 + len(wrong) // _EASY
    sure = np.concatenate([np.flatnonzero(labels), wrong[:_HARD]])
    easy = wrong[_HARD::stride]
    kept = np.concatenate([sure, easy])
    weights = np.repeat(np.array([1, stride], np.float32), [len(sure), len(easy)])
    return Rows(tuple(features), table_of(features)[kept], labels[kept], weights)


def fit_mixer(rows: Sequence[Rows], penalty: float = _PENALTY) -> Mixer:
    """Penalised logistic loss on standardised features."""
    table = np.concatenate([one.table for one in rows])
    labels = np.concatenate([one.labels for one in rows])
    weights = np.concatenate([one.weights for one in rows])
    mean = table.mean(axis=0)
    deviation = np.maximum(table.std(axis=0), _LEAST_DEVIATION)
    table = np.column_stack([(table - mean) / deviation, np.ones(len(table), np.float32)])
    penalties = np.append(np.full(len(mean), penalty), 0)

    def loss(slopes: Floats) -> tuple[float, Floats]:
        logits = table @ slopes.astype(np.float32)
        gradient = table.T @ (weights * (expit(logits) - labels))
        total = np.sum(weights * ((1 - labels) * logits - log_expit(logits)), dtype=np.float64)
        return float(total + penalties @ slopes**2 / 2), gradient + penalties * slopes

    start = np.zeros(len(penalties))
    best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _STEPS}).x
    unscaled = (best[:-1] / deviation).astype(np.float32)
    return Mixer(rows[0].names, unscaled, float(best[-1] - mean @ unscaled))


def first_rows(episode: Episode) -> Rows:
    batch, matcher = episode.prepared()
    candidates = matcher.candidates(batch)
    features = matcher.features(candidates)
    return sampled(features, episode.labels(candidates), features["likeness_best"])


def later_rows(episode: Episode, first_round: Mixer) -> Rows:
    batch, matcher = episode.prepared()
    shortlist = Shortlist.of(batch, matcher, first_round)
    features = Seeds.of(shortlist.candidates, shortlist.logits).features(shortlist, matcher)
    return sampled(features, episode.labels(shortlist.candidates), shortlist.logits)


def shown_rows(episode: Episode, first_round: Mixer, later_rounds: Mixer) -> Rows:
    """The last logit of each of the best sentences' best candidate. Nearly whole is right here."""
    batch, matcher = episode.prepared()
    shortlist = Shortlist.of(batch, matcher, first_round)
    seeds = last_seeds(shortlist, matcher, later_rounds, shifts=lambda _: 0.0)
    logits = seeds.logits(shortlist, matcher, later_rounds)
    leaders = leaders_of_groups(shortlist.candidates.sentences, logits, 1)
    best = leaders[np.argsort(-logits[leaders])[:_CALIBRATED]]
    labels = np.ceil(episode.labels(shortlist.candidates)[best])
    return Rows(("logit",), logits[best, None], labels, np.ones_like(labels))


def fit_mixers(episodes: Sequence[Episode]) -> Mixers:
    """The score is calibrated by Platt's scaling."""
    first_round = fit_mixer([first_rows(one) for one in episodes])
    later_rounds = fit_mixer([later_rows(one, first_round) for one in episodes])
    line = fit_mixer([shown_rows(one, first_round, later_rounds) for one in episodes], penalty=0)
    return Mixers(first_round, later_rounds, np.array([line.weights[0], line.bias], np.float32))
