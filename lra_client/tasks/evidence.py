"""The words that the corpus lacks, and the phrases and passages behind a similarity."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from lra_client.data.explanation import Explanation, Joining, Occurrence, fill
from lra_client.data.pairs import Pair
from lra_client.measures.base import Measure
from lra_client.remote.corpus import Corpus

# As many as a person takes in at a glance.
_PHRASES_SHOWN = 3
_WORDS_NAMED = 10

log = logging.getLogger(__name__)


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
