"""What the corpus shows of a pair, for a person to check: a count, a passage, its phrases."""

import logging
import math
from collections import Counter
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from functools import partial

from lra_client.data.explanation import Explanation, Joining, Occurrence, fill
from lra_client.data.language import Language
from lra_client.data.pairs import Pair
from lra_client.data.responses import Count, Listing, MatchOptions, Passage, Phrase
from lra_client.measures.base import Measure
from lra_client.measures.function_words import function_words
from lra_client.measures.hybrid.members import GAP
from lra_client.measures.lra.background import is_content_word
from lra_client.remote.corpus import Corpus

_PHRASES_READ = 200
_CLOSE = 4
_TELLING_WORDS = 2
_PHRASES_SHOWN = 3
_WORDS_NAMED = 10
_CONTEXT = 12

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Attestation:
    """`count` is of the passages with both members, as the options `counted` ask for them."""

    count: int
    passage: Passage | None
    counted: MatchOptions


def reach(pair: Pair, language: Language) -> MatchOptions:
    """Two forms of one word are matched exactly, or each would be found beside itself."""
    return {
        "min_gap": 0,
        "max_gap": GAP,
        "match": "exact" if language.stem(pair.a) == language.stem(pair.b) else "stem",
    }


def meetings(corpus: Corpus, pairs: Sequence[Pair]) -> list[int]:
    counts: dict[Pair, Count] = {}
    for match in ("stem", "exact"):
        if own := [pair for pair in pairs if reach(pair, corpus.language)["match"] == match]:
            counts |= dict(
                zip(own, corpus.client.count(own, **reach(own[0], corpus.language)), strict=True)
            )
    return [counts[pair]["count"] for pair in pairs]


def attest(corpus: Corpus, pairs: Sequence[Pair], telling: Sequence[set[str]]) -> list[Attestation]:
    """Each with its clearest passage: a frequent phrase, with the telling words if one has them."""
    client = corpus.client
    listings = _close_phrases(corpus, pairs)
    found = []
    for pair, count, listing, wanted in zip(
        pairs, meetings(corpus, pairs), listings, telling, strict=True
    ):
        counted = reach(pair, corpus.language)
        if phrase := max(
            listing["phrases"], key=partial(_clarity, wanted, function_words(corpus)), default=None
        ):
            page = client.passages(
                query=f'"{phrase["text"]}"',
                match="exact",
                within="sentence",
                limit=1,
                context=_CONTEXT,
            )
        else:
            page = client.passages(pair, limit=min(count, 1), context=_CONTEXT, **counted)
        found.append(Attestation(count, next(iter(page["passages"]), None), counted))
    return found


def telling_words(corpus: Corpus, pairs: Sequence[Pair]) -> set[str]:
    """The content words that most of these pairs have between their members, such as "capital"."""
    votes = Counter(
        word
        for listing in _close_phrases(corpus, pairs)
        for word in sorted(
            {w for one in listing["phrases"] for w in one["between"]} - function_words(corpus)
        )
    )
    shared = [word for word, count in votes.most_common() if count > 1]
    frequencies = zip(shared, corpus.frequencies(shared), strict=True)
    return set([word for word, n in frequencies if is_content_word(n, corpus)][:_TELLING_WORDS])


def _close_phrases(corpus: Corpus, pairs: Sequence[Pair]) -> list[Listing]:
    return corpus.client.phrases(
        pairs, limit=_PHRASES_READ, min_gap=1, max_gap=_CLOSE, match="exact", within="sentence"
    )


def _clarity(telling: set[str], plain: Set[str], phrase: Phrase) -> float:
    """A list of like things, joined by "and" or by commas, says least of how they are related."""
    between = {*phrase["between"]}
    worded = len(between & plain) > 0 and between.isdisjoint(("and", "or"))
    return math.log(phrase["count"]) + 3 * min(len(between & telling), 2) + 1.5 * worded


def lacking(corpus: Corpus, members: Iterable[str]) -> set[str]:
    """The members that the corpus does not have. The first few are named, with near spellings."""
    asked = list(dict.fromkeys(members))
    missing = [m for m, count in zip(asked, corpus.frequencies(asked), strict=True) if not count]
    for member in missing[:_WORDS_NAMED]:
        log.warning("%s", " ".join(corpus.notes(member)) or f'The corpus does not have "{member}".')
    if len(missing) > _WORDS_NAMED:
        log.warning("The corpus lacks %d more of the words.", len(missing) - _WORDS_NAMED)
    return set(missing)


def warn_of_unseen_form(corpus: Corpus, word: str) -> None:
    """A slip such as "swimm" can share its stem with words that the corpus has."""
    for note in corpus.notes(word, "exact"):
        log.warning("%s Other words with its stem are used for it.", note)


def explain(measure: Measure, left: Pair, right: Pair, patterns: int, passages: int) -> Explanation:
    """The measure's reasons. With passages, each pair's commonest phrases are shown as well."""
    explanation = measure.explain(left, right, max(patterns, 0))
    corpus = measure.corpus
    if passages <= 0:
        return explanation

    def shown(pattern: str, occurrence: Occurrence) -> Occurrence:
        query = f'"{fill(pattern, occurrence.pair)}"'
        found = corpus.client.passages(query=query, limit=passages)
        return replace(occurrence, passages=tuple(found["passages"]))

    shares = (
        replace(share, occurrences=tuple(shown(share.pattern, o) for o in share.occurrences))
        for share in explanation.patterns
    )
    phrases = (
        Joining(pair=pair, text=text, count=count)
        for pair in dict.fromkeys((left, right))
        for text, count in corpus.written_phrases(pair.words, _PHRASES_SHOWN)
    )
    return replace(explanation, patterns=tuple(shares), phrases=tuple(phrases))
