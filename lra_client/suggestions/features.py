"""A proposed pair C:D beside its examples A:B, as numbers. None says where D was proposed."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lra_client.data.language import Language
from lra_client.data.pairs import Words
from lra_client.data.vectors import Vectors, row_dots, unit
from lra_client.measures.hybrid.members import GAP, bond, letter_grams
from lra_client.remote.corpus import Corpus
from lra_client.storage.memo import Memo
from lra_client.suggestions.neighbourhood import Neighbourhood, Ties, agreement
from lra_client.suggestions.spelling import change_of, changed

_SPACES = "function", "kind", "domain"
_WORDS_KEPT = 30_000
_PAIRS_KEPT = 200_000
_CLOSE = 3
"""The widest gap at which two words count as joined by a phrase, as in the paper."""

# These bring features to about the range from 0 to 1. The ranker was fitted with them.
_COUNT_SCALE = 4
_FREQUENCY_SCALE = 5
_LENGTH_SCALE = 2
_RARE_WORD = 5
"""Added to a word's frequency, so that one meeting of two rare words is not a large share."""
_MOST_AGREEMENT = 2
_AFFIX_LENGTHS = 1, 2, 3, 4

_OF_ONE_PAIR = (
    *(f"cosine_by_{space}" for space in (*_SPACES, "polarity", "letters")),
    "close_in_order",
    "close_reversed",
    "meetings",
    "association",
    "meetings_of_first",
    "meetings_of_second",
    "frequency_of_first",
    "frequency_of_second",
    "share_of_its_stem",
    "length_of_second",
    "same_stem",
    "same_initial",
    "common_start",
    "several_words",
)
WORDNET_FEATURES = (
    "has_wordnet",
    "fields_of_d_and_b",
    "fields_of_c_and_a",
    "fields_of_c_and_b",
    "inflects",
    "examples_inflect",
    "links_agree",
    "strongest_link",
    "examples_strongest_link",
    "is_lemma",
    "examples_are_lemmas",
    "parts_of_speech_agree",
)
"""All 0 without WordNet."""
FEATURES = (
    *_OF_ONE_PAIR,
    *(f"examples_{name}" for name in _OF_ONE_PAIR),
    *(f"difference_in_{name}" for name in _OF_ONE_PAIR),
    "number_of_examples",
    *(
        f"{likeness}_by_{space}"
        for space in (*_SPACES, "letters")
        for likeness in ("d_to_b", "d_to_nearest_b", "d_to_a", "offset", "c_to_a", "c_to_b")
    ),
    "respelt_as_examples",
    "examples_are_respelt",
    "prefix_of_a_b",
    "suffix_of_a_b",
    "stem_of_an_a",
    "stem_of_a_b",
    "is_a_b",
    *WORDNET_FEATURES,
)
"""The columns of `Describer.describe`."""

_Columns = dict[str, ArrayLike]
"""Each has a value for every proposal, or one for them all."""


class _Words(NamedTuple):
    """A row for each word."""

    function: Vectors
    kind: Vectors
    domain: Vectors
    polarity: Vectors
    letters: Vectors
    frequency: Vectors
    """Of the stem, and of this very form."""


class Describer:
    def __init__(self, corpus: Corpus, neighbourhood: Neighbourhood | None) -> None:
        self._corpus = corpus
        self._neighbourhood = neighbourhood
        self.occurrences = Memo(self._count_forms, 10 * _WORDS_KEPT)
        self._word_rows = Memo(self._fetch_words, _WORDS_KEPT)
        self._meetings = Memo(self._count_meetings, _PAIRS_KEPT)

    def _count_forms(self, words: list[str]) -> Iterable[int]:
        answers = self._corpus.client.count(queries=[f'"{w}"' for w in words], match="exact")
        return (answer["count"] for answer in answers)

    def _fetch_words(self, words: list[str]) -> Iterator[tuple[Vectors, ...]]:
        nothing = np.zeros((len(words), 0), np.float32)
        spaces = self._corpus.spaces(words) if self._corpus.info["thesaurus"] else {}
        vectors = (spaces.get(name, nothing) for name in (*_SPACES, "polarity"))
        counts = np.column_stack([self._corpus.frequencies(words), self.occurrences(words)])
        letters = unit(np.array([letter_grams(word) for word in words]))
        return zip(*vectors, letters, counts, strict=True)

    def _count_meetings(self, pairs: list[Words]) -> Iterable[tuple[int, int, int]]:
        count = self._corpus.client.count
        close = count(pairs, min_gap=0, max_gap=_CLOSE, match="exact")
        wide = count(pairs, min_gap=0, max_gap=GAP)
        return ((c["a_first"], c["b_first"], w["count"]) for c, w in zip(close, wide, strict=True))

    def words(self, words: Sequence[str]) -> _Words:
        return _Words(*map(np.array, zip(*self._word_rows(words), strict=True)))

    def fetch(self, pairs: Sequence[Words]) -> None:
        """In a few large requests, what many calls of `describe` will need."""
        self._word_rows([word for pair in pairs for word in pair])
        self._meetings(pairs)

    def describe(self, examples: tuple[Words, ...], given: str, words: Sequence[str]) -> Vectors:
        """A row for each word, as the second member beside `given`."""
        pairs = [*examples, *((given, word) for word in words)]
        first = self.words([a for a, _ in pairs])
        second = self.words([b for _, b in pairs])
        n = len(examples)
        columns: _Columns = {"number_of_examples": np.log(n)}
        for name, values in self._of_each_pair(pairs, first, second).items():
            own = np.asarray(values, float)
            usual = own[:n].mean()
            columns[name] = own[n:]
            columns[f"examples_{name}"] = usual
            columns[f"difference_in_{name}"] = np.abs(own[n:] - usual)
        columns |= _by_vectors(first, second, n)
        columns |= _by_spelling(examples, given, words, self._corpus.language)
        columns |= self._by_wordnet(examples, given, words)
        ordered = np.broadcast_arrays(*(np.asarray(columns[name]) for name in FEATURES))
        return np.column_stack(ordered).astype(np.float32)

    def _of_each_pair(self, pairs: Sequence[Words], first: _Words, second: _Words) -> _Columns:
        """What can be said of a pair without another."""
        in_order, turned, meetings = np.array(self._meetings(pairs), float).T
        size = max(self._corpus.info["words"], 1)
        stem = self._corpus.language.stem
        ours = first.frequency[:, 0]
        theirs, form = second.frequency.T
        cosines: _Columns = {
            f"cosine_by_{space}": row_dots(getattr(first, space), getattr(second, space))
            for space in (*_SPACES, "polarity", "letters")
        }
        return cosines | {
            "close_in_order": np.log1p(in_order) / _COUNT_SCALE,
            "close_reversed": np.log1p(turned) / _COUNT_SCALE,
            "meetings": np.log1p(meetings) / _COUNT_SCALE,
            "association": bond(meetings, ours, theirs, size),
            "meetings_of_first": np.sqrt(meetings / (ours + _RARE_WORD)).clip(max=1),
            "meetings_of_second": np.sqrt(meetings / (theirs + _RARE_WORD)).clip(max=1),
            "frequency_of_first": np.log((ours + 1) * 1e6 / size) / _FREQUENCY_SCALE,
            "frequency_of_second": np.log((form + 1) * 1e6 / size) / _FREQUENCY_SCALE,
            "share_of_its_stem": (form + 1) / (theirs + 1),
            "length_of_second": np.log([len(b) for _, b in pairs]) / _LENGTH_SCALE,
            "same_stem": [stem(a) == stem(b) for a, b in pairs],
            "same_initial": [a[0] == b[0] for a, b in pairs],
            "common_start": [_common_start(a, b) / len(a) for a, b in pairs],
            "several_words": [" " in b for _, b in pairs],
        }

    def _by_wordnet(
        self, examples: tuple[Words, ...], given: str, words: Sequence[str]
    ) -> _Columns:
        if (neighbourhood := self._neighbourhood) is None:
            return dict.fromkeys(WORDNET_FEATURES, 0.0)
        wanted = list(map(neighbourhood.ties, examples))
        ties = [neighbourhood.ties((given, word)) for word in words]
        firsts = [neighbourhood.classes(a).fields for a, _ in examples]
        seconds = [neighbourhood.classes(b).fields for _, b in examples]
        listed = [neighbourhood.classes(b).parts for _, b in examples]
        parts = [neighbourhood.classes(word).parts for word in words]
        agreements = [sum(agreement(own, one) for one in wanted) / len(wanted) for own in ties]
        return {
            "has_wordnet": 1.0,
            "fields_of_d_and_b": [
                _share(neighbourhood.classes(word).fields, seconds) for word in words
            ],
            "fields_of_c_and_a": _share(neighbourhood.classes(given).fields, firsts),
            "fields_of_c_and_b": _share(neighbourhood.classes(given).fields, seconds),
            "inflects": list(map(_inflects, ties)),
            "examples_inflect": fmean(map(_inflects, wanted)),
            "links_agree": np.minimum(agreements, _MOST_AGREEMENT),
            "strongest_link": [max(own.values(), default=0) for own in ties],
            "examples_strongest_link": fmean(max(one.values(), default=0) for one in wanted),
            "is_lemma": list(map(bool, parts)),
            "examples_are_lemmas": fmean(map(bool, listed)),
            "parts_of_speech_agree": [_share(own, listed) for own in parts],
        }


def _by_vectors(first: _Words, second: _Words, examples: int) -> _Columns:
    """The first rows are those of the examples."""
    columns: _Columns = {}
    for space in (*_SPACES, "letters"):
        a, c = np.split(getattr(first, space), [examples])
        b, d = np.split(getattr(second, space), [examples])
        d_to_each_b = d @ b.T
        columns |= {
            f"d_to_b_by_{space}": d_to_each_b.mean(axis=1),
            f"d_to_nearest_b_by_{space}": d_to_each_b.max(axis=1),
            f"d_to_a_by_{space}": d @ a.mean(axis=0),
            f"offset_by_{space}": unit(d - c) @ unit(b - a).mean(axis=0),
            f"c_to_a_by_{space}": c @ a.mean(axis=0),
            f"c_to_b_by_{space}": c @ b.mean(axis=0),
        }
    return columns


def _by_spelling(
    examples: tuple[Words, ...], given: str, words: Sequence[str], language: Language
) -> _Columns:
    forms = changed(given, examples)
    seconds = [b for _, b in examples]
    first_stems = {language.stem(a) for a, _ in examples}
    second_stems = set(map(language.stem, seconds))

    def shared(edges: Sequence[slice]) -> list[float]:
        affixes = {b[edge] for b in seconds for edge in edges}
        return [sum(word[edge] in affixes for edge in edges) / len(edges) for word in words]

    return {
        "respelt_as_examples": [forms.get(word, 0) for word in words],
        "examples_are_respelt": fmean(change_of(example) is not None for example in examples),
        "prefix_of_a_b": shared([slice(length) for length in _AFFIX_LENGTHS]),
        "suffix_of_a_b": shared([slice(-length, None) for length in _AFFIX_LENGTHS]),
        "stem_of_an_a": [language.stem(word) in first_stems for word in words],
        "stem_of_a_b": [language.stem(word) in second_stems for word in words],
        "is_a_b": [word in seconds for word in words],
    }


def _inflects(ties: Ties) -> bool:
    return any("form" in kind for kind in ties)


def _share(ours: set[Any], others: Sequence[set[Any]]) -> float:
    """The mean overlap of one set with each of the others."""
    return fmean(len(ours & one) / len(ours | one) if ours or one else 1.0 for one in others)


def _common_start(one: str, other: str) -> int:
    both = enumerate(zip(one, other, strict=False))
    return next((at for at, (x, y) in both if x != y), min(len(one), len(other)))
