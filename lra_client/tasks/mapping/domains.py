"""Turney's Latent Relation Mapping Engine (2008), with the likeness of the terms themselves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from lra_client.data.display import Displayed
from lra_client.data.pairs import Pair, checked_member
from lra_client.data.vectors import Scores, unit
from lra_client.errors import InputError, quoted
from lra_client.measures.base import Measure
from lra_client.tasks.evidence import lacking
from lra_client.tasks.mapping.assignment import assign, is_exact
from lra_client.tasks.mapping.wording import shared_wording

MAX_TERMS = 30
TERM_WEIGHT = 0.25
"""What the likeness of two terms counts for, beside the likeness of all their relations."""
WORDING_WEIGHT = 6.0
"""What the words between two pairs' members count for, beside the measure's score."""
_SUPPORTS_SHOWN = 3


@dataclass(frozen=True)
class Support:
    """A relation among the source's terms, and the one that it is mapped to."""

    source: Pair
    target: Pair
    score: float


@dataclass(frozen=True)
class Match:
    """`score` is the mean likeness of its relations. A term that is left over has no target."""

    source: str
    target: str | None
    score: float
    support: tuple[Support, ...]


@dataclass(frozen=True)
class Mapping(Displayed):
    """`exact` is False where a search, and not a trial of every mapping, found it."""

    matches: tuple[Match, ...]
    unmatched: tuple[str, ...]
    exact: bool


def checked_terms(name: str, given: Iterable[str]) -> list[str]:
    if isinstance(given, str):
        raise InputError(f"the {name} is one string; give a list of terms")
    terms = [checked_member(term) for term in given]
    if not 2 <= len(terms) <= MAX_TERMS:
        raise InputError(f"the {name} needs from 2 to {MAX_TERMS} terms, and has {len(terms)}")
    if twice := [term for place, term in enumerate(terms) if term in terms[:place]]:
        raise InputError(f"the {name} has {quoted(twice[0])} twice; give each term once")
    return terms


def relations_among(terms: Sequence[str]) -> list[Pair]:
    return [Pair(a, b) for a, b in permutations(terms, 2)]


def map_domains(measure: Measure, source: Sequence[str], target: Sequence[str]) -> Mapping:
    lacking(measure.corpus, [*source, *target])
    # Sorted, so that no tie is settled by the order in which the terms were given.
    ours = sorted(source)
    theirs = sorted(target)
    scores = measure.screen(relations_among(ours), relations_among(theirs))
    wording = shared_wording(measure.corpus, relations_among(ours), relations_among(theirs))
    likeness = _standard(measure.strengths(scores)) + WORDING_WEIGHT * wording
    gains = _by_terms(likeness, len(ours), len(theirs))
    gains = (gains + gains.transpose(1, 0, 3, 2)) / 2 / (min(len(ours), len(theirs)) - 1)
    vectors = unit(measure.member_vectors([*ours, *theirs]).astype(float))
    i, k = np.indices((len(ours), len(theirs)))
    gains[i, i, k, k] = TERM_WEIGHT * _standard(vectors[: len(ours)] @ vectors[len(ours) :].T)
    if len(ours) <= len(theirs):
        image = dict(enumerate(assign(gains).tolist()))
    else:
        image = {i: k for k, i in enumerate(assign(gains.transpose(2, 3, 0, 1)).tolist())}
    shown = _by_terms(scores, len(ours), len(theirs))

    def match(term: str) -> Match:
        if (i := ours.index(term)) not in image:
            return Match(term, None, 0.0, ())
        k = image[i]
        supports = [
            Support(Pair(term, ours[j]), Pair(theirs[k], theirs[m]), float(shown[i, j, k, m]))
            for j, m in image.items()
            if j != i
        ]
        best = sorted(supports, key=lambda one: (-one.score, one.source))[:_SUPPORTS_SHOWN]
        score = round(float(np.mean([one.score for one in supports])), 6)
        return Match(term, theirs[k], score, tuple(one for one in best if one.score > 0))

    used = {theirs[k] for k in image.values()}
    left_over = tuple(term for term in target if term not in used)
    return Mapping(
        tuple(map(match, source)), left_over, is_exact(*sorted((len(ours), len(theirs))))
    )


def _standard(scores: Scores) -> Scores:
    return np.asarray((scores - scores.mean()) / (scores.std() or 1))


def _by_terms(scores: Scores, sources: int, targets: int) -> Scores:
    """From a row for each source pair and a column for each target pair, to `[i, j, k, l]`."""
    spread = np.zeros((sources**2, targets**2))
    spread[np.ix_(*(~np.eye(size, dtype=bool).ravel() for size in (sources, targets)))] = scores
    return spread.reshape(sources, sources, targets, targets)
