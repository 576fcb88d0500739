"""An example's change of spelling, applied to another word."""

from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from lra_client.data.pairs import Words

_SHORTEST_ROOT = 2  # As in go and goes.
ADJUSTED = 0.5
"""The strength of a form that needed a letter dropped, doubled or changed at the join."""


class Change(NamedTuple):
    """What stands before and after the root in the first member, and in the second."""

    old_start: str
    old_end: str
    new_start: str
    new_end: str


@lru_cache(10_000)
def change_of(example: Words) -> Change | None:
    """None unless the members share a root that is most of the shorter one."""
    a, b = example
    at_a, at_b, size = SequenceMatcher(None, a, b, autojunk=False).find_longest_match()
    if size < max(_SHORTEST_ROOT, min(len(a), len(b)) / 2):
        return None
    return Change(a[:at_a], a[at_a + size :], b[:at_b], b[at_b + size :])


def changed(word: str, examples: tuple[Words, ...]) -> dict[str, float]:
    """Spellings that may be words, each with its strength."""
    forms: dict[str, float] = {}
    for change in dict.fromkeys(filter(None, map(change_of, examples))):
        inner = word.removeprefix(change.old_start)
        ends = (change.old_end[at:] for at in range(len(change.old_end) + 1))
        root = inner.removesuffix(next(end for end in ends if inner.endswith(end)))
        if len(root) < _SHORTEST_ROOT or not (root[0] + root[-1]).isalpha():
            continue
        joins = [root]
        if change.old_end or change.new_end:
            short = root[:-1].rstrip()
            joins += [short, root + root[-1], root + "e", short + "i", short + "y", short + "ie"]
        # The example's own ending may start with such a join, as in "ies" and "ming".
        for end in dict.fromkeys(change.new_end[at:] or change.new_end for at in range(3)):
            for join in joins:
                forms.setdefault(change.new_start + join + end, ADJUSTED)
        if word == change.old_start + root + change.old_end:
            forms[change.new_start + root + change.new_end] = 1.0
    forms.pop(word, None)
    return forms
