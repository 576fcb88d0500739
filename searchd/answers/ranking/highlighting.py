"""The text of many hits at once, with the words of their bags marked.

Restoring a paragraph from its codes tells where each word stands, so the text is not split again.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.positions import word_at
from indexer.shard.vocabulary import HIGH, LOW
from indexer.shard.written import CodedText, code_at, spell
from indexer.text.strings import copy_bytes
from searchd.answers.reading.documents import check_text_size

Span = tuple[int, int]

_MOST_BYTES_A_CHARACTER = 4


class Highlighted(NamedTuple):
    text: str
    highlights: list[Span]


class _Restored(NamedTuple):
    """Composed paragraphs in a row, and the start and stop in bytes of each one's marked words."""

    text: Bytes
    text_ends: I64
    marks: I64
    mark_ends: I64


@tight_kernel
def _restore(coded: CodedText, paragraphs: I64, terms: I64, term_ends: I64, out: _Restored) -> None:
    """Each paragraph has its own rows of `terms`. With an empty `out.text`, this only measures."""
    written = coded.written
    starts: U32 = coded.paragraph_starts
    at = as_int(0)
    marked = 0
    for row in range(len(paragraphs)):
        first_byte = at
        separator = as_int(starts[paragraphs[row]]) - 1
        for position in range(separator, as_int(starts[paragraphs[row] + 1]) - 1):
            if position > separator:
                start = at
                at = spell(
                    coded.vocabulary, coded.forward, written, position, position, out.text, at
                )
                word = word_at(coded.forward, position)
                for term in range(term_ends[row], term_ends[row + 1]):
                    if terms[term, LOW] <= word < terms[term, HIGH]:
                        if len(out.text):
                            out.marks[marked, 0] = start - first_byte
                            out.marks[marked, 1] = at - first_byte
                        marked += 1
            gap = as_int(written.code_gaps[code_at(written, position)])
            low = as_int(written.gap_offsets[gap])
            high = as_int(written.gap_offsets[gap + 1])
            if len(out.text):
                copy_bytes(written.gap_text, low, high, out.text, at)
            at += high - low
        out.text_ends[row + 1] = at
        out.mark_ends[row + 1] = marked


def _in_code_points(text: bytes, spans: Sequence[Span]) -> list[Span]:
    converted = []
    byte = 0
    point = 0
    for start, stop in spans:
        first = point + len(text[byte:start].decode())
        point = first + len(text[start:stop].decode())
        converted.append((first, point))
        byte = stop
    return converted


def _in_original(coded: CodedText, own: slice, spans: Sequence[Span]) -> list[Span] | None:
    """The spans once the paragraph's `own` patches are applied. None if one falls on a span."""
    patches = coded.patches
    kinds = patches.kinds[own]
    starts = patches.offsets[own].astype(np.int64)
    stops = starts + patches.kind_lengths[kinds]
    originals = patches.kind_offsets[kinds + 1].astype(np.int64) - patches.kind_offsets[kinds]
    shifts = np.concatenate([[0], np.cumsum(originals - (stops - starts))])
    marks = np.array(spans, np.int64).reshape(-1, 2)
    before = stops.searchsorted(marks[:, 0], "right")
    if (before != starts.searchsorted(marks[:, 1])).any():
        return None
    return [(start, stop) for start, stop in (marks + shifts[before, None]).tolist()]


def highlight_bags(
    coded: CodedText, paragraphs: I64, terms: Sequence[I64]
) -> Iterator[Highlighted | None]:
    """Each paragraph, with the words of its own rows of `Shard.terms`.

    None where normalising changed such a word, whose place only the text model can tell.
    """
    asked = paragraphs, np.concatenate(terms), np.cumsum([0, *map(len, terms)])
    text_ends, mark_ends = np.zeros((2, len(paragraphs) + 1), np.int64)
    out = _Restored(np.empty(0, np.uint8), text_ends, np.empty((0, 2), np.int64), mark_ends)
    _restore(coded, *asked, out)
    check_text_size(int(text_ends[-1]) // _MOST_BYTES_A_CHARACTER)
    out = out._replace(
        text=np.empty(text_ends[-1], np.uint8), marks=np.empty((mark_ends[-1], 2), np.int64)
    )
    _restore(coded, *asked, out)
    data = out.text.tobytes()
    marks = [*zip(*out.marks.T.tolist(), strict=True)]
    patched = coded.patches.paragraphs.searchsorted(
        (paragraphs[:, None] + [0, 1]).astype(np.uint32)
    )
    for paragraph, text_bounds, mark_bounds, (first_patch, patch_stop) in zip(
        paragraphs.tolist(),
        pairwise(text_ends.tolist()),
        pairwise(mark_ends.tolist()),
        patched.tolist(),
        strict=True,
    ):
        text = data[slice(*text_bounds)]
        spans: list[Span] | None = marks[slice(*mark_bounds)]
        if spans and first_patch < patch_stop:
            text = coded.lines(paragraph, paragraph + 1)[0].encode()
            spans = _in_original(coded, slice(first_patch, patch_stop), spans)
        if spans is None:
            yield None
        else:
            yield Highlighted(
                text.decode(), spans if text.isascii() else _in_code_points(text, spans)
            )
