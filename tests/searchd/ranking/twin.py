"""Ranked queries read straight from `docs/ranking.md`. Shares no product code.

A tree is ("word", w), ("phrase", words, slop), ("wildcard", pattern), ("fuzzy", w, edits),
("boost", tree, factor), ("and", trees), or ("group", ((sign, tree), ...)).
"""

import math
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from tests.oracle import fits, stem, words_of


class Found(NamedTuple):
    """A score or a frequency, and which words of the paragraph gave it."""

    amount: float
    words: frozenset


def typed(tree):
    match tree:
        case ("word", word) | ("wildcard", word):
            return word
        case ("phrase", words, slop):
            return f'"{" ".join(words)}"' + (f"~{slop}" if slop else "")
        case ("fuzzy", word, edits):
            return f"{word}~{edits}"
        case ("boost", inner, factor):
            return f"({typed(inner)})^{factor}"
        case ("and", members):
            return f"({' AND '.join(map(typed, members))})"
    return f"({' '.join(sign + typed(member) for sign, member in tree[1])})"


@cache
def edits_between(a, b):
    if not a or not b:
        return len(a + b)
    ways = [
        edits_between(a[1:], b) + 1,
        edits_between(a, b[1:]) + 1,
        edits_between(a[1:], b[1:]) + (a[0] != b[0]),
    ]
    if len(a) > 1 and a[:2] == b[1::-1]:
        ways.append(edits_between(a[2:], b[2:]) + 1)
    return min(ways)


def near(stems, slop, words):
    places = [[at for at, word in enumerate(words) if stem(word) == one] for one in stems]
    repeats = [(i, j) for i, j in combinations(range(len(stems)), 2) if stems[i] == stems[j]]
    ranges = {}
    for chosen in product(*places):
        offsets = [at - place for place, at in enumerate(chosen)]
        if all(chosen[i] < chosen[j] for i, j in repeats) and max(offsets) - min(offsets) <= slop:
            ranges.setdefault((min(offsets), max(offsets)), chosen)
    matches = [
        (low, high)
        for low, high in ranges
        if sum(low <= other[0] and other[1] <= high for other in ranges) == 1
    ]
    marked = frozenset(at for match in matches for at in ranges[match])
    return Found(sum(1 / (1 + high - low) for low, high in matches), marked)


@cache
def frequency(leaf, paragraph):
    match leaf:
        case ("phrase", words, slop):
            return near([stem(*words_of(word)) for word in words], slop, paragraph.words)
        case ("word", word):
            counts = [stem(one) == stem(*words_of(word)) for one in paragraph.words]
        case ("wildcard", pattern):
            counts = [fits(pattern, one) for one in paragraph.words]
        case ("fuzzy", word, most):
            distances = [edits_between(*words_of(word), one) for one in paragraph.words]
            counts = [(edits <= most) / (1 + edits) for edits in distances]
    return Found(sum(counts), frozenset(at for at, count in enumerate(counts) if count))


def canonical(tree):
    """The same for two clauses of which one only repeats the other."""
    match tree:
        case ("word", word) | ("phrase", (word,), _):
            return "word", stem(*words_of(word))
        case ("phrase", words, slop):
            return "phrase", tuple(stem(*words_of(word)) for word in words), slop
        case ("boost", inner, factor):
            return "boost", canonical(inner), factor
        case ("and", members):
            return canonical(("group", tuple(("+", member) for member in members)))
        case ("group", members):
            distinct = [*dict.fromkeys((sign, canonical(member)) for sign, member in members)]
            ordered = tuple(sorted(distinct, key=lambda member: member[0]))
            return distinct[0][1] if len(distinct) == 1 else ("group", ordered)
    return tree


class Twin:
    def __init__(self, corpus):
        self.paragraphs = corpus.paragraphs
        self.mean = sum(len(one.words) for one in self.paragraphs) / len(self.paragraphs)
        self.idf = cache(self._idf)

    def _idf(self, leaf):
        if leaf[0] == "phrase":
            return sum(self.idf(("word", word)) for word in leaf[1])
        holding = sum(bool(frequency(leaf, one).words) for one in self.paragraphs)
        return math.log(1 + (len(self.paragraphs) - holding + 0.5) / (holding + 0.5))

    def score(self, tree, paragraph):
        """None where the paragraph does not match."""
        match tree:
            case ("boost", inner, factor):
                found = self.score(inner, paragraph)
                return found and found._replace(amount=found.amount * factor)
            case ("and", members):
                return self.score(("group", [("+", member) for member in members]), paragraph)
            case ("group", members):
                distinct = {(sign, canonical(member)): member for sign, member in members}
                each = [(key[0], self.score(one, paragraph)) for key, one in distinct.items()]
                if any((sign, bool(found)) in (("+", False), ("-", True)) for sign, found in each):
                    return None
                matched = [found for _, found in each if found]
                words = frozenset().union(*(found.words for found in matched))
                return Found(sum(found.amount for found in matched), words) if matched else None
        times, words = frequency(tree, paragraph)
        norm = 1.2 * (0.25 + 0.75 * len(paragraph.words) / self.mean)
        return Found(self.idf(tree) * 2.2 * times / (times + norm), words) if words else None

    def ranked(self, tree):
        """Each paragraph that matches and what it found, best first."""
        found = [(one, self.score(tree, one)) for one in self.paragraphs]
        return sorted((row for row in found if row[1]), key=lambda row: -round(row[1].amount, 7))
