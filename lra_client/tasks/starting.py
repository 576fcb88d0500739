"""Pairs to start a search from: those that a phrase joins, and known ones that the corpus has."""

import math
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from lra_client.data.explanation import fill
from lra_client.data.pairs import Pair, Words, normalise
from lra_client.errors import InputError, quoted
from lra_client.inventory.relations import Inventory
from lra_client.measures.function_words import function_words
from lra_client.measures.lra.background import draw_pairs
from lra_client.remote.corpus import Corpus
from lra_client.suggestions.names import whole_names
from lra_client.suggestions.suggester import Suggester

_PHRASES_READ = 500
_MOST_WORDS = 12
# Members often follow an article or stand before an auxiliary, which a person does not type.
_ARTICLE = "the|a|an"
_AUXILIARY = "is|was|are|were|has|had|have"
_PRONOUNS = "i|you|he|she|we|they|me|him|her|us|them|his|their|our|my|this|these|there"

_PHRASES = (
    *("such as", "and other", "capital of", "born in", "made of", "caused by", "consists of"),
    *("founded by", "written by", "president of", "daughter of", "known as", "agreed to buy"),
    *("treated with", "lives in", "married"),
)
_CLOSE_GAP = 4
_PAIRS_SHOWN = 3
_RELATIONS_SHOWN = 6
_LEAST_MEETINGS = 2
"""One meeting is too often a chance."""


@dataclass(frozen=True)
class Joined:
    pair: Pair
    count: int
    """Of the passages with `pattern`."""
    pattern: str
    """The commonest that joins the pair, such as "X is the capital of Y"."""


class Sample(NamedTuple):
    description: str
    pairs: list[Words]


def pairs_joined_by(suggester: Suggester, phrase: str, limit: int) -> list[Joined]:
    """The commonest pairs of content words on the two sides of a phrase, with whole names."""
    corpus = suggester.corpus
    typed = phrase.split()
    backward = typed[:1] == ["Y"]
    between = normalise(" ".join(word for word in typed if word not in ("X", "Y")))
    if not 0 < len(between.split()) <= _MOST_WORDS or {"X", "Y"} & {*typed[1:-1]}:
        raise InputError(
            f"{quoted(phrase)} is no phrase to start from; give from 1 to {_MOST_WORDS} words that "
            "stand between the two of a pair, as in `is the capital of`"
        )
    befores = ("", _AUXILIARY, _ARTICLE, f"{_AUXILIARY} {_ARTICLE}")
    middles = [f"{before} {between} {after}" for before in befores for after in ("", _ARTICLE)]
    queries = [
        f'"* {middle} *"' for middle in (middles if corpus.language.is_english else [between])
    ]
    listings = corpus.client.phrases(
        queries=queries, limit=_PHRASES_READ, match="exact", within="sentence"
    )
    plain = function_words(corpus) | {*_AUXILIARY.split("|"), *_PRONOUNS.split("|")}
    found: dict[Words, Joined] = {}
    rows = chain.from_iterable(listing["phrases"] for listing in listings)
    for row in sorted(rows, key=lambda row: (-row["count"], row["text"])):
        first, *middle, last = row["text"].split()
        if len(found) == limit:
            break
        if first != last and plain.isdisjoint((first, last)):
            ends = ("Y", "X") if backward else ("X", "Y")
            words = (last, first) if backward else (first, last)
            pattern = " ".join([ends[0], *middle, ends[1]])
            found.setdefault(words, Joined(Pair(*words), row["count"], pattern))
    whole = [_whole(suggester, joined) for joined in found.values()]
    return sorted({one.pair: one for one in whole}.values(), key=lambda one: -one.count)


def _whole(suggester: Suggester, joined: Joined) -> Joined:
    names = whole_names(suggester, joined.pair.words, (0, 1))
    pair = Pair(names.get(0, joined.pair.a), names.get(1, joined.pair.b))
    if pair == joined.pair:
        return joined
    query = f'"{fill(joined.pattern, pair)}"'
    [counted] = suggester.corpus.client.count(queries=[query], match="exact", within="sentence")
    return Joined(pair, counted["count"], joined.pattern) if counted["count"] else joined


def sample_relations(corpus: Corpus, inventory: Inventory) -> list[Sample]:
    """The named relations, one of each family, whose pairs stand together most in the corpus.

    Where there are none, as in another language, words that keep company stand in.
    """
    pairs = sorted({pair for relation in inventory for pair in relation.pairs})
    answers = corpus.client.count(
        pairs, min_gap=1, max_gap=_CLOSE_GAP, match="exact", within="sentence"
    )
    counts = {pair: answer["count"] for pair, answer in zip(pairs, answers, strict=True)}
    merits: dict[int, float] = {}
    samples = []
    for place, relation in enumerate(inventory):
        # A relation's first pairs are its plainest.
        met = [pair for pair in relation.pairs if counts[pair] >= _LEAST_MEETINGS]
        samples.append(Sample(relation.description or relation.name, met[:_PAIRS_SHOWN]))
        # Neighbours in a list, such as left and right, meet most and show least.
        if len(met) >= _PAIRS_SHOWN and not relation.symmetric:
            merits[place] = sum(math.log(counts[pair]) for pair in met) / len(relation.pairs)
    of_families: dict[str, Sample] = {}
    for place in sorted(merits, key=lambda place: -merits[place]):
        of_families.setdefault(inventory[place].family, samples[place])
    return [*of_families.values()][:_RELATIONS_SHOWN] or _companions(corpus)


def sample_phrases(corpus: Corpus) -> list[str]:
    """Those of some English phrases for relations that the corpus has most often."""
    queries = [f'"* {phrase} *"' for phrase in _PHRASES]
    answers = corpus.client.count(queries=queries, match="exact", within="sentence")
    counts = {phrase: answer["count"] for phrase, answer in zip(_PHRASES, answers, strict=True)}
    used = [phrase for phrase in _PHRASES if counts[phrase] >= _LEAST_MEETINGS]
    return sorted(used, key=lambda phrase: -counts[phrase])[:_RELATIONS_SHOWN]


def _companions(corpus: Corpus) -> list[Sample]:
    drawn = [pair.words for pair in draw_pairs(corpus)]
    counts = dict(zip(drawn, corpus.counts(drawn, 1, _CLOSE_GAP), strict=True))
    best = sorted(drawn, key=lambda pair: -counts[pair])[:_PAIRS_SHOWN]
    return [Sample("words that often stand together", best)] if len(best) == _PAIRS_SHOWN else []
