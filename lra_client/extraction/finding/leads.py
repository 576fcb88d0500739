"""Asking the server for sentences that resemble the examples, or the best finds."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import log
from typing import Self

from lra_client.data.pairs import normalise
from lra_client.data.responses import Info, Sentence
from lra_client.extraction.encoding.tokens import Span, Tokens
from lra_client.extraction.finding.examples import phrase_query
from lra_client.extraction.reading.spans import FUNCTION_WORDS
from lra_client.remote.client import Client

# What a word says of the relation, by where it stands.
_BETWEEN = 1.0
_MEMBER = 0.6
_BESIDE = 0.6
_ELSEWHERE = 0.25
_BESIDE_TOKENS = 3
_SHORT_GAP = 4  # The words of a longer gap share the weight of so many.

_QUERY_WORDS = 8
_SHARED_WORDS = 16
_PATTERN_WORDS = 4
_SIMILAR_WORDS = 8
_COMMONEST = 2e-3  # A word with a greater share of the corpus is slow to search for, and idle.
_MOST_PASSAGES = 200_000  # A phrase with more is not sampled.
# How many paragraphs or sentences each kind of request brings.
_HITS_A_LEAD = 25
_SHARED_HITS = 300
_SENTENCES_A_PATTERN = 60
_SENTENCES_A_MEMBER = 12
_SENTENCES_A_QUESTION = 2000


@dataclass(frozen=True)
class Lead:
    """A pair in its sentence, with the chance that it is right."""

    tokens: Tokens
    first: Span
    second: Span
    chance: float

    def text(self, span: Span) -> str:
        return normalise(" ".join(self.tokens.words[slice(*span)]))

    @property
    def gap(self) -> Span:
        return min(self.first[1], self.second[1]), max(self.first[0], self.second[0])

    def token_weights(self) -> list[float]:
        left, right = sorted([self.first, self.second])
        weights = [_ELSEWHERE] * len(self.tokens.words)
        spread = min(_SHORT_GAP / max(right[0] - left[1], 1), 1) ** 0.5
        for (start, stop), weight in (
            ((max(left[0] - _BESIDE_TOKENS, 0), right[1] + _BESIDE_TOKENS), _BESIDE),
            (self.gap, max(_BETWEEN * spread, _BESIDE)),
            (left, _MEMBER),
            (right, _MEMBER),
        ):
            weights[start:stop] = [weight] * len(weights[start:stop])
        return weights

    def word_weights(self) -> dict[str, float]:
        weights: dict[str, float] = {}
        for token, weight in zip(self.tokens.words, self.token_weights(), strict=True):
            for word in normalise(token).split():
                if word not in FUNCTION_WORDS:
                    weights[word] = max(weight, weights.get(word, 0))
        return weights


class Searcher:
    """It remembers what it has asked, so that each call brings only what is new."""

    def __init__(self, client: Client, info: Info) -> None:
        self._client = client
        self._info = info
        self._counts: dict[str, int] = {}
        self._asked: set[tuple[str, str]] = set()
        self._paragraphs: set[tuple[int, int]] = set()

    def __copy__(self) -> Self:
        """One that can fail half way without this one's forgetting to ask again."""
        twin = type(self)(self._client, self._info)
        twin._counts = self._counts
        twin._asked = set(self._asked)
        twin._paragraphs = set(self._paragraphs)
        return twin

    def around(self, leads: Sequence[Lead], new: Sequence[Lead]) -> list[Sentence]:
        """By the words that all leads share, and the contexts, patterns and members of `new`."""
        self._count(word for lead in leads for word in lead.word_weights())
        members = [lead.text(span) for lead in new for span in (lead.first, lead.second)]
        patterns = [
            pattern
            for lead in new
            if 0 < len(words := (pattern := lead.text(lead.gap)).split()) <= _PATTERN_WORDS
            and not FUNCTION_WORDS.issuperset(words)
        ]
        contexts = [self._telling(lead.word_weights(), _QUERY_WORDS) for lead in new]
        return [
            *self._ranked([self._shared(leads)], _SHARED_HITS),
            *self._ranked(contexts, _HITS_A_LEAD),
            *self._holding(patterns, _SENTENCES_A_PATTERN),
            *self._holding([*members, *self._similar(members)], _SENTENCES_A_MEMBER),
        ]

    def naming(self, members: Sequence[str], leads: Sequence[Lead]) -> list[Sentence]:
        """Sentences that hold the members: a sample, and those with each telling word too."""
        self._count(word for lead in leads for word in lead.word_weights())
        named = " ^ ".join(map(phrase_query, members))
        telling = [f"{named} ^ {phrase_query(word)}" for word in self._shared(leads).split()]
        return [
            *self._sampled([named], _SENTENCES_A_QUESTION),
            *self._sampled(telling, _SENTENCES_A_PATTERN),
        ]

    def _count(self, phrases: Iterable[str]) -> None:
        new = sorted(set(phrases) - self._counts.keys())
        counted = self._client.count(queries=map(phrase_query, new))
        self._counts.update(zip(new, (one["count"] for one in counted), strict=True))

    def _telling(self, weights: dict[str, float], most: int) -> str:
        """The words that best find more: rare enough to tell, yet used beyond their sentence."""
        size = self._info["words"]
        worth = {
            word: weight * log(size / count) * count / (count + 3)
            for word, weight in weights.items()
            if 1 < (count := self._counts[word]) <= max(_COMMONEST * size, 2000)
        }
        return " ".join(sorted(sorted(worth, key=worth.__getitem__, reverse=True)[:most]))

    def _shared(self, leads: Sequence[Lead]) -> str:
        totals: dict[str, float] = defaultdict(float)
        for lead in leads:
            for word, weight in lead.word_weights().items():
                totals[word] += lead.chance * weight
        return self._telling(totals, _SHARED_WORDS)

    def _similar(self, members: Sequence[str]) -> list[str]:
        if not self._info["thesaurus"]:
            return []
        heads = self._new("similar", (member.rpartition(" ")[2] for member in members))
        limit = max(_SIMILAR_WORDS * 10 // max(len(heads), 10), 1)
        return [one["word"] for own in self._client.similar(heads, limit=limit) for one in own]

    def _new(self, kind: str, queries: Iterable[str]) -> list[str]:
        new = [q for q in dict.fromkeys(queries) if q and (kind, q) not in self._asked]
        self._asked.update((kind, query) for query in new)
        return new

    def _ranked(self, queries: Iterable[str], limit: int) -> list[Sentence]:
        asked = self._new("search", queries)
        places = [
            (hit["document"]["number"], hit["paragraph"])
            for page in self._client.search_batch(asked, limit=limit, total=False, text=False)
            for hit in page["hits"]
        ]
        new = [place for place in dict.fromkeys(places) if place not in self._paragraphs]
        self._paragraphs.update(new)
        return [one for own in self._client.sentences_of(new) for one in own]

    def _holding(self, phrases: Sequence[str], limit: int) -> list[Sentence]:
        phrases = [phrase for phrase in phrases if 0 < len(phrase.split()) <= _QUERY_WORDS]
        self._count(phrases)
        wanted = [phrase for phrase in phrases if 0 < self._counts[phrase] <= _MOST_PASSAGES]
        return self._sampled(map(phrase_query, wanted), limit)

    def _sampled(self, queries: Iterable[str], limit: int) -> list[Sentence]:
        new = self._new(f"sample of {limit}", queries)
        samples = self._client.sentences_with(new, limit=limit, within="sentence")
        return [one for sample in samples for one in sample["sentences"]]
