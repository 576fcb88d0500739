"""Gathering the proposals for many analogies in a few requests."""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from lra_client.data.pairs import MAX_MEMBER_WORDS, Words, normalise
from lra_client.data.settings import Settings
from lra_client.data.vectors import Vectors
from lra_client.measures.base import Measure
from lra_client.measures.lra.background import is_content_word
from lra_client.measures.wordnet.links import open_linker
from lra_client.remote.corpus import Corpus
from lra_client.storage.memo import Memo
from lra_client.suggestions.features import Describer
from lra_client.suggestions.neighbourhood import agreement, open_neighbourhood
from lra_client.suggestions.patterns import Pattern, harvest, telling_patterns
from lra_client.suggestions.spelling import changed
from lra_client.wordnet.copies import has_wordnet

# How many words each source proposes. More finds more answers, and each costs two counts to rank.
# The ranker was fitted on what these give.
_BY_ARITHMETIC = 40
_BY_LIKENESS = 15
_COLLOCATES = 30
_FROM_WORDNET = 40
_PATTERNS = 4
_BY_PATTERN = 6
_NEAREST = 200

_WINDOW = 5  # The usual span for collocates.
# Words such as "time" and "had" are too common for LRA's background, but can be answers.
_COMMON = 3
_OUSTING = 20
"""How many times commoner an irregular form is than a regular one that is only a slip."""
_TIE_BREAK = 1 / 20
"""The weight of a word's strongest link, beside its links' agreement with the examples'."""
_LONGEST_PROPOSAL = 40
_LISTS_KEPT = 500


class Gap(NamedTuple):
    """The examples, and the first member of the pair whose second is wanted."""

    examples: tuple[Words, ...]
    given: str


class Proposals(NamedTuple):
    words: list[str]
    features: Vectors


class Suggester:
    """The thesaurus is used if it is there, and so is WordNet for an index in English."""

    def __init__(self, corpus: Corpus, settings: Settings) -> None:
        self.corpus = corpus
        if settings.wordnet is not None:
            corpus.language.require_english("WordNet", "leave out --wordnet")
        at_hand = corpus.language.is_english and (settings.wordnet is not None or has_wordnet())
        self.neighbourhood = open_neighbourhood(open_linker(settings.wordnet)) if at_hand else None
        self.describer = Describer(corpus, self.neighbourhood)
        self.nearest = Memo(self._fetch_nearest, _LISTS_KEPT)
        """For each group of words, the forms nearest their mean."""

    def gather(self, gaps: Sequence[Gap]) -> list[list[str]]:
        """From every source. Those that are not words of the corpus are still among them."""
        sources = (
            self._from_vectors(gaps),
            self.collocates(gaps, _COLLOCATES),
            self.joined(
                gaps, telling_patterns(self.corpus, [g.examples for g in gaps]), _BY_PATTERN
            ),
            [self.known_of(gap, _FROM_WORDNET) for gap in gaps],
        )
        return [[word for words in own for word in words] for own in zip(*sources, strict=True)]

    def describe(self, gaps: Sequence[Gap], proposed: Sequence[Iterable[str]]) -> list[Proposals]:
        """Each gap's proposals that the corpus has, with their features."""
        lists = list(map(set, proposed))
        real = set(self.real(set().union(*lists), 1))
        kept = [
            [word for word in sorted(own & real - {gap.given}) if not self._ousted(gap.given, word)]
            for gap, own in zip(gaps, lists, strict=True)
        ]
        pairs = [(gap.given, word) for gap, own in zip(gaps, kept, strict=True) for word in own]
        self.describer.fetch([*pairs, *(example for gap in gaps for example in gap.examples)])
        return [
            Proposals(own, self.describer.describe(*gap, own))
            for gap, own in zip(gaps, kept, strict=True)
        ]

    def _ousted(self, given: str, word: str) -> bool:
        """Whether it is a slip such as "gooder", beside an irregular form that is far commoner."""
        rivals = self.neighbourhood.rivals((given, word)) if self.neighbourhood else []
        if not rivals:
            return False
        own, *others = self.describer.occurrences([word, *rivals])
        return max(others) > _OUSTING * own

    def real(self, words: Iterable[str], least: int) -> list[str]:
        """Each once, if the corpus has it so often in this form, and not as often as "which"."""
        usable = [word for word in dict.fromkeys(words) if _usable(word)]
        counts = zip(usable, self.describer.occurrences(usable), strict=True)
        return [w for w, n in counts if n >= least and is_content_word(n / _COMMON, self.corpus)]

    def _fetch_nearest(self, groups: list[tuple[str, ...]]) -> list[list[str]]:
        if not self.corpus.info["thesaurus"]:
            return [[] for _ in groups]
        found = self.corpus.client.arithmetic(((own, ()) for own in groups), limit=_NEAREST)
        return [[near["word"] for near in own] for own in found]

    def _from_vectors(self, gaps: Sequence[Gap]) -> list[list[str]]:
        """The words nearest B - A + C, and those nearest B + C."""
        if not self.corpus.info["thesaurus"]:
            return [[] for _ in gaps]
        sums: list[tuple[list[str], list[str]]] = []
        for examples, given in gaps:
            added = [word for _, b in examples for word in (b, given)]
            sums += [(added, [a for a, _ in examples]), (added, [])]
        found = self.corpus.client.arithmetic(sums, limit=_BY_ARITHMETIC)
        return [
            [near["word"] for near in (*moved, *between[:_BY_LIKENESS])]
            for moved, between in zip(found[::2], found[1::2], strict=True)
        ]

    def collocates(self, gaps: Sequence[Gap], limit: int, least: int = 1) -> list[list[str]]:
        # The server knows the collocates of single words, and a phrase's rarest says most of it.
        phrases = [gap.given.split() for gap in gaps]
        every = [word for words in phrases for word in words]
        frequency = dict(zip(every, self.corpus.frequencies(every), strict=True))
        heads = [min(words, key=frequency.__getitem__) for words in phrases]
        found = self.corpus.client.collocates(heads, window=_WINDOW, limit=limit, min_count=least)
        return [[near["word"] for near in listing["collocates"]] for listing in found]

    def joined(
        self, gaps: Sequence[Gap], telling: Sequence[list[Pattern]], limit: int
    ) -> list[list[str]]:
        """The words that each gap's first few patterns most often join to its given word."""
        asked = [
            [(pattern, (gap.given, "*")) for pattern in patterns[:_PATTERNS]]
            for gap, patterns in zip(gaps, telling, strict=True)
        ]
        found = iter(harvest(self.corpus, [one for own in asked for one in own], limit))
        return [[second for _ in own for _, second in next(found)] for own in asked]

    def known_of(self, gap: Gap, limit: int) -> list[str]:
        """What needs no corpus: changed spellings, and the words tied to it as the examples are."""
        words = list(changed(gap.given, gap.examples))
        if self.neighbourhood is None:
            return words
        near = self.neighbourhood.near(gap.given)
        wanted = list(map(self.neighbourhood.ties, gap.examples))

        def merit(word: str) -> float:
            agreeing = sum(agreement(near[word], ties) for ties in wanted)
            return agreeing + max(near[word].values()) * _TIE_BREAK

        return words + heapq.nlargest(limit, near, key=merit)


_kept: WeakKeyDictionary[Measure, Suggester] = WeakKeyDictionary()


def suggester_for(measure: Measure) -> Suggester:
    """One for as long as the measure lives, so that what it has fetched stays at hand."""
    if measure not in _kept:
        _kept[measure] = Suggester(measure.corpus, measure.settings)
    return _kept[measure]


def _usable(word: str) -> bool:
    short = len(word) <= _LONGEST_PROPOSAL and word.count(" ") < MAX_MEMBER_WORDS
    return short and bool(word) and word == normalise(word)
