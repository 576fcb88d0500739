"""Words and punctuation marks with their places. A member is a run of these tokens."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import regex
from numpy.typing import NDArray

Span = tuple[int, int]
"""A start and a stop, in code points or in tokens."""

States = NDArray[np.int8]
"""A row a token: its states in the chosen layers side by side, each scaled to fill eight bits."""

WINDOW_TOKENS = 120
"""A longer sentence is read in windows."""
_OVERLAP_TOKENS = 40  # Room for two members and the widest gap.

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_LETTERS = rf"[[\p{{L}}\p{{N}}\p{{M}}\u00ad\u200c\u200d]--[{_UNSPACED}]]+"
# U.S., AT&T, 2.5, 1,000 and O'Neill are one token each; the 's of Oracle's is another.
_TOKEN = regex.compile(
    rf"(?:\p{{L}}\.){{2,8}}|['’]s\b|{_LETTERS}(?:(?:&|(?<=\d)[.,](?=\d)|['’](?!s\b)){_LETTERS})*"
    r"|\S\p{M}*",
    regex.VERSION1,
)


@dataclass(frozen=True, slots=True)
class Tokens:
    text: str
    words: list[str]
    spans: list[Span]

    def covering(self, span: Span) -> Span | None:
        """The tokens that a span of the text touches."""
        start, stop = span
        inside = [n for n, (low, high) in enumerate(self.spans) if low < stop and start < high]
        return (inside[0], inside[-1] + 1) if inside else None

    def characters(self, span: Span) -> Span:
        return self.spans[span[0]][0], self.spans[span[1] - 1][1]


def tokenise(text: str) -> Tokens:
    # By default `regex` lets go of the GIL at each token, and then waits for other threads.
    spans = [token.span() for token in _TOKEN.finditer(text, concurrent=False)]
    return Tokens(text, [text[start:stop] for start, stop in spans], spans)


def windows(text: str) -> list[tuple[int, Tokens]]:
    """The whole of a sentence, or overlapping parts of an overlong one, each after its start."""
    tokens = tokenise(text)
    size = len(tokens.words)
    if size <= WINDOW_TOKENS:
        return [(0, tokens)]
    firsts = range(0, size - _OVERLAP_TOKENS, WINDOW_TOKENS - _OVERLAP_TOKENS)
    parts = (tokens.characters((first, min(first + WINDOW_TOKENS, size))) for first in firsts)
    return [(start, tokenise(text[start:stop])) for start, stop in parts]


@lru_cache(maxsize=1 << 16)
def is_word(token: str) -> bool:
    return any(map(str.isalnum, token)) and token not in ("'s", "’s")
