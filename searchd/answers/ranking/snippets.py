"""The part of a paragraph that best shows why it was found."""

from collections import Counter
from collections.abc import Sequence
from math import fsum
from typing import NamedTuple

# Of the room that the matches leave, this share goes before them. What follows says more.
_SHARE_BEFORE = 1 / 3


class Mention(NamedTuple):
    """Where a matched word stands in the text, and which of the query's terms it matched."""

    start: int
    stop: int
    term: int


def _best_run(mentions: Sequence[Mention], weights: Sequence[float], size: int) -> tuple[int, int]:
    """The first run of at most `size` characters whose different terms weigh the most."""
    held = Counter[int]()
    best = mentions[0].start, mentions[0].stop
    most = 0.0
    first = 0
    for last, mention in enumerate(mentions):
        held[mention.term] += 1
        while first < last and (
            mention.stop - mentions[first].start > size or held[mentions[first].term] > 1
        ):
            held[mentions[first].term] -= 1
            first += 1
        if held[mention.term] == 1:  # Otherwise the run holds no term that it did not before.
            weight = fsum(weights[term] for term, count in held.items() if count)
            if weight > most:
                most = weight
                best = mentions[first].start, mention.stop
    return best


def best_snippet(
    text: str, mentions: Sequence[Mention], weights: Sequence[float], size: int
) -> tuple[int, int]:
    """A span of at most `size` characters, cut at spaces where there are any. Mentions ascend."""
    first, last = _best_run(mentions, weights, size)
    last = min(last, first + size)
    start = first - int((size - (last - first)) * _SHARE_BEFORE)
    start = max(min(start, len(text) - size), 0)
    stop = min(start + size, len(text))
    if start > 0 and (space := text.find(" ", start - 1, first)) >= 0:
        start = space + 1
    if stop < len(text) and (space := text.rfind(" ", last, stop + 1)) >= 0:
        stop = space
    return start, stop
