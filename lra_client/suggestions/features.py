"""A proposed pair C:D beside its examples A:B, as numbers. None says where D was proposed."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from lra_client.data.pairs import Words, stem
from lra_client.data.vectors import Scores, Vectors, row_dots, unit
from lra_client.measures.hybrid.members import GAP, bond, letter_grams
from lra_client.remote.corpus import Corpus
from lra_client.storage.memo import Memo
from lra_client.suggestions.kin import Kin, Ties, agreement
from lra_client.suggestions.spelling import change_of, changed

WORDNET_FEATURES = 12
"""The last columns, which are all 0 without WordNet."""
_SPACES = "function", "kind", "domain"
_WORDS_KEPT = 30_000
_PAIRS_KEPT = 200_000
_CLOSE = 3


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
    def __init__(self, corpus: Corpus, kin: Kin | None) -> None:
        self._corpus = corpus
        self._kin = kin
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
        first, second = (self.words([pair[side] for pair in pairs]) for side in (0, 1))
        own = self._alone(pairs, first, second)
        n = len(examples)
        usual = own[:n].mean(axis=0)
        columns = [*own[n:].T, *usual, *np.abs(own[n:] - usual).T, np.log(n)]
        for name in (*_SPACES, "letters"):
            (a, c), (b, d) = (np.split(getattr(side, name), [n]) for side in (first, second))
            offset = unit(b - a).mean(axis=0)
            second_like = d @ b.T
            columns += [second_like.mean(axis=1), second_like.max(axis=1), d @ a.mean(axis=0)]
            columns += [unit(d - c) @ offset, c @ a.mean(axis=0), c @ b.mean(axis=0)]
        forms = changed(given, examples)
        columns += [[forms.get(word, 0) for word in words]]
        columns += [np.mean([change_of(example) is not None for example in examples])]
        for sizes in ((1, 2, 3, 4), (-1, -2, -3, -4)):
            edges = [slice(size) if size > 0 else slice(size, None) for size in sizes]
            shared = {b[edge] for _, b in examples for edge in edges}
            columns += [[sum(word[edge] in shared for edge in edges) / 4 for word in words]]
        taken = [{stem(example[side]) for example in examples} for side in (0, 1)]
        columns += [[stem(word) in side for word in words] for side in taken]
        columns += [[any(word == b for _, b in examples) for word in words]]
        columns += self._by_wordnet(examples, given, words)
        return np.column_stack(np.broadcast_arrays(*map(np.asarray, columns))).astype(np.float32)

    def _alone(self, pairs: Sequence[Words], first: _Words, second: _Words) -> Scores:
        """What can be said of each pair without another."""
        meetings = np.array(self._meetings(pairs), float)
        size = max(self._corpus.info["words"], 1)
        (ours, _) = first.frequency.T
        (theirs, form) = second.frequency.T
        spelt = [
            (stem(a) == stem(b), a[0] == b[0], _common_start(a, b) / len(a), " " in b)
            for a, b in pairs
        ]
        return np.column_stack(
            [
                *(row_dots(one, other) for one, other in zip(first[:5], second[:5], strict=True)),
                np.log1p(meetings) / 4,
                bond(meetings[:, 2], ours, theirs, size),
                np.sqrt(meetings[:, 2:] / (np.column_stack([ours, theirs]) + 5)).clip(max=1),
                np.log((np.column_stack([ours, form]) + 1) * 1e6 / size) / 5,
                (form + 1) / (theirs + 1),
                np.log([len(b) for _, b in pairs]) / 2,
                np.array(spelt),
            ]
        )

    def _by_wordnet(
        self, examples: tuple[Words, ...], given: str, words: Sequence[str]
    ) -> list[float | list[float]]:
        if (kin := self._kin) is None:
            return [0.0] * WORDNET_FEATURES
        wanted = list(map(kin.ties, examples))
        ties = [kin.ties((given, word)) for word in words]
        firsts = [kin.classes(a).fields for a, _ in examples]
        seconds, listed = zip(*(kin.classes(b) for _, b in examples), strict=True)
        parts = [kin.classes(word).parts for word in words]
        return [
            1.0,
            [_share(kin.classes(word).fields, seconds) for word in words],
            _share(kin.classes(given).fields, firsts),
            _share(kin.classes(given).fields, seconds),
            [float(_inflects(own)) for own in ties],
            sum(map(_inflects, wanted)) / len(wanted),
            [min(sum(agreement(own, one) for one in wanted) / len(wanted), 2) for own in ties],
            [max(own.values(), default=0) for own in ties],
            sum(max(one.values(), default=0) for one in wanted) / len(wanted),
            [float(bool(own)) for own in parts],
            sum(map(bool, listed)) / len(listed),
            [_share(own, listed) for own in parts],
        ]


def _inflects(ties: Ties) -> bool:
    return any("form" in kind for kind in ties)


def _share(ours: set[Any], others: Sequence[set[Any]]) -> float:
    """The mean overlap of one set with each of the others."""
    return fmean(len(ours & one) / len(ours | one) if ours or one else 1.0 for one in others)


def _common_start(one: str, other: str) -> int:
    both = enumerate(zip(one, other, strict=False))
    return next((at for at, (x, y) in both if x != y), min(len(one), len(other)))
