"""Where a member that the user typed stands in a sentence."""

from functools import lru_cache

from lra_client.data.pairs import normalise, stem
from lra_client.extraction.encoding.tokens import Span, Tokens

_normalised = lru_cache(maxsize=1 << 16)(normalise)


def locate(tokens: Tokens, member: str) -> list[Span]:
    """The tokens of each occurrence of a normalised member; failing any, of its other forms."""
    words = []
    owners = []
    for number, token in enumerate(tokens.words):
        own = _normalised(token).split()
        words += own
        owners += [number] * len(own)
    wanted = member.split()
    if places := _places(words, wanted):
        return [(owners[at], owners[at + len(wanted) - 1] + 1) for at in places]
    if len(wanted) == 1 and (joined := _unspaced(words, member)):
        return [(owners[start], owners[stop - 1] + 1) for start, stop in joined]
    places = _places([*map(stem, words)], [*map(stem, wanted)])
    return [(owners[at], owners[at + len(wanted) - 1] + 1) for at in places]


def _places(words: list[str], wanted: list[str]) -> list[int]:
    return [at for at in range(len(words)) if words[at : at + len(wanted)] == wanted]


def _unspaced(words: list[str], member: str) -> list[Span]:
    """In scripts without spaces, each character is a token."""
    if member.isascii():
        return []
    return [(at, at + len(member)) for at in _places(words, list(member))]
