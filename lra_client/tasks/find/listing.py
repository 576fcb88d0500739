"""From judged pairs to results: whole terms, each new and attested, and none twice."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

from scipy.special import expit

from lra_client.data.language import Language
from lra_client.data.pairs import Pair, Words
from lra_client.suggestions.spelling import change_of
from lra_client.suggestions.terms import whole_terms
from lra_client.tasks.complete import Completer
from lra_client.tasks.evidence import attest, meetings, telling_words
from lra_client.tasks.find.gathering import Odds
from lra_client.tasks.find.search import Found, Search

FLOOR = 0.05
"""A pair whose score is below this is not a result."""
# What is taken from the log odds for each better pair with the same second member.
_REPEAT = 0.7
_TELLING_PAIRS = 10


def list_found(
    completer: Completer, examples: tuple[Words, ...], odds: Odds, search: Search
) -> list[Found]:
    corpus = completer.measure.corpus
    kept = list(
        islice((pair for pair in odds if expit(odds[pair]) >= FLOOR), 10 + 2 * search.limit)
    )
    # A change of spelling is a relation between single words.
    spelt = 2 * sum(change_of(pair) is not None for pair in examples) > len(examples)
    whole = whole_terms(
        completer.suggester, kept, () if spelt else (1,) if search.fixed else (0, 1)
    )
    pairs = [completer.pair(words) for words in whole]
    ranked = _varied(
        pairs, map(odds.__getitem__, kept), meetings(corpus, pairs), search, corpus.language
    )
    telling = telling_words(corpus, [*search.examples, *pairs[:_TELLING_PAIRS]])
    seen = attest(corpus, list(ranked), [telling] * len(ranked))
    return [
        Found(pair, score, own.count, own.passage, own.counted)
        for (pair, score), own in zip(ranked.items(), seen, strict=True)
        if own.passage
    ]


def _varied(
    pairs: Sequence[Pair],
    odds: Iterable[float],
    counts: Sequence[int],
    search: Search,
    language: Language,
) -> dict[Pair, float]:
    """Each new, attested pair once, and each first member once unless a side is fixed."""
    seen = {_sense(pair, language) for pair in (*search.examples, *search.counter_examples)}
    firsts = {language.stem(pair.a) for pair in search.examples}
    seconds = Counter[str]()
    nested = any(map(_nested, search.examples))
    ranked = []
    for pair, own, count in zip(pairs, odds, counts, strict=True):
        new = _sense(pair, language) not in seen and (
            search.fixed or language.stem(pair.a) not in firsts
        )
        if count and new and (nested or not _nested(pair)):
            repeats = 0 if search.fixed else seconds[language.stem(pair.b)]
            ranked.append((pair, round(float(expit(own - _REPEAT * repeats)), 6)))
            seen.add(_sense(pair, language))
            firsts.add(language.stem(pair.a))
            seconds[language.stem(pair.b)] += 1
    ranked.sort(key=lambda one: (-one[1], one[0]))
    return {pair: score for pair, score in ranked[: search.limit] if score >= FLOOR}


def _sense(pair: Pair, language: Language) -> frozenset[str]:
    """Alike for a pair, its other forms and its reversal."""
    return frozenset(map(language.stem, pair.words))


def _nested(pair: Pair) -> bool:
    """Whether the members share a word, as "yellow fever" and "fever" do."""
    return not set(pair.a.split()).isdisjoint(pair.b.split())
