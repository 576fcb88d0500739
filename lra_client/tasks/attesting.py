"""What the corpus shows of a pair, for a person to check: a count, and its clearest passage."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from scipy.special import pdtrc

from lra_client.data.language import Language
from lra_client.data.pairs import Pair, normalise
from lra_client.data.responses import Count, Listing, MatchOptions, Passage, Phrase
from lra_client.measures.function_words import function_words
from lra_client.measures.hybrid.members import GAP
from lra_client.measures.lra.background import is_content_word
from lra_client.remote.corpus import Corpus
from lra_client.suggestions.names import starts_longer_name

# How much is read of each pair or word. More seldom changes what is chosen, and takes longer.
_PHRASES_READ = 200
_PASSAGES_READ = 20
_FORMS_READ = 12
_PHRASES_TRIED = 3
_CLOSE = 4
"""Words between the members. "X is the capital of Y" has as many."""
_CONTEXT = 12
"""Words on each side of a passage: about a line."""

# A phrase's clarity is the logarithm of its count, and these. They were set by reading the passages
# for the ten `tuning` relations of benchmarks/accuracy/find_relations.toml.
_TELLING_WORDS = 2
_FOR_A_TELLING_WORD = 4.0
_FOR_A_SHARED_PATTERN = 3.0
_FOR_GRAMMAR = 1.5
_ENOUGH_REPEATS = 20
"""Without a bound, the address "Lima, Peru" would outweigh any sentence about the two."""

# Words of one topic meet a few times as often as chance has it, with no relation between them.
_TOPICAL_LIFT = 3
_SIGNIFICANCE = 0.05
"""The customary level, for a Poisson test against that rate."""


class Wording(NamedTuple):
    """How a relation is put."""

    words: set[str]
    """The telling ones, such as "capital"."""
    patterns: dict[str, float]
    """Each order and the words between, with the share of the relation's pairs that have it."""


@dataclass(frozen=True)
class Attestation:
    """`count` is of the passages with both members, as the options `counted` ask for them."""

    count: int
    passage: Passage | None
    counted: MatchOptions
    attested: bool
    """Whether `passage` is evidence: a telling word joins the members in it, or they stand close
    together in sentences more often than chance explains."""


def reaches(corpus: Corpus, pairs: Sequence[Pair]) -> list[MatchOptions]:
    """How each pair is counted. Stems are matched, unless they would mostly find something else:
    two forms of one word, each beside itself, or "France" for "franc"."""
    members = sorted({member for pair in pairs for member in pair.words})
    queries = [f'"{member}"' for member in members]
    listings = corpus.client.phrases(queries=queries, limit=_FORMS_READ)
    language = corpus.language
    overshadowed = {
        member
        for member, forms in zip(members, listings, strict=True)
        if _is_overshadowed(member, forms, language)
    }

    def reach(pair: Pair) -> MatchOptions:
        alike = language.stem(pair.a) == language.stem(pair.b)
        exact = alike or not overshadowed.isdisjoint(pair.words)
        return {"min_gap": 0, "max_gap": GAP, "match": "exact" if exact else "stem"}

    return list(map(reach, pairs))


def _is_overshadowed(member: str, forms: Listing, language: Language) -> bool:
    others = (one for one in forms["phrases"] if not language.inflects(one["text"], member))
    return 2 * sum(one["count"] for one in others) > forms["count"]


def meetings(corpus: Corpus, pairs: Sequence[Pair], counted: Sequence[MatchOptions]) -> list[int]:
    counts: dict[int, Count] = {}
    for match in ("stem", "exact"):
        if places := [at for at, options in enumerate(counted) if options["match"] == match]:
            answers = corpus.client.count([pairs[at] for at in places], **counted[places[0]])
            counts |= dict(zip(places, answers, strict=True))
    return [counts[at]["count"] for at in range(len(pairs))]


def attest(corpus: Corpus, pairs: Sequence[Pair], wordings: Sequence[Wording]) -> list[Attestation]:
    """Each with its clearest passage: a frequent phrase that is worded as its relation is."""
    counted = reaches(corpus, pairs)
    counts = meetings(corpus, pairs, counted)
    close = _close_phrases(corpus, pairs, counted)
    corpus.frequencies([member for pair in pairs for member in pair.words])  # In one request.
    found = []
    for pair, options, count, phrases, wording in zip(
        pairs, counted, counts, close, wordings, strict=True
    ):
        ranked = sorted(
            phrases, key=partial(_clarity, wording, function_words(corpus)), reverse=True
        )
        passage, attested = _clearest(corpus, pair, ranked, wording)
        if passage is None and count:
            passage = _distant_passage(corpus, pair, options)
        found.append(Attestation(count, passage, options, attested))
    return found


class _Evidence(NamedTuple):
    passage: Passage | None
    attested: bool


def _clearest(corpus: Corpus, pair: Pair, phrases: list[Phrase], wording: Wording) -> _Evidence:
    """The first passage of these phrases in which neither member only starts a longer name."""
    fallback = None
    for phrase in phrases[:_PHRASES_TRIED]:
        is_told = not wording.words.isdisjoint(phrase["between"])
        for passage in _passages_of(corpus, phrase):
            if not any(starts_longer_name(passage, member) for member in pair.words):
                close_meetings = sum(one["count"] for one in phrases)
                return _Evidence(passage, is_told or _beats_chance(corpus, pair, close_meetings))
            fallback = fallback or passage
    return _Evidence(fallback, attested=False)


def shared_wording(corpus: Corpus, pairs: Sequence[Pair]) -> Wording:
    """What these pairs have in common between their members."""
    close = _close_phrases(corpus, pairs, reaches(corpus, pairs))
    plain = function_words(corpus)
    repeats: dict[str, list[int]] = defaultdict(list)
    for phrases in close:
        own = Counter[str]()
        for phrase in phrases:
            own.update(dict.fromkeys({*phrase["between"]} - plain, phrase["count"]))
        for word, count in own.items():
            repeats[word].append(count)
    shared = sorted(word for word, counts in repeats.items() if len(counts) > 1)
    shared.sort(key=lambda word: -sum(map(math.log1p, repeats[word])))
    frequencies = zip(shared, corpus.frequencies(shared), strict=True)
    words = [word for word, frequency in frequencies if is_content_word(frequency, corpus)]
    uses = Counter(pattern for phrases in close for pattern in {*map(_pattern, phrases)})
    shares = {pattern: count / len(pairs) for pattern, count in uses.items() if count > 1}
    return Wording({*words[:_TELLING_WORDS]}, shares)


def _pattern(phrase: Phrase) -> str:
    return " ".join([phrase["order"], *phrase["between"]])


def _close_phrases(
    corpus: Corpus, pairs: Sequence[Pair], counted: Sequence[MatchOptions]
) -> list[list[Phrase]]:
    """Those within a sentence that join the members themselves, or their inflections."""
    found: list[list[Phrase]] = [[] for _ in pairs]
    for match in ("stem", "exact"):
        places = [at for at, options in enumerate(counted) if options["match"] == match]
        close: MatchOptions = {"min_gap": 0, "max_gap": _CLOSE, "within": "sentence"}
        close["match"] = "stem" if match == "stem" else "exact"
        listings = corpus.client.phrases([pairs[at] for at in places], limit=_PHRASES_READ, **close)
        for at, listing in zip(places, listings, strict=True):
            joins = partial(_joins, pairs[at], corpus.language)
            found[at] = [phrase for phrase in listing["phrases"] if joins(phrase["text"])]
    return found


def _joins(pair: Pair, language: Language, text: str) -> bool:
    """Whether `text` starts with one member and ends with the other, and not with a look-alike."""
    words = text.split()
    return any(
        language.inflects(" ".join(words[: first.count(" ") + 1]), first)
        and language.inflects(" ".join(words[-last.count(" ") - 1 :]), last)
        for first, last in (pair.words, pair.words[::-1])
    )


def _clarity(wording: Wording, plain: Set[str], phrase: Phrase) -> float:
    """A list of like things, joined by "and" or by commas, says least of how they are related."""
    between = {*phrase["between"]}
    clarity = math.log(min(phrase["count"], _ENOUGH_REPEATS))
    clarity += _FOR_A_TELLING_WORD * min(len(between & wording.words), _TELLING_WORDS)
    if between.isdisjoint(("and", "or")):
        clarity += _FOR_GRAMMAR * (not between.isdisjoint(plain))
        clarity += _FOR_A_SHARED_PATTERN * wording.patterns.get(_pattern(phrase), 0)
    return clarity


def _beats_chance(corpus: Corpus, pair: Pair, close_meetings: int) -> bool:
    places = 2 * (_CLOSE + 1)
    by_chance = places * math.prod(corpus.frequencies(pair.words)) / corpus.info["words"]
    return bool(pdtrc(close_meetings - 1, _TOPICAL_LIFT * by_chance) < _SIGNIFICANCE)


def _passages_of(corpus: Corpus, phrase: Phrase) -> list[Passage]:
    page = corpus.client.passages(
        query=f'"{phrase["text"]}"',
        match="exact",
        within="sentence",
        limit=_PHRASES_TRIED,
        context=_CONTEXT,
        fields=_gives_fields(corpus),
    )
    return page["passages"]


def _distant_passage(corpus: Corpus, pair: Pair, counted: MatchOptions) -> Passage | None:
    """The shortest of the first few."""
    page = corpus.client.passages(
        pair, limit=_PASSAGES_READ, context=_CONTEXT, fields=_gives_fields(corpus), **counted
    )
    joins = partial(_joins, pair, corpus.language)
    own = [passage for passage in page["passages"] if joins(normalise(passage["match"]))]
    return min(own, key=lambda passage: len(passage["match"]), default=None)


def _gives_fields(corpus: Corpus) -> bool:
    """The releases that say their language also give a passage's fields."""
    return "language" in corpus.info
