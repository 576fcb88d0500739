"""Many gaps of one relation at once: first members to try, and a few proposals for each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, zip_longest

import numpy as np

from lra_client.data.pairs import Words, stem
from lra_client.data.vectors import Scores, Vectors, unit
from lra_client.suggestions.patterns import harvest, telling_patterns
from lra_client.suggestions.suggester import Gap, Proposals, Suggester

# How much a round gathers. More finds more pairs, and takes longer in proportion.
_SIBLINGS = 120
_SECONDS = 240
_OPEN_PATTERNS = 5
_BY_PATTERN = 40
_MODELS = 3
_SIBLING_MODELS = 20
_SPARE_FIRSTS = 3
"""Times as many first members as are wanted, since most fail a test."""
# Proposals for each first member, from each source.
_BY_CLOSED_PATTERN = 3
_FROM_POOL = 6
_COLLOCATES = 8
_FROM_WORDNET = 8
# Below these, a word or a meeting is too often a misprint or a chance.
_LEAST_COUNT = 3
_LEAST_MEETINGS = 2
_SHARED_BY = 0.7
"""The share of the examples that have a trait of their kind. One in four may be odd."""
# Collocates cost ten words for each occurrence, so only a rare word's are asked for.
_RARE = 1000
_SIBLING = "@~"


class Sweep:
    def __init__(self, suggester: Suggester, examples: tuple[Words, ...]) -> None:
        self.suggester = suggester
        self.examples = examples
        self._tried = {a for a, _ in examples}

    def of_a_kind(self, side: int, words: Sequence[str]) -> Scores:
        """From -1 to 1: whether each word has the traits that the examples share on that side."""
        shared = self._shared_traits[side]
        neighbourhood = self.suggester.neighbourhood
        if not shared or neighbourhood is None:
            return np.zeros(len(words))
        # The name of the kind is not one of the kind, though its definition may read like theirs.
        traits_of = neighbourhood.traits
        traits = ({"kind"} if stem(word) in shared else traits_of(word) for word in words)
        return np.array(
            [2 * (len(own & shared) / len(shared)) ** 0.5 - 1 if own else 0 for own in traits]
        )

    @cached_property
    def _shared_traits(self) -> list[set[str]]:
        """Such as "young" for puppy and kitten. One example alone does not show what matters."""
        shared = []
        for members in map(set, zip(*self.examples, strict=True)):
            neighbourhood = self.suggester.neighbourhood
            votes: Counter[str] = Counter()
            if neighbourhood:
                votes.update(trait for member in members for trait in neighbourhood.traits(member))
            enough = max(2, _SHARED_BY * len(members))
            shared.append({trait for trait, n in votes.items() if n >= enough})
        return shared

    def round(self, models: Sequence[Words], wanted: int) -> Iterator[tuple[Gap, Proposals]]:
        """So many new first members like those of the models, each with its proposals."""
        suggester = self.suggester
        [patterns] = telling_patterns(suggester.corpus, [models])
        asked = [(one, ("*", "*")) for one in patterns if one.selective][:_OPEN_PATTERNS]
        harvested = [*chain.from_iterable(harvest(suggester.corpus, asked, _BY_PATTERN))]
        most_firsts = len(self._tried) + _SPARE_FIRSTS * wanted
        firsts, seconds = self._like(models, harvested, (most_firsts, _SECONDS))
        firsts = [word for word in firsts if word not in self._tried][:wanted]
        if not firsts:
            return
        self._tried.update(firsts)
        gaps = [Gap(self.examples, word) for word in firsts]
        counts = suggester.corpus.frequencies(firsts)
        rare = [gap for gap, count in zip(gaps, counts, strict=True) if count <= _RARE]
        rare = [gap for gap in rare if " " not in gap.given]
        collocates = suggester.collocates(rare, _COLLOCATES, _LEAST_MEETINGS)
        lists = (
            suggester.joined(gaps, [patterns] * len(gaps), _BY_CLOSED_PATTERN),
            [suggester.known_of(gap, _FROM_WORDNET) for gap in gaps],
            self._from_pool(firsts, seconds),
        )
        near = dict(zip(rare, collocates, strict=True))
        proposed = [chain(*own, near.get(gap, ())) for gap, *own in zip(gaps, *lists, strict=True)]
        yield from zip(gaps, suggester.describe(gaps, proposed), strict=True)

    def _like(
        self, models: Sequence[Words], harvested: list[Words], most: tuple[int, int]
    ) -> list[list[str]]:
        """For each side, the words that could stand there, from every source in turn."""
        suggester = self.suggester
        sides = [[pair[side] for pair in models] for side in (0, 1)]
        groups = [[tuple(own), *((word,) for word in own[-_MODELS:])] for own in sides]
        suggester.nearest([*chain.from_iterable(groups)])
        alike = []
        for side, own in enumerate(sides):
            together, *each = suggester.nearest(groups[side])
            sources = (
                together,
                _in_turn(each),
                self._nearest(own, [pair[side] for pair in harvested]),
                self._nearest(own, self._siblings(own)),
            )
            numeric = any(map(str.isdecimal, own))
            words = (word for word in _in_turn(sources) if numeric or not word.isdecimal())
            alike.append(suggester.real([*dict.fromkeys(words)][: most[side]], _LEAST_COUNT))
        return [self._on_its_side(alike[side], sides[side], sides[1 - side]) for side in (0, 1)]

    def _on_its_side(self, words: list[str], own: list[str], others: list[str]) -> list[str]:
        """Without the words that are more like the other side, as diseases near "hiv" are."""
        if not words:
            return []
        lean = self._directions(own).mean(axis=0) - self._directions(others).mean(axis=0)
        return [
            w
            for w, towards in zip(words, self._directions(words) @ lean, strict=True)
            if towards >= 0
        ]

    def _siblings(self, members: list[str]) -> list[str]:
        if (neighbourhood := self.suggester.neighbourhood) is None:
            return []
        votes: Counter[str] = Counter()
        for member in members[-_SIBLING_MODELS:]:
            near = neighbourhood.near(member).items()
            votes.update({word: ties[_SIBLING] for word, ties in near if _SIBLING in ties})
        return [word for word, _ in votes.most_common(_SIBLINGS)]

    def _nearest(self, members: list[str], words: list[str]) -> list[str]:
        """The better half of the words, by their likeness to the members."""
        if not (words := list(dict.fromkeys(words))):
            return []
        likeness = self._directions(words) @ self._directions(members).mean(axis=0)
        return [words[at] for at in np.argsort(-likeness, kind="stable")[: -(-len(words) // 2)]]

    def _directions(self, words: Sequence[str]) -> Vectors:
        if not self.suggester.corpus.info["thesaurus"]:
            return np.zeros((len(words), 0), np.float32)
        spaces = self.suggester.corpus.spaces(words)
        return unit(np.hstack([own for name, own in spaces.items() if name != "polarity"]))

    def _from_pool(self, firsts: list[str], seconds: list[str]) -> list[list[str]]:
        """For each first member, the second members nearest B - A + C, less those near to all."""
        if not seconds:
            return [[] for _ in firsts]
        a, b = (self._directions(side).mean(axis=0) for side in zip(*self.examples, strict=True))
        likeness = (self._directions(firsts) + (b - a) / 2) @ self._directions(seconds).T
        likeness -= likeness.mean(axis=0) / 2
        best = np.argsort(-likeness, axis=1, kind="stable")[:, :_FROM_POOL]
        return [[seconds[at] for at in row] for row in best]


def _in_turn(lists: Sequence[Sequence[str]]) -> list[str]:
    return [word for word in chain.from_iterable(zip_longest(*lists)) if word]
