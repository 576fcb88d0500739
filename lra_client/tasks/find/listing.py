"""From judged pairs to results: whole terms, each new and met in the corpus, and none twice."""

from collections import Counter
from itertools import islice

from scipy.special import expit

from lra_client.data.pairs import Pair, Words
from lra_client.measures.ensemble.measure import Ensemble
from lra_client.suggestions.spelling import change_of, changed
from lra_client.suggestions.terms import whole_terms
from lra_client.tasks.attesting import attest, meetings, reaches, shared_wording
from lra_client.tasks.complete import Completer
from lra_client.tasks.find.gathering import Odds
from lra_client.tasks.find.sameness import Sameness
from lra_client.tasks.find.search import Found, Origin, Search

FLOOR = 0.05
"""A pair whose score is below this is not a result."""
_REPEAT = 0.7
"""What is taken from the log odds for each better pair with the same second member. It halves the
odds, so that one "tree" or "dollar" does not fill the list."""
# About half of the judged pairs repeat a better one, or never meet.
_CANDIDATES_A_RESULT = 2
_SPARE_CANDIDATES = 10
_TELLING_PAIRS = 10
"""The best pairs are mostly right, and so many show which words join them."""


def list_found(
    completer: Completer, examples: tuple[Words, ...], odds: Odds, search: Search
) -> list[Found]:
    corpus = completer.measure.corpus
    wanted = _SPARE_CANDIDATES + _CANDIDATES_A_RESULT * search.limit
    kept = list(islice((pair for pair in odds if expit(odds[pair]) >= FLOOR), wanted))
    # A change of spelling is a relation between single words.
    spelt = 2 * sum(change_of(pair) is not None for pair in examples) > len(examples)
    whole = whole_terms(
        completer.suggester, examples, kept, () if spelt else (1,) if search.fixed else (0, 1)
    )
    pairs = [completer.pair(words) for words in whole]
    met: dict[Pair, float] = {}
    counts = meetings(corpus, pairs, reaches(corpus, pairs))
    for pair, words, count in zip(pairs, kept, counts, strict=True):
        if count:
            met.setdefault(pair, odds[words])
    ranked = _varied(completer, met, search)
    wording = shared_wording(corpus, [*search.examples, *pairs[:_TELLING_PAIRS]])
    seen = attest(corpus, list(ranked), [wording] * len(ranked))
    taught = _taught(completer)
    found = []
    for (pair, score), own in zip(ranked.items(), seen, strict=True):
        if own.passage:
            origin: Origin = "corpus" if own.attested else _origin(completer, pair, search)
            origin = "inventory" if frozenset(pair.words) in taught else origin
            found.append(
                Found(pair, score, own.count, own.passage, own.counted, own.attested, origin)
            )
    return found


def _varied(completer: Completer, odds: dict[Pair, float], search: Search) -> dict[Pair, float]:
    """Each new pair once, and each first member once unless a side is fixed."""
    stem = completer.measure.corpus.language.stem
    sameness = Sameness(completer.suggester)
    given = [*search.examples, *search.counter_examples]
    nested = any(sameness.overlaps(one) or change_of(one.words) for one in search.examples)
    firsts: set[str] = set()
    seconds = Counter[str]()
    scores: dict[Pair, float] = {}
    for pair, own in odds.items():
        repeated = any(sameness.restates(pair, other) for other in given)
        repeated |= any(_stems(pair, completer) == _stems(other, completer) for other in scores)
        if not search.fixed:
            repeated |= stem(pair.a) in firsts
            repeated |= any(sameness.is_same(pair.a, example.a) for example in search.examples)
        if not repeated and (nested or not sameness.overlaps(pair)):
            repeats = 0 if search.fixed else seconds[stem(pair.b)]
            scores[pair] = round(float(expit(own - _REPEAT * repeats)), 6)
            firsts.add(stem(pair.a))
            seconds[stem(pair.b)] += 1
    ranked = sorted(scores.items(), key=lambda one: (-one[1], one[0]))
    return {pair: score for pair, score in ranked[: search.limit] if score >= FLOOR}


def _stems(pair: Pair, completer: Completer) -> frozenset[str]:
    """Alike for a pair, its other forms and its reversal."""
    return frozenset(map(completer.measure.corpus.language.stem, pair.words))


def _taught(completer: Completer) -> set[frozenset[str]]:
    """The pairs that the measure has learnt from, and so scores well whatever the corpus says."""
    measure = completer.measure
    relations = measure.inventory if isinstance(measure, Ensemble) else ()
    return {frozenset(pair) for relation in relations for pair in relation.pairs}


def _origin(completer: Completer, pair: Pair, search: Search) -> Origin:
    """Of a pair that the corpus does not attest."""
    if pair.b in changed(pair.a, tuple(example.words for example in search.examples)):
        return "spelling"
    neighbourhood = completer.suggester.neighbourhood
    return "wordnet" if neighbourhood and neighbourhood.ties(pair.words) else "thesaurus"
