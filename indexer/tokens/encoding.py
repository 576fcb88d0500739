"""The arrays of a token layer. `docs/architecture.md` describes them."""

import unicodedata
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpus_tools.tokens import ATTRIBUTES, Token
from indexer.compiled import I64, U32, U64, Bytes, as_int, tight_kernel
from indexer.shard.positions import SEPARATOR, encode_forward
from indexer.text.strings import Interner, Strings
from indexer.tokens.annotation import Annotation

FORWARD = "tokens.forward"
TABLES = "tokens.tables"
COLUMN = "tokens.column"

# The columns share one table of values, in which those of the earlier have the lower numbers.
COLUMNS = ("pos", "xpos", "deprel", "feats", "written", "word", "lemma")
SHARED = "\t"
"""In the column `written`: the token shares the text of the one before. "" stands for its word."""

NO_STEM = 0
_UNSEEN = -1


class Tables(NamedTuple):
    paragraph_starts: U32
    value_text: Bytes
    value_offsets: U32
    type_words: NDArray[np.unsignedinteger]
    """How many words start in a token of each type."""
    type_stems: U32
    """A stem that the paragraph of every token of the type holds, or `NO_STEM`."""
    tag_planes: U64
    """Row `b` has bit `b` of each token's `pos` value plus one, and a separator has 0."""


def _normalised(token: Token) -> Token:
    """With its word and lemma composed, as a query's values are."""
    if token.word.isascii() and token.lemma.isascii():
        return token
    word = unicodedata.normalize("NFC", token.word)
    lemma = unicodedata.normalize("NFC", token.lemma)
    return token._replace(
        word=word, lemma=lemma, written=None if token.text == word else token.text
    )


def _column(types: list[Token], name: str) -> list[str]:
    if name == "written":
        return [SHARED if token.written == "" else token.written or "" for token in types]
    return [getattr(token, name) for token in types]


@tight_kernel
def _find_stems(type_ids: U32, type_words: I64, stems: U32, word_starts: U32, out: I64) -> I64:
    """A type's stem is that of the last word that has started by the end of each of its tokens."""
    paragraph = -1
    position = 0
    for type_id in type_ids:
        if type_id == SEPARATOR:
            paragraph += 1
            position = word_starts[paragraph] - 1
        else:
            position = min(position + type_words[type_id], word_starts[paragraph + 1] - 1)
            stem = as_int(stems[position])
            agrees = out[type_id] == _UNSEEN or out[type_id] == stem
            out[type_id] = stem if agrees else NO_STEM
    return out


def _planes(codes: NDArray[np.unsignedinteger]) -> U64:
    padded = np.pad(codes, (0, -len(codes) % 64))
    bits = range(int(padded.max()).bit_length())
    return np.array([np.packbits(padded >> bit & 1, bitorder="little") for bit in bits]).view("<u8")


def _narrow(numbers: I64) -> NDArray[np.unsignedinteger]:
    return numbers.astype(np.min_scalar_type(numbers.max()))


class TokenSummary(NamedTuple):
    """What the manifest says of a shard's token layer."""

    tokens: int = 0
    annotated_paragraphs: int = 0
    attributes: tuple[str, ...] = ()

    @staticmethod
    def of(annotation: Annotation) -> "TokenSummary":
        types = annotation.types
        return TokenSummary(
            int(np.count_nonzero(annotation.type_ids)),
            int(np.count_nonzero(~annotation.bare_paragraphs())),
            tuple(name for name in ATTRIBUTES if any(map(attrgetter(name), types))),
        )


def encode_tokens(annotation: Annotation, stems: U32, word_starts: U32) -> dict[str, NDArray[Any]]:
    """`stems` has the stem at each position of the shard, and `word_starts` its paragraphs."""
    counts = np.bincount(annotation.type_ids)
    counts[SEPARATOR] = len(annotation.type_ids)
    order = np.argsort(-counts, kind="stable")
    type_ids = np.argsort(order).astype(np.uint32)[annotation.type_ids]
    types = [_normalised(annotation.types[number]) for number in order.tolist()]
    type_words = np.array(annotation.type_words)[order]

    values = Interner()
    values.add(Strings.of([""]))
    columns = {name: values.add(Strings.of(_column(types, name))) for name in COLUMNS}
    tag_codes = columns["pos"] + 1
    tag_codes[SEPARATOR] = 0
    type_stems = _find_stems(type_ids, type_words, stems, word_starts, np.full(len(types), _UNSEEN))
    separators = type_ids == SEPARATOR
    tables = Tables(
        (np.flatnonzero(separators) + 1).astype(np.uint32),
        *values.strings().packed(),
        _narrow(type_words),
        type_stems.clip(NO_STEM).astype(np.uint32),
        _planes(_narrow(tag_codes)[type_ids]),
    )
    sentence_starts = (annotation.sentence_starts | np.roll(separators, 1)) & ~separators
    parts = {
        FORWARD: encode_forward(type_ids, sentence_starts)._asdict(),
        TABLES: tables._asdict(),
        COLUMN: {name: _narrow(column) for name, column in columns.items() if column.any()},
    }
    return {f"{part}.{name}": array for part in parts for name, array in parts[part].items()}
