"""How a token is written, which an encoder that folds case cannot see."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lra_client.extraction.encoding.tokens import Tokens, is_word

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]

SHAPES = (
    "word",
    "digit",
    "capital",
    "all_capitals",
    "in_text_with_capitals",
    "opens_sentence",
    "joined_to_previous",
    "joined_to_next",
)
WORD, DIGIT, CAPITAL, ALL_CAPITALS, CASED, OPENING, JOINED_LEFT, JOINED_RIGHT = range(len(SHAPES))


@lru_cache(maxsize=1 << 16)
def _own_shape(word: str) -> tuple[bool, bool, bool, bool]:
    return (
        is_word(word),
        any(map(str.isdigit, word)),
        any(map(str.isupper, word[:2])),  # As in iPhone.
        len(word) > 1 and word.isupper(),
    )


def shapes_of(tokens: Tokens) -> Floats:
    shapes = np.zeros((len(tokens.words), len(SHAPES)), np.float32)
    if not tokens.words:
        return shapes
    shapes[:, :CASED] = [_own_shape(word) for word in tokens.words]
    shapes[:, CASED] = 1
    if tokens.text.isupper() or not shapes[:, CAPITAL].any():
        shapes[:, CAPITAL : CASED + 1] = 0
    shapes[shapes[:, WORD].argmax(), OPENING] = 1
    spans = np.array(tokens.spans)
    shapes[1:, JOINED_LEFT] = shapes[:-1, JOINED_RIGHT] = spans[1:, 0] == spans[:-1, 1]
    return shapes
