"""Paragraphs of tokens on their way into a shard, from files or from a tagger."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from corpus_tools.tokens import Token
from indexer.compiled import U32
from indexer.shard.positions import SEPARATOR
from indexer.text.model import TextModel
from indexer.tokens.aligning import token_spans, words_started

NO_TOKEN = Token("")


class TokenRows(NamedTuple):
    """The tokens of a batch, compactly. In `numbers`, a `SEPARATOR` follows each paragraph."""

    distinct: bytes
    numbers: bytes

    def paragraphs(self) -> Iterator[list[Token]]:
        distinct = [Token(*row) for row in orjson.loads(self.distinct)]
        numbers = np.frombuffer(self.numbers, "<u4")
        ends = np.flatnonzero(numbers == SEPARATOR).tolist()
        for before, end in pairwise([-1, *ends]):
            yield [distinct[number] for number in numbers[before + 1 : end].tolist()]


class TokenCollector:
    """Makes `TokenRows`, a document at a time."""

    def __init__(self) -> None:
        self._distinct = {NO_TOKEN: SEPARATOR}
        self._numbers = array("I")

    def add(self, paragraphs: int, tokens: Sequence[Sequence[Token]]) -> None:
        """`tokens` is empty for a document that has none."""
        distinct = self._distinct
        if not tokens:
            self._numbers.extend([SEPARATOR] * paragraphs)
        for own in tokens:
            self._numbers.extend([distinct.setdefault(token, len(distinct)) for token in own])
            self._numbers.append(SEPARATOR)

    def rows(self) -> TokenRows | None:
        if len(self._distinct) == 1:
            return None
        numbers = np.asarray(self._numbers, "<u4").tobytes()
        return TokenRows(orjson.dumps([*map(tuple, self._distinct)]), numbers)


@dataclass(frozen=True)
class Annotation:
    """A *type* is all that is said of a token, and how many words start in it.

    Type 0 is the `SEPARATOR`, which stands before and after every paragraph.
    """

    types: list[Token]
    type_words: list[int]
    type_ids: U32
    sentence_starts: NDArray[np.bool_]

    @staticmethod
    def of(
        paragraphs: Iterable[str], tokens: Iterable[Sequence[Token]], model: TextModel
    ) -> "Annotation":
        numbers = {(NO_TOKEN, 0): SEPARATOR}
        ids = array("I", [SEPARATOR])
        for paragraph, own in zip(paragraphs, tokens, strict=True):
            if own:
                spans = token_spans(paragraph, [token.text for token in own])
                kinds = zip(own, words_started(paragraph, spans, model), strict=True)
                ids.extend([numbers.setdefault(kind, len(numbers)) for kind in kinds])
            ids.append(SEPARATOR)
        starting = np.array([token.starts_sentence for token, _ in numbers])
        types: dict[tuple[Token, int], int] = {}
        merged = [
            types.setdefault((token._replace(starts_sentence=False), words), len(types))
            for token, words in numbers
        ]
        return Annotation(
            [token for token, _ in types],
            [words for _, words in types],
            np.array(merged, np.uint32)[ids],
            starting[ids],
        )

    def bare_paragraphs(self) -> NDArray[np.bool_]:
        """Whether each paragraph is without tokens."""
        return np.equal(np.diff(np.flatnonzero(self.type_ids == SEPARATOR)), 1)

    def filled(self, other: "Annotation") -> "Annotation":
        """With the paragraphs of `other`, in turn, in the place of its bare ones."""
        places = np.flatnonzero(self.type_ids == SEPARATOR)[1:][self.bare_paragraphs()]
        tokens = other.type_ids != SEPARATOR
        at = np.repeat(places, np.diff(np.flatnonzero(~tokens)) - 1)
        return Annotation(
            self.types + other.types[1:],
            self.type_words + other.type_words[1:],
            np.insert(self.type_ids, at, other.type_ids[tokens] + (len(self.types) - 1)),
            np.insert(self.sentence_starts, at, other.sentence_starts[tokens]),
        )
