"""English words by which a sentence denies a relation, or only plans or supposes it.

No annotated set marks these, so the penalties are not fitted. They are set so that a denial falls
below most doubtful statements, and a plan below the same words without it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lra_client.extraction.encoding.tokens import Span, Tokens
from lra_client.extraction.reading.shapes import Floats

_REACH = 5  # Tokens on either side of the pair.
_CLAUSE_ENDS = frozenset([",", ";", ":", "(", ")", "—", "but", "and", "which", "who", "while"])


@dataclass(frozen=True)
class _Hedge:
    """`inside` counts between the members, and `before` and `after` in the clause beside them."""

    penalty: float
    inside: frozenset[str]
    before: frozenset[str]
    after: frozenset[str]


def _hedge(penalty: float, anywhere: str, inside: str, before: str, after: str) -> _Hedge:
    return _Hedge(
        penalty, *(frozenset(f"{anywhere} {own}".split()) for own in (inside, before, after))
    )


_HEDGES = (
    _hedge(
        penalty=2.5,
        anywhere="denied denies untrue falsely",
        inside="not n't never no nor neither cannot unrelated deny denying failed fails refused "
        "refuses declined rejected abandoned wrongly",
        before="not n't never no nor neither deny denying false",
        after="failed collapsed rejected blocked abandoned",
    ),
    _hedge(
        penalty=1.2,
        anywhere="rumored rumoured",
        inside="may might could will plans planned planning intends intended hopes hoped wants "
        "wanted considering considered considers proposed proposes offered seeks seeking sought "
        "tried trying tries attempted talks bid expected aims",
        before="if whether unless should rumors rumours speculation",
        after="",
    ),
)


_ANY_HEDGE = frozenset().union(*(one.inside | one.before | one.after for one in _HEDGES))


def may_hedge(tokens: Tokens) -> bool:
    """A quick test that most sentences fail."""
    lowered = tokens.text.lower()
    return (
        "n't" in lowered
        or "n’t" in lowered
        or not _ANY_HEDGE.isdisjoint(map(str.lower, tokens.words))
    )


def _word(words: Sequence[str], place: int) -> str:
    word = words[place]
    following = words[place + 1] if place + 1 < len(words) else ""
    if word.lower() == "not" and following in ("only", "just"):
        return ""
    if word.endswith(("n't", "n’t")):
        return "n't"
    return word.lower() if place == 0 else word  # Not the May of a date, or the No of No. 1.


def _clause(words: Sequence[str], places: range) -> set[str]:
    found = set()
    for place in places[:_REACH]:
        if words[place] in _CLAUSE_ENDS:
            break
        found.add(_word(words, place))
    return found


def hedges(tokens: Tokens, first: Span, second: Span) -> list[bool]:
    """Whether each kind of hedge bears on the pair."""
    left, right = sorted([first, second])
    words = tokens.words
    inside = {_word(words, place) for place in range(left[1], right[0])}
    before = _clause(words, range(left[0] - 1, -1, -1))
    after = _clause(words, range(right[1], len(words)))
    return [bool(h.inside & inside or h.before & before or h.after & after) for h in _HEDGES]


def penalties(examples: Sequence[Sequence[list[bool]]]) -> Floats:
    """The logit that each kind costs: nothing once half the examples are always hedged so."""
    shares = np.mean([np.all(mentions, axis=0) for mentions in examples], axis=0)
    full = [hedge.penalty for hedge in _HEDGES]
    return np.asarray(full * np.maximum(1 - 2 * shares, 0), np.float32)
