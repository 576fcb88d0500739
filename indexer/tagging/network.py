"""The built-in tagger: a small network that gives each token its universal part of speech.

A word's vector is the sum of a few rows of one table, chosen by hashes of its letters, its ends and
its shape. A hidden layer sees the vectors of a token and its neighbours, and the tag is scored
from that layer at the token and at its neighbours in turn.

All weights and activations are whole numbers, and every sum stays below 2^24. Single precision is
then exact in any order of addition, so a tag depends neither on the machine nor on the batch.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer.compiled import F32, I8, I32, U32, Bytes, as_int, tight_kernel
from indexer.shard.arrayfile import ArrayFile, read_arrays, write_arrays
from indexer.text.strings import Strings, hash_bytes

WEIGHTS_FILE = Path(__file__).with_name("english.bin")
_WEIGHTS_VERSION = 1

REACH = 2
"""The neighbours on each side that the hidden layer sees. The scores see one further."""

LARGEST = 127
"""Of a weight or of an entry of a word's vector."""

LARGEST_HIDDEN = 255
FEATURES = 9
_TOKENS_A_PRODUCT = 1 << 10
_WORDS_A_CALL = 1 << 15
_PLAIN = str.maketrans("’‘`´“”0123456789", "''''\"\"0000000000")


class Network(NamedTuple):
    table: I8
    hidden: I8
    """A row for each entry of the neighbours' vectors, from the left."""
    hidden_bias: F32
    hidden_step: F32
    """One number, a power of two: what the hidden layer's sums are multiplied by."""
    scores: I8
    """Three columns a tag: for the token after, the token itself and the token before."""
    score_bias: F32

    def save(self, path: Path, credit: str) -> None:
        write_arrays(path, ArrayFile(_WEIGHTS_VERSION, {"credit": credit}, self._asdict()))

    def vectors(self, words: list[str]) -> I8:
        """A row for each word. The word "" stands between paragraphs."""
        vectors = np.empty((len(words), self.table.shape[1]), np.int8)
        for first in range(0, len(words), _WORDS_A_CALL):
            some = slice(first, first + _WORDS_A_CALL)
            _add_rows(self.table, feature_rows(words[some], len(self.table)), vectors[some])
        return vectors

    def tag(self, vectors: I8, words: U32) -> Bytes:
        """The number in `UNIVERSAL_TAGS` for each of `words`, which are rows of `vectors`.

        Row 0 is that of "". It starts and ends `words`, and no token sees past it.
        """
        tags = np.zeros(len(words), np.uint8)
        hidden_weights = self.hidden.astype(np.float32)
        score_weights = self.scores.astype(np.float32)
        room = np.empty((_TOKENS_A_PRODUCT + 2, len(self.hidden)), np.float32)
        for first in range(1, len(words) - 1, _TOKENS_A_PRODUCT):
            stop = min(first + _TOKENS_A_PRODUCT, len(words) - 1)
            windows = fill_windows(vectors, words, first - 1, room[: stop - first + 2])
            hidden = windows @ hidden_weights
            _activate(hidden, self.hidden_bias, self.hidden_step[0], words[first - 1 :])
            _choose(hidden @ score_weights, self.score_bias, tags[first:stop])
        return tags


@cache
def read_network(path: Path = WEIGHTS_FILE) -> Network:
    return Network(**read_arrays(path, _WEIGHTS_VERSION).arrays)


def feature_rows(words: list[str], table_rows: int) -> I32:
    """For each word, the `FEATURES` rows of the table that its vector is the sum of."""
    plain = Strings.of([word.lower().translate(_PLAIN) for word in words])
    capitals = np.array([word[:1].isupper() + word.isupper() for word in words], np.uint8)
    return _hash_features(plain, capitals, table_rows, np.empty((len(words), FEATURES), np.int32))


@tight_kernel
def _shape(data: Bytes, start: int, end: int) -> int:
    """The first few kinds of character in a word, a run of letters counting as one."""
    shape = 0
    last = 0
    for at in range(start, end):
        kind = 1 if 97 <= data[at] <= 122 else min(as_int(data[at]), 128)
        if kind != last and shape < 1 << 24:
            shape = shape << 8 | kind
        last = kind
    return shape


@tight_kernel
def _hash_features(words: Strings, capitals: Bytes, table_rows: int, out: I32) -> I32:
    data = words.data
    for i in range(len(out)):
        start = words.starts[i]
        end = words.ends[i]
        whole = hash_bytes(data, start, end)
        case = as_int(capitals[i])
        features = (
            whole,
            whole,
            whole + case,
            _shape(data, start, end) * 4 + case,
            hash_bytes(data, start, min(start + 3, end)),
            hash_bytes(data, max(end - 1, start), end) + case,
            hash_bytes(data, max(end - 2, start), end),
            hash_bytes(data, max(end - 3, start), end),
            hash_bytes(data, max(end - 4, start), end),
        )
        for column in range(FEATURES):
            mixed = np.uint64(features[column] * FEATURES + column) * np.uint64(0x9E3779B97F4A7C15)
            mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0x2545F4914F6CDD1D)
            out[i, column] = (mixed >> np.uint64(32)) % np.uint64(table_rows)
    return out


@tight_kernel
def _add_rows(table: I8, rows: I32, out: I8) -> None:
    for i in range(len(rows)):
        for entry in range(table.shape[1]):
            total = 0
            for row in rows[i]:
                total += table[row, entry]
            out[i, entry] = min(max(total, -LARGEST), LARGEST)


@tight_kernel
def fill_windows(vectors: I8, words: U32, first: int, out: F32) -> F32:
    """For each token from `first` on, its vector between those of its neighbours."""
    width = vectors.shape[1]
    for row in range(len(out)):
        for side in (-1, 1):
            at = first + row
            for distance in range(REACH + 1):
                vector = vectors[words[at]]
                window = out[row, (REACH + side * distance) * width :]
                for entry in range(width):
                    window[entry] = vector[entry]
                at += side * (words[at] != 0)
    return out


@tight_kernel
def _activate(hidden: F32, bias: F32, step: np.float32, words: U32) -> None:
    for row in range(len(hidden)):
        most = np.float32(LARGEST_HIDDEN if words[row] else 0)
        for unit in range(hidden.shape[1]):
            value = np.floor((hidden[row, unit] + bias[unit]) * step)
            hidden[row, unit] = min(max(value, np.float32(0)), most)


@tight_kernel
def _choose(scores: F32, bias: F32, tags: Bytes) -> None:
    """`scores` has one more row at each end than `tags`."""
    count = len(bias)
    for row in range(len(tags)):
        best = np.float32(-np.inf)
        chosen = 0
        for tag in range(count):
            score = bias[tag] + scores[row, tag] + scores[row + 1, count + tag]
            score += scores[row + 2, 2 * count + tag]
            chosen = tag if score > best else chosen
            best = max(best, score)
        tags[row] = chosen
