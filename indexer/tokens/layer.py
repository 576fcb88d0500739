"""Reading a shard's token layer."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpus_tools import Document
from corpus_tools.tokens import ATTRIBUTES, Token
from indexer.compiled import I64, U32, as_int, tight_kernel
from indexer.shard.arrayfile import stored_strings, will_read
from indexer.shard.positions import (
    PADDING,
    Forward,
    decode_forward,
    starts_sentence,
    word_at,
)
from indexer.shard.reader import Shard
from indexer.text.strings import Strings
from indexer.tokens.encoding import COLUMN, FORWARD, SHARED, TABLES, Tables


class _Placed(NamedTuple):
    """Some tokens in order, and the position of the word that each belongs to."""

    tokens: I64
    words: I64


class TokenLayer:
    """Tokens have positions of their own. As with words, a separator stands around each paragraph,
    and `forward` has a number for each: here that of the token's type."""

    def __init__(self, shard: Shard) -> None:
        self.shard = shard
        self.forward = shard.part(FORWARD, Forward)
        self.tables = shard.part(TABLES, Tables)
        self.positions = len(self.forward.codes) - PADDING
        self.type_count = len(self.tables.type_words)

    @staticmethod
    def of(shard: Shard) -> "TokenLayer | None":
        return TokenLayer(shard) if f"{FORWARD}.codes" in shard.arrays else None

    def column(self, name: str) -> NDArray[np.unsignedinteger]:
        """The number of each type's value. Number 0 is ""."""
        column = self.shard.arrays.get(f"{COLUMN}.{name}")
        if column is None:
            return np.zeros(self.type_count, np.uint8)
        self.will_read(column)
        return column

    def will_read(self, *arrays: NDArray[np.integer]) -> None:
        if not self.shard.loaded:
            will_read(*arrays)

    def value_count(self, name: str) -> int:
        """All values of the column have a number below this."""
        return int(self.column(name).max()) + 1

    def value_table(self, name: str) -> Strings:
        """The values up to the column's last, some of them those of other columns."""
        offsets = self.tables.value_offsets[: self.value_count(name) + 1]
        text = self.tables.value_text[: offsets[-1]]
        self.will_read(offsets, text)
        bounds = offsets.astype(np.int64)
        return Strings(text.copy(), bounds[:-1], bounds[1:])

    def values(self, numbers: NDArray[np.integer]) -> Strings:
        tables = self.tables
        return stored_strings(tables.value_text, tables.value_offsets, numbers.astype(np.int64))

    def type_ids(self, start: int, stop: int) -> U32:
        return decode_forward(self.forward, start, np.empty(stop - start, np.uint32))

    def types_at(self, positions: I64) -> I64:
        return _read_types(self.forward, positions, np.empty(len(positions), np.int64))

    def types(self, ids: NDArray[np.integer]) -> list[Token]:
        def column(name: str) -> list[str]:
            stored = self.shard.arrays.get(f"{COLUMN}.{name}")
            return [""] * len(ids) if stored is None else self.values(stored[ids]).decode()

        written = ["" if text == SHARED else text or None for text in column("written")]
        return [*map(Token, *map(column, ATTRIBUTES), written)]

    def documents(self) -> Iterator[Document]:
        """The shard's documents with their tokens."""
        plain = self.types(np.arange(self.type_count))
        kinds = plain + [token._replace(starts_sentence=True) for token in plain]
        numbers = self.type_ids(0, self.positions)
        starting = np.unpackbits(self.forward.sentence_bits, count=len(numbers), bitorder="little")
        numbers[starting.view(bool)] += len(plain)
        starts = self.tables.paragraph_starts.tolist()
        firsts = self.shard.outline.document_first_paragraph.tolist()
        for number, document in enumerate(self.shard.documents()):
            tokens = tuple(
                tuple(map(kinds.__getitem__, numbers[starts[at] : starts[at + 1] - 1].tolist()))
                for at in range(firsts[number], firsts[number + 1])
            )
            yield replace(document, tokens=tokens if any(tokens) else ())

    def token_edges(self, edges: I64) -> I64:
        """For each position of a word, that of the first token to belong to it or a later one."""
        word_starts = self.shard.outline.paragraph_starts
        paragraphs = word_starts.searchsorted(edges.astype(np.uint32), "right") - 1
        found: I64 = self.tables.paragraph_starts[paragraphs.clip(0)].astype(np.int64)
        inner = (paragraphs >= 0) & (word_starts[paragraphs] < edges)
        placed = self._place(np.unique(paragraphs[inner]))
        found[inner] = placed.tokens[placed.words.searchsorted(edges[inner])]
        return found

    def words_at(self, tokens: I64) -> I64:
        """For each position of a token, that of the word which it belongs to."""
        paragraphs = self.tables.paragraph_starts.searchsorted(tokens.astype(np.uint32), "right")
        placed = self._place(np.unique(paragraphs - 1))
        return placed.words[placed.tokens.searchsorted(tokens)]

    def _place(self, paragraphs: I64) -> _Placed:
        """The tokens of these paragraphs, and the separator after each."""
        starts = self.tables.paragraph_starts
        size = int((starts[paragraphs + 1] - starts[paragraphs]).sum())
        placed = _Placed(np.empty(size, np.int64), np.empty(size, np.int64))
        if size:
            type_words = self.tables.type_words.astype(np.uint32)
            both_starts = starts, self.shard.outline.paragraph_starts
            _place_tokens(self.forward, type_words, both_starts, paragraphs, placed)
        return placed


@tight_kernel
def _read_types(forward: Forward, positions: I64, out: I64) -> I64:
    for i in range(len(out)):
        out[i] = word_at(forward, positions[i])
    return out


@tight_kernel
def _place_tokens(
    forward: Forward, type_words: U32, both_starts: tuple[U32, U32], paragraphs: I64, out: _Placed
) -> None:
    """A token belongs to the first word that starts in it. One without belongs to the word before,
    unless it opens a sentence, as a quotation mark may."""
    token_starts, word_starts = both_starts
    n = 0
    for paragraph in paragraphs:
        position = as_int(word_starts[paragraph])
        separator = as_int(word_starts[paragraph + 1]) - 1
        last_word = max(separator - 1, position)
        opening = True
        for token in range(token_starts[paragraph], token_starts[paragraph + 1]):
            words = as_int(type_words[word_at(forward, token)])
            opening = opening or starts_sentence(forward, token)
            out.tokens[n] = token
            out.words[n] = min(position if words or opening else position - 1, last_word)
            opening = opening and not words
            position += words
            n += 1
        out.words[n - 1] = separator
