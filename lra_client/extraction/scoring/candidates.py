"""Ordered pairs of spans in a batch of sentences, and the vectors that describe them."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from lra_client.extraction.encoding.tokens import Span
from lra_client.extraction.reading.arrays import (
    averager,
    blocks,
    counting_up,
    distinct_ranges,
    unit,
)
from lra_client.extraction.reading.lists import Lists
from lra_client.extraction.reading.networks import SPAN_KINDS
from lra_client.extraction.reading.readers import TERMS, Reader, Reading
from lra_client.extraction.reading.shapes import (
    CAPITAL,
    DIGIT,
    JOINED_LEFT,
    JOINED_RIGHT,
    WORD,
    Floats,
    Ints,
)

MAX_GAP = 24
"""The most tokens between the members of a candidate."""

MEMBER_TRAITS = (
    *SPAN_KINDS,
    *(f"behind_{kind}" for kind in SPAN_KINDS),
    *("capitals", "digits", "letters", "length", "cut_name", "cut_word"),
)
_LOGIT_BOUNDS = -8, 4
_TO_LAST_TOKEN: Ints = np.array([0, 1])  # Off a range, it leaves its first and last token.
_MARGIN = 3  # Tokens outside the members that count as their surroundings.
_FUNCTION_WORD_WEIGHT = 0.5


@dataclass(frozen=True)
class Placed:
    """Two spans of tokens in a sentence."""

    reading: Reading
    first: Span
    second: Span


class Batch:
    """Sentences end to end. A range counts tokens from the start of the first."""

    def __init__(self, reader: Reader, readings: Sequence[Reading]) -> None:
        self.reader = reader
        self.readings = readings
        self.starts = np.cumsum([0, *(len(one.terms) for one in readings)])
        self.vectors = np.concatenate([one.vectors for one in readings])
        self.pair_states = np.concatenate([one.pair_states for one in readings])
        self.shapes = np.concatenate([one.shapes for one in readings])
        self.content = np.concatenate([one.content for one in readings])
        self.bounding = np.concatenate([one.bounding for one in readings])
        self.letters = np.log([len(word) for one in readings for word in one.tokens.words]) / 2
        self.span_parts = np.concatenate([one.span_parts for one in readings])
        self.spans = np.concatenate(
            [one.spans + start for one, start in zip(readings, self.starts, strict=False)]
        )
        self.span_logits = np.concatenate([one.span_logits for one in readings])
        self.text_keys = np.array([zlib.crc32(one.tokens.text.encode()) for one in readings])
        self.ones = np.ones(len(self.vectors), np.float32)
        self.lists = Lists([word for one in readings for word in one.tokens.words])
        self.term_numbers = terms = np.concatenate([one.terms for one in readings])
        weights = np.maximum(self.content, np.float32(_FUNCTION_WORD_WEIGHT))
        self.terms = csr_array((weights, terms, np.arange(len(terms) + 1)), (len(terms), TERMS))

    def sentences_of(self, ranges: Ints) -> Ints:
        return self.starts.searchsorted(ranges[:, 0], "right") - 1

    def means(self, ranges: Ints) -> Floats:
        means: Floats = averager(ranges, self.ones) @ self.vectors
        return means

    @cached_property
    def span_vectors(self) -> Floats:
        return self.means(self.spans)

    @cached_property
    def span_traits(self) -> Floats:
        return self.traits(self.spans)

    @cached_property
    def _best_covers(self) -> Floats:
        """For each token and kind of span, the best logit of a span that holds it."""
        sizes = self.spans[:, 1] - self.spans[:, 0]
        tokens = np.repeat(self.spans[:, 0], sizes) + counting_up(sizes)
        best = np.full((len(SPAN_KINDS), len(self.ones)), _LOGIT_BOUNDS[0], np.float32)
        for own, logits in zip(best, self.span_logits.T, strict=True):
            np.maximum.at(own, tokens, np.repeat(logits, sizes))
        return np.minimum(best.T, _LOGIT_BOUNDS[1])

    def _behind(self, spans: Ints, logits: Floats) -> Floats:
        """For each kind, how much likelier another span is that holds one of these ends."""
        rival = np.maximum(self._best_covers[spans[:, 0]], self._best_covers[spans[:, 1] - 1])
        behind: Floats = np.maximum(rival - logits, 0)
        return behind

    @cached_property
    def _cuts(self) -> Floats:
        """Before each token: whether a cut parts two capitalised words, and a hyphenated word."""
        shapes = np.pad(self.shapes, ((1, 1), (0, 0)))
        named = np.pad(self.bounding, 1) * shapes[:, CAPITAL]
        hyphen = (1 - shapes[:, WORD]) * shapes[:, JOINED_LEFT] * shapes[:, JOINED_RIGHT]
        cuts = np.column_stack([named[:-1] * named[1:], np.maximum(hyphen[:-1], hyphen[1:])])
        cuts[self.starts] = 0
        return cuts

    def traits(self, spans: Ints) -> Floats:
        """A column for each of `MEMBER_TRAITS`."""
        spans, numbers = distinct_ranges(spans)
        logits = np.clip(self.reader.span_logits(self.span_parts, spans), *_LOGIT_BOUNDS)
        over_words = averager(spans, self.shapes[:, WORD])
        written = np.asarray(over_words @ self.shapes[:, [CAPITAL, DIGIT]])
        letters = np.asarray(over_words @ self.letters)
        length = np.log(spans[:, 1] - spans[:, 0])
        cuts = np.maximum(self._cuts[spans[:, 0]], self._cuts[spans[:, 1]])
        columns = [logits / 4, self._behind(spans, logits) / 4, written, letters, length, cuts]
        return np.column_stack(columns).astype(np.float32)[numbers]


@dataclass(frozen=True)
class View:
    """One vector for each candidate. Many share theirs, so `rows` holds each once."""

    rows: Any  # Dense or sparse.
    numbers: Ints

    def take(self, chosen: Ints) -> "View":
        kept, numbers = np.unique(self.numbers[chosen], return_inverse=True)
        return View(self.rows[kept], numbers)

    def each(self) -> Any:
        return self.rows[self.numbers]

    def dot(self, others: Any) -> Floats:
        """A column for each row of `others`."""
        products = self.rows @ others.T
        dense = products if isinstance(products, np.ndarray) else products.toarray()
        return np.asarray(dense[self.numbers], np.float32)


@dataclass(frozen=True)
class Candidates:
    """`views` are by name. Those that are dense are made comparable by `Spread.centred`."""

    sentences: Ints
    text_keys: Ints
    first: Ints
    second: Ints
    first_traits: Floats
    second_traits: Floats
    linked: Floats
    content_between: Floats
    listed: NDArray[np.bool_]
    first_ends: Ints
    """The terms that the member starts and ends with."""
    second_ends: Ints
    views: dict[str, View]

    def __len__(self) -> int:
        return len(self.first)

    @property
    def flipped(self) -> Floats:
        """1 where the second member comes first."""
        return (self.first[:, 0] > self.second[:, 0]).astype(np.float32)

    @property
    def gaps(self) -> Ints:
        return gaps_between(self.first, self.second)

    @property
    def halves(self) -> Floats:
        """1 where the members are two parts of one run of capitalised words."""
        cut = MEMBER_TRAITS.index("cut_name")
        halves: Floats = self.first_traits[:, cut] * self.second_traits[:, cut] * (self.gaps == 0)
        return halves

    def take(self, chosen: Ints) -> "Candidates":
        arrays = {name: array[chosen] for name, array in vars(self).items() if name != "views"}
        views = {name: view.take(chosen) for name, view in self.views.items()}
        return Candidates(**arrays, views=views)

    @classmethod
    def placed(cls, reader: Reader, places: Sequence[Placed]) -> Self:
        batch = Batch(reader, [place.reading for place in places])
        offsets = batch.starts[:-1, None]
        first = np.array([place.first for place in places]) + offsets
        second = np.array([place.second for place in places]) + offsets
        return cls.of(batch, first, second)

    @classmethod
    def of(cls, batch: Batch, first: Ints, second: Ints) -> Self:
        """From ranges of the batch. The result's own count within their sentences."""
        sentences = batch.sentences_of(first)
        whole = np.column_stack([batch.starts[sentences], batch.starts[sentences + 1]])
        between = np.column_stack(
            [np.minimum(first[:, 1], second[:, 1]), np.maximum(first[:, 0], second[:, 0])]
        )
        opening = np.minimum(first[:, 0], second[:, 0])
        closing = np.maximum(first[:, 1], second[:, 1])
        before = np.column_stack([np.maximum(opening - _MARGIN, whole[:, 0]), opening])
        after = np.column_stack([closing, np.minimum(closing + _MARGIN, whole[:, 1])])
        # Members that touch have nothing between them, and are described by the tokens that do.
        seam = between + np.outer(between[:, 0] == between[:, 1], [-1, 1])
        ranges = {"first": first, "second": second, "between": seam, "sentence": whole}
        views = {}
        for name, own in (ranges | {"before": before, "after": after}).items():
            distinct, numbers = distinct_ranges(own)
            views[name] = View(batch.means(distinct), numbers)
        views["words"] = _bags(batch, between)
        linked = np.zeros(len(first), np.float32)
        if networks := batch.reader.networks:
            pairs = networks.pair_vectors(batch.pair_states, first, second, between, whole)
            views["pair"] = View(pairs.vectors, np.arange(len(first)))
            linked = pairs.linked
        contents = np.concatenate([[0], batch.content.cumsum()]).astype(np.float32)
        return cls(
            sentences=sentences,
            text_keys=batch.text_keys[sentences],
            first=first - whole[:, :1],
            second=second - whole[:, :1],
            first_traits=batch.traits(first),
            second_traits=batch.traits(second),
            linked=linked,
            content_between=contents[between[:, 1]] - contents[between[:, 0]],
            listed=batch.lists.hold(first, second),
            first_ends=batch.term_numbers[first - _TO_LAST_TOKEN],
            second_ends=batch.term_numbers[second - _TO_LAST_TOKEN],
            views=views,
        )


def gaps_between(first: Ints, second: Ints) -> Ints:
    """Tokens between two spans: below 0 if they overlap."""
    gaps: Ints = np.maximum(first[:, 0], second[:, 0]) - np.minimum(first[:, 1], second[:, 1])
    return gaps


def _bags(batch: Batch, ranges: Ints) -> View:
    """The stems in each range, as a sparse vector of length 1."""
    distinct, numbers = distinct_ranges(ranges)
    bags = averager(distinct, batch.ones) @ batch.terms
    rows = np.repeat(np.arange(len(distinct)), np.diff(bags.indptr))
    bags.data /= np.sqrt(np.bincount(rows, bags.data**2))[rows]
    return View(bags, numbers)


@dataclass(frozen=True)
class Spread:
    """The mean and the covariance of a view in the text that was read."""

    mean: Floats
    covariance: Floats
    precision: Floats

    # The fewer rows, the nearer both stay to what they would be for any text.
    PRIOR_ROWS = 300
    SAMPLE = 2500
    SHRINKAGE = 0.5

    @classmethod
    def of(cls, rows: Floats, *, centre: bool = True) -> Self:
        sample = rows[:: 1 + len(rows) // cls.SAMPLE]
        mean = sample.sum(axis=0) / np.float32(len(sample) + cls.PRIOR_ROWS) * centre
        centred = unit(sample - mean)
        sphere = np.eye(rows.shape[1], dtype=np.float32) / rows.shape[1]
        weight = np.float32(len(sample) + cls.PRIOR_ROWS)
        covariance = (centred.T @ centred + cls.PRIOR_ROWS * sphere) / weight
        return cls(mean, covariance, np.linalg.inv(covariance + cls.SHRINKAGE * sphere))

    def centred(self, rows: Floats) -> Floats:
        centred = np.empty_like(rows)
        for block in blocks(len(rows)):
            centred[block] = unit(rows[block] - self.mean)
        return centred

    def discriminant(self, prototype: Floats) -> Floats:
        """Fisher's direction from the text to the prototype, scaled to give standard scores."""
        direction = self.precision @ prototype
        deviation = np.sqrt(direction @ self.covariance @ direction)
        return np.asarray(direction / (deviation + 1e-6), np.float32)
