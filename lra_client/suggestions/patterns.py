"""The phrases that join the examples most tellingly, used to harvest other words."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lra_client.data.pairs import Words
from lra_client.measures.lra.background import is_content_word
from lra_client.remote.corpus import Corpus

# A longer or rarer phrase seldom joins any other pair.
_PHRASES_READ = 40
_LONGEST = 4
_MOST_RARITY = 9
"""As a logarithm: a word that is one in 8,000 is telling, and a rarer one no more so."""


class Pattern(NamedTuple):
    between: str
    backward: bool
    selective: bool
    """Whether it has a content word, and so can be asked for with both members left open."""

    def query(self, first: str, second: str) -> str:
        left, right = (second, first) if self.backward else (first, second)
        return f'"{left} {self.between} {right}"'

    def pair(self, phrase: str) -> Words:
        """The members of a phrase that the query matched."""
        words = phrase.split()
        return (words[-1], words[0]) if self.backward else (words[0], words[-1])


def telling_patterns(corpus: Corpus, lists: Sequence[Sequence[Words]]) -> list[list[Pattern]]:
    """For each list of examples, its patterns: first those of many examples and of rare words."""
    pairs = sorted(
        {
            (a, b)
            for examples in lists
            for a, b in examples
            if corpus.language.stem(a) != corpus.language.stem(b)
        }
    )
    listings = corpus.client.phrases(pairs, limit=_PHRASES_READ, min_gap=1, max_gap=_LONGEST)
    phrases = {pair: listing["phrases"] for pair, listing in zip(pairs, listings, strict=True)}
    words = sorted({word for own in phrases.values() for one in own for word in one["between"]})
    frequency = dict(zip(words, corpus.frequencies(words), strict=True))
    found = []
    for examples in lists:
        merits: dict[Pattern, list[float]] = defaultdict(list)
        for phrase in (one for pair in examples for one in phrases.get(pair, ())):
            rarest = min(frequency[word] for word in phrase["between"])
            selective = is_content_word(rarest, corpus)
            pattern = Pattern(" ".join(phrase["between"]), phrase["order"] == "ba", selective)
            rarity = min(math.log(corpus.info["words"] / rarest), _MOST_RARITY)
            merits[pattern].append(math.log1p(phrase["count"]) * rarity)
        found.append(sorted(merits, key=lambda one: -sum(merits[one]) * len(merits[one])))
    return found


def harvest(
    corpus: Corpus, asked: Sequence[tuple[Pattern, Words]], limit: int
) -> list[list[Words]]:
    """For each pattern and two members, of which one or both are `*`, its commonest pairs."""
    queries = [pattern.query(*members) for pattern, members in asked]
    listings = corpus.client.phrases(queries=queries, limit=limit, match="exact")
    return [
        [pattern.pair(phrase["text"]) for phrase in listing["phrases"]]
        for (pattern, _), listing in zip(asked, listings, strict=True)
    ]
