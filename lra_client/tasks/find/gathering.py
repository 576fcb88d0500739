"""Pairs that may hold the relation, each with the ranker's log odds, best first."""

import numpy as np
from scipy.special import expit, logit

from lra_client.data.pairs import Words
from lra_client.suggestions.ranker import chances
from lra_client.suggestions.suggester import Gap, Proposals, Suggester
from lra_client.suggestions.sweep import Sweep
from lra_client.tasks.complete import shortlist

# Words tried in each round and pairs handed on, for 20 results. Both grow with the limit.
_TRIED = 36
_KEPT = 60
_TRUSTED = 6
_COMPETING = 10
# What is added to the log odds for a member of the same kind as the examples' members, and for a
# pair that was reached from both of its members.
_KIND = 2.0
_MUTUAL = 1.0

Odds = dict[Words, float]


def gather_beside(suggester: Suggester, gap: Gap, limit: int) -> Odds:
    """One word may have many partners, so they do not compete as they do in `complete`."""
    [gathered] = suggester.gather([gap])
    [near] = suggester.collocates([gap], 5 * limit)
    [proposals] = suggester.describe(
        [gap], [[*gathered, *near, *suggester.known_of(gap, 5 * limit)]]
    )
    words, odds = shortlist(proposals, _scaled(_KEPT, limit))
    return {(gap.given, word): float(own) for word, own in zip(words, odds, strict=True)}


def gather_anywhere(suggester: Suggester, examples: tuple[Words, ...], limit: int) -> Odds:
    """A round from each side, since either may be the one that names a kind of thing. The best
    finds then join the examples for one more round, from the side that did better."""
    sweeps = {
        1: Sweep(suggester, examples),
        -1: Sweep(suggester, tuple(_turned(p, -1) for p in examples)),
    }
    found: dict[int, Odds] = {1: {}, -1: {}}

    def sweep(turn: int, models: list[Words]) -> None:
        turned = [_turned(pair, turn) for pair in models]
        for gap, proposals in sweeps[turn].round(turned, _scaled(_TRIED, limit)):
            completed = _completed(sweeps[turn], gap, proposals)
            found[turn] |= {_turned(pair, turn): odds for pair, odds in completed.items()}

    for turn in sweeps:
        sweep(turn, list(examples))
    taken = {member for pair in examples for member in pair}
    trusted = [pair for pair in _merged(*found.values()) if taken.isdisjoint(pair)][:_TRUSTED]
    better = max(found, key=lambda turn: sum(expit(list(found[turn].values()))))
    sweep(better, [*examples, *trusted[::-1]])
    return dict(list(_merged(*found.values()).items())[: _scaled(_KEPT, limit)])


def _scaled(number: int, limit: int) -> int:
    return round(number * max(limit + 10, 30) / 30)


def _turned(pair: Words, turn: int) -> Words:
    return pair if turn == 1 else (pair[1], pair[0])


def _merged(forward: Odds, backward: Odds) -> Odds:
    odds = forward | backward
    for pair in forward.keys() & backward.keys():
        odds[pair] = max(forward[pair], backward[pair]) + _MUTUAL
    return dict(sorted(odds.items(), key=lambda one: (-one[1], one[0])))


def _completed(sweep: Sweep, gap: Gap, proposals: Proposals) -> Odds:
    """The two likeliest pairs of one given word."""
    words, odds = shortlist(proposals, _COMPETING)
    words = words[:_COMPETING]
    odds = odds[:_COMPETING]
    chance = chances(odds + _KIND * sweep.of_a_kind(1, words)).clip(1e-9, 0.999)
    odds = logit(chance) + _KIND / 2 * sweep.of_a_kind(0, [gap.given])
    return {(gap.given, words[at]): float(odds[at]) for at in np.argsort(-odds, kind="stable")[:2]}
