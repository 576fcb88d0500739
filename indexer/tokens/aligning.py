"""Where tokens stand in their text, and among the words that the rest of the index knows."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from indexer.text.model import TextModel

Span = tuple[int, int]

# A token that is not in the text costs a search to the end, so after a few it is sought nearby.
_MOST_MISSES = 16
_NEARBY = 200


def token_spans(paragraph: str, texts: Iterable[str]) -> list[Span]:
    """Each token's text is looked for after the last. One that is missing gets an empty span."""
    spans = []
    span = (0, 0)
    misses = 0
    for text in texts:
        if text:
            at = span[1]
            stop = len(paragraph) if misses < _MOST_MISSES else at + len(text) + _NEARBY
            start = paragraph.find(text, at, stop)
            misses += start < 0
            span = (at, at) if start < 0 else (start, start + len(text))
        spans.append(span)
    return spans


def words_started(text: str, spans: Sequence[Span], model: TextModel) -> list[int]:
    """How many of the text's words start in each token: none in a comma, and two in "U.S.".

    A word outside every token counts for the next, or for the last.
    """
    starts = [start for start, _ in model.word_spans(text)]
    counts = []
    before = 0
    for _, stop in spans:
        reached = bisect_left(starts, stop, before)
        counts.append(reached - before)
        before = reached
    if counts:
        counts[-1] += len(starts) - before
    return counts
