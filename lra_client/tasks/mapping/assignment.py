"""The assignment of n terms to m >= n places with the largest total: a quadratic assignment.

`gains[i, j, k, l]` is earned when term i goes to place k and term j to place l. It is symmetric
under swapping (i, k) with (j, l), and its entries with i = j and k = l reward a single match.
"""

from itertools import chain, permutations
from math import factorial, perm

import numpy as np
from numpy.typing import NDArray

from lra_client.data.vectors import Scores

Places = NDArray[np.intp]

_MOST_TRIED = factorial(9)
_STARTS = 200
"""Of the local search. More miss the best mapping less often, and take longer in proportion."""


def is_exact(terms: int, places: int) -> bool:
    return perm(places, terms) <= _MOST_TRIED


def total(gains: Scores, places: Places) -> float:
    terms = np.arange(len(places))
    return float(gains[terms[:, None], terms, places[:, None], places].sum())


def assign(gains: Scores) -> Places:
    return (enumerated if is_exact(len(gains), gains.shape[2]) else searched)(gains)


def enumerated(gains: Scores) -> Places:
    terms = len(gains)
    room = gains.shape[2]
    every = np.fromiter(chain.from_iterable(permutations(range(room), terms)), np.intp)
    columns = np.ascontiguousarray(every.reshape(-1, terms).T)
    totals = sum(
        gains[i, j][columns[i], columns[j]] * (1 if i == j else 2)
        for i in range(terms)
        for j in range(i + 1)
    )
    return np.asarray(columns[:, np.argmax(totals)])


def searched(gains: Scores) -> Places:
    """Climbs from the best guess by single matches, from shaken bests, and from random starts."""
    from scipy.optimize import linear_sum_assignment  # It would slow every command's start.

    terms = len(gains)
    room = gains.shape[2]
    # Idle terms fill the spare places, so that every move is a swap.
    square = np.zeros((room,) * 4)
    square[:terms, :terms] = gains
    guess = square.max(axis=3).sum(axis=1)
    rng = np.random.default_rng(0)
    best = _climb(square, linear_sum_assignment(-guess)[1])
    for attempt in range(_STARTS):
        start = best.copy()
        moved = rng.permutation(room)[: room if attempt % 2 else room // 3 + 2]
        start[moved] = start[np.roll(moved, 1)]
        best = max(best, _climb(square, start), key=lambda places: total(square, places))
    return best[:terms]


def _climb(gains: Scores, places: Places) -> Places:
    """Makes the best swap until none gains."""
    terms = np.arange(len(places))
    i = terms[:, None]
    j = terms[None, :]
    # `support[i, k]` is what term i at place k would earn with all the terms where they are.
    support = gains[:, terms, :, places].sum(axis=0)
    while True:
        here = places[i]
        there = places[j]
        moved = (
            2 * (support[i, there] - support[i, here])
            + gains[i, i, there, there]
            + gains[i, i, here, here]
        )
        moved += gains[i, j, there, here] + gains[i, j, here, there]
        moved -= 2 * (gains[i, i, there, here] + gains[i, j, there, there])
        change = moved + moved.T
        np.fill_diagonal(change, 0)
        one, other = np.unravel_index(np.argmax(change), change.shape)
        if change[one, other] <= 1e-9:
            return places
        for term, old, new in (
            (one, places[one], places[other]),
            (other, places[other], places[one]),
        ):
            support += gains[:, term, :, new] - gains[:, term, :, old]
        places[[one, other]] = places[[other, one]]
