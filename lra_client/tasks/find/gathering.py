"""Pairs that may hold the relation, each with the ranker's log odds, best first."""

import numpy as np
from scipy.special import expit, logit

from lra_client.data.pairs import Words
from lra_client.suggestions.ranker import chances
from lra_client.suggestions.suggester import Gap, Proposals, Suggester
from lra_client.suggestions.sweep import Sweep
from lra_client.tasks.complete import shortlist

# These were set by reading the results for the ten `tuning` relations of
# benchmarks/accuracy/find_relations.toml. The sizes trade time against pairs that are missed.
_USUAL_LIMIT = 20
_SPARE_RESULTS = 10
_WORDS_A_ROUND = 36
"""At the usual limit. This and the next grow with the limit, and so many spare results."""
_PAIRS_JUDGED = 60
_PARTNERS_A_RESULT = 5
"""Those that each source proposes for a fixed member."""
_TRUSTED_FINDS = 6
"""Those that join the examples. With more, a wrong one is likelier to lead the round astray."""
_COMPETING_WORDS = 10
_PAIRS_A_WORD = 2
_KIND_BONUS = 2.0
"""Log odds, for a second member of the same kind as the examples', and half for a first."""
_MUTUAL_BONUS = 1.0
"""Log odds, for a pair that was reached from both of its members."""
_CHANCES = (1e-9, 0.999)
"""Keeps the log odds finite, and leaves the measure room to overturn a word without a rival."""

Odds = dict[Words, float]


def gather_beside(suggester: Suggester, gap: Gap, limit: int) -> Odds:
    """One word may have many partners, so they do not compete as they do in `complete`."""
    partners = _PARTNERS_A_RESULT * limit
    [gathered] = suggester.gather([gap])
    [near] = suggester.collocates([gap], partners)
    [proposals] = suggester.describe(
        [gap], [[*gathered, *near, *suggester.known_of(gap, partners)]]
    )
    words, odds = shortlist(proposals, _scaled(_PAIRS_JUDGED, limit))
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
        for gap, proposals in sweeps[turn].round(turned, _scaled(_WORDS_A_ROUND, limit)):
            completed = _completed(sweeps[turn], gap, proposals)
            found[turn] |= {_turned(pair, turn): odds for pair, odds in completed.items()}

    for turn in sweeps:
        sweep(turn, list(examples))
    taken = {member for pair in examples for member in pair}
    trusted = [pair for pair in _merged(*found.values()) if taken.isdisjoint(pair)][:_TRUSTED_FINDS]
    better = max(found, key=lambda turn: sum(expit(list(found[turn].values()))))
    sweep(better, [*examples, *trusted[::-1]])
    return dict(list(_merged(*found.values()).items())[: _scaled(_PAIRS_JUDGED, limit)])


def _scaled(number: int, limit: int) -> int:
    wanted = max(limit, _USUAL_LIMIT) + _SPARE_RESULTS
    return round(number * wanted / (_USUAL_LIMIT + _SPARE_RESULTS))


def _turned(pair: Words, turn: int) -> Words:
    return pair if turn == 1 else (pair[1], pair[0])


def _merged(forward: Odds, backward: Odds) -> Odds:
    odds = forward | backward
    for pair in forward.keys() & backward.keys():
        odds[pair] = max(forward[pair], backward[pair]) + _MUTUAL_BONUS
    return dict(sorted(odds.items(), key=lambda one: (-one[1], one[0])))


def _completed(sweep: Sweep, gap: Gap, proposals: Proposals) -> Odds:
    """The likeliest pairs of one given word."""
    words, odds = shortlist(proposals, _COMPETING_WORDS)
    words = words[:_COMPETING_WORDS]
    odds = odds[:_COMPETING_WORDS]
    chance = chances(odds + _KIND_BONUS * sweep.of_a_kind(1, words)).clip(*_CHANCES)
    odds = logit(chance) + _KIND_BONUS / 2 * sweep.of_a_kind(0, [gap.given])
    best = np.argsort(-odds, kind="stable")[:_PAIRS_A_WORD]
    return {(gap.given, words[at]): float(odds[at]) for at in best}
