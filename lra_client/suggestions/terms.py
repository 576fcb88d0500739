"""Making terms whole: "sri" is "sri lanka", and beside "mosquito", "fever" is "yellow fever"."""

from collections.abc import Sequence

from lra_client.data.pairs import Words
from lra_client.measures.function_words import function_words
from lra_client.measures.hybrid.members import GAP
from lra_client.suggestions.names import names_on, whole_names
from lra_client.suggestions.suggester import Suggester

# Few terms have more words, or grow by a word that is not among the commonest beside them.
_LONGEST = 3
_NEIGHBOURS = 12
_LEAST_COUNT = 3
# Without WordNet's word for it, a term is most of the uses of one of its words.
_STICKY = 0.3
# How many of a pair's meetings the longer term must be in to take the shorter one's place.
_SHARE = 0.5


def whole_terms(
    suggester: Suggester, examples: Sequence[Words], pairs: Sequence[Words], sides: Sequence[int]
) -> list[Words]:
    """The pairs, with the members on these sides grown to the terms that they are part of."""
    corpus = suggester.corpus
    whole = list(pairs)
    growing = []
    named = [side for side in sides if names_on(suggester, examples, side)]
    for place, pair in enumerate(pairs):
        names = whole_names(suggester, pair, named)
        whole[place] = names.get(0, pair[0]), names.get(1, pair[1])
        growing += [(place, side) for side in sides if side not in names]
    for _ in range(_LONGEST - 1):
        terms = _longer_terms(suggester, {whole[place][side] for place, side in growing})
        options = [
            (place, side, _with(whole[place], side, term))
            for place, side in growing
            for term in terms[whole[place][side]]
            if not set(term.split()) & set(whole[place][1 - side].split())
        ]
        longer = corpus.counts([pair for _, _, pair in options], 0, GAP)
        shorter = corpus.counts([whole[place] for place, _, _ in options], 0, GAP)
        grown = {
            (place, side): pair[side]
            for count, before, (place, side, pair) in sorted(
                zip(longer, shorter, options, strict=True)
            )
            if count > _SHARE * before
        }
        for (place, side), term in grown.items():
            whole[place] = _with(whole[place], side, term)
        growing = list(grown)
    return whole


def _with(pair: Words, side: int, term: str) -> Words:
    return (pair[0], term) if side else (term, pair[1])


def _longer_terms(suggester: Suggester, members: set[str]) -> dict[str, list[str]]:
    """The terms that each member makes with one more word."""
    corpus = suggester.corpus
    neighbourhood = suggester.neighbourhood
    occurrences = suggester.describer.occurrences
    plain = function_words(corpus)
    asked = [(member, end) for member in sorted(members) for end in (0, -1)]
    queries = [f'"{member} *"' if end else f'"* {member}"' for member, end in asked]
    listings = corpus.client.phrases(queries=queries, limit=_NEIGHBOURS, match="exact")
    found = [
        (member, phrase["text"], phrase["text"].split()[end], phrase["count"], listing["count"])
        for (member, end), listing in zip(asked, listings, strict=True)
        for phrase in listing["phrases"]
        if phrase["count"] >= _LEAST_COUNT and phrase["text"].split()[end] not in plain
    ]
    terms: dict[str, list[str]] = {member: [] for member in members}
    added = suggester.real((word for _, _, word, _, _ in found if word.isalpha() and word[1:]), 1)
    frequency = dict(zip(added, occurrences(added), strict=True))
    for member, term, word, count, uses in found:
        listed = neighbourhood is not None and "n" in neighbourhood.wordnet.listed_as(term)
        if listed or (word in frequency and count > _STICKY * min(uses, frequency[word])):
            terms[member].append(term)
    return terms
