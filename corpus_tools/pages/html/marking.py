"""Marking in a page's source where paragraphs and words end.

The marks are white space, which HTML allows everywhere without a change to the tree. With them
the tree's plain text, which native code gathers in one call, has all the structure we need.
A page has tens of thousands of tags a megabyte, so they are handled as arrays.
"""

import re
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from corpus_tools.pages.tags import BLOCKS, DIVIDERS, UNSEEN

PARAGRAPH_MARK = "\f"

_KEY_BYTES = 8
_NAME_ENDS = b" \t\n\r/>"
_FOLD = bytes(0 if byte in _NAME_ENDS else byte for byte in bytes(range(256)).lower())
_LOW_BITS = np.uint64(0x0101010101010101)
_HIGH_BITS = np.uint64(0x8080808080808080)
_EMPTY_LINE = re.compile(rb"<br[^<>]*>(?:\s|&nbsp;)*<", re.IGNORECASE)


def _key(name: str) -> int:
    return int.from_bytes(name.encode()[:_KEY_BYTES], "little")


# The empty name, which sorts first, stands for all others.
_NAMES = sorted({"", "a", "span", "sup", *BLOCKS, *DIVIDERS, *UNSEEN}, key=_key)
_KEYS = np.array([_key(name) for name in _NAMES], np.uint64)
# Keys are looked up by their remainders, which this divisor keeps apart.
_SLOTS = np.uint64(next(n for n in count(1) if len({k % n for k in _KEYS.tolist()}) == len(_KEYS)))
_KIND_IN_SLOT = np.zeros(_SLOTS, np.intp)
_KIND_IN_SLOT[_KEYS % _SLOTS] = np.arange(len(_KEYS))
# No UTF-8 has these bytes. Each stands in for the "<" of a tag until its mark is put before it.
_PARAGRAPH_END = 0xFF
_WORD_END = 0xFE
_MARKS = np.full(len(_NAMES), ord("<"), np.uint8)
_MARKS[[name in DIVIDERS for name in _NAMES]] = _WORD_END
_MARKS[[name in BLOCKS for name in _NAMES]] = _PARAGRAPH_END
_LINK, _SPAN, _LINE_BREAK = map(_NAMES.index, ("a", "span", "br"))
_ENDS_A_MARK = np.isin(np.arange(256), list(b"0123456789]})*"))
_TAG_BYTES = 400


@dataclass(frozen=True, slots=True)
class MarkedPage:
    html: bytes
    elements: frozenset[str]
    """Which of the names in `tags` may occur in the page."""
    before_marks: bytes
    """The source that leads up to each link or span that ends like the mark of a note or a page."""
    open_tags: int
    """The most by which start tags ever run ahead of end tags."""


def mark_boundaries(html: bytes) -> MarkedPage:
    """Put a paragraph mark before each tag of a block, and a space before each of a divider.

    `html` is UTF-8.
    """
    html = html.replace(PARAGRAPH_MARK.encode(), b" ")
    padded = bytearray().join((html, bytes(2 * _KEY_BYTES)))
    data = np.frombuffer(padded, np.uint8)
    starts = (data == ord("<")).nonzero()[0]
    closing = data.take(starts + 1) == ord("/")
    kinds = _kinds(padded, starts + 1 + closing)
    marks = _MARKS.take(kinds)

    # Links side by side are set apart by style sheets, which are not read.
    links = kinds == _LINK
    adjacent = links[1:] & links[:-1] & closing[:-1] & (starts[1:] - starts[:-1] == len("</a>"))
    marks[1:][adjacent] = _WORD_END
    # A link that is joined to a word and ends in a digit is the mark of a footnote.
    opening = (links[:-1] & links[1:] & closing[1:]).nonzero()[0]
    numbered = opening[data[starts[opening + 1] - 1] - np.uint8(ord("0")) < 10]
    marks[numbered[data[starts[numbered] - 1] >= ord("A")]] = _WORD_END
    # Two line breaks in a row leave an empty line, which a reader takes for a new paragraph.
    breaks = kinds == _LINE_BREAK
    for index in (breaks[1:] & breaks[:-1]).nonzero()[0].tolist():
        if _EMPTY_LINE.match(html, starts[index]):
            marks[index] = _PARAGRAPH_END

    before_marks = _before_marks(
        html, data, starts[closing & links], starts[closing & (kinds == _SPAN)]
    )
    data[starts] = marks
    marked = bytes(memoryview(padded)[: len(html)])
    marked = marked.replace(bytes([_WORD_END]), b" <")
    lead = np.cumsum(1 - 2 * closing)
    return MarkedPage(
        marked.replace(bytes([_PARAGRAPH_END]), f"{PARAGRAPH_MARK}<".encode()),
        frozenset([_NAMES[kind] for kind in np.bincount(kinds).nonzero()[0].tolist()]),
        before_marks,
        int((lead - np.minimum.accumulate(lead)).max(initial=0)) + 1,
    )


def _before_marks(
    html: bytes, data: NDArray[np.uint8], links: NDArray[np.intp], spans: NDArray[np.intp]
) -> bytes:
    """`links` and `spans` are end tags. Many links end in a number, so theirs must stand alone."""
    last = data[links[:, None] - np.arange(1, 5)] == ord(">")
    links = links[(last[:, 1:].any(axis=1) & ~last[:, 0]) | (data[links - 1] == ord("]"))]
    spans = spans[_ENDS_A_MARK[data[spans - 1]] | (data[spans - 2] == ord(">"))]
    ends = np.concatenate((links, spans))
    if _TAG_BYTES * len(ends) > len(html):
        return html
    slices = map(slice, np.maximum(ends - _TAG_BYTES, 0).tolist(), ends.tolist())
    return b"".join(map(html.__getitem__, slices))


def _kinds(padded: bytearray, name_starts: NDArray[np.intp]) -> NDArray[np.intp]:
    """For each tag, the index of its name in `_NAMES`."""
    windows = np.ndarray(len(padded) - _KEY_BYTES, "<u8", padded, strides=(1,))
    keys = np.frombuffer(windows[name_starts].tobytes().translate(_FOLD), "<u8")
    # The lowest bit set in `zeros` is in the first zero byte, where the name ends.
    zeros = (keys - _LOW_BITS) & ~keys & _HIGH_BITS
    keys = keys & (zeros ^ (zeros - np.uint64(1)))
    # NumPy divides by one number several times as fast as it takes remainders.
    kinds = _KIND_IN_SLOT.take((keys - keys // _SLOTS * _SLOTS).view(np.int64))
    return np.where(_KEYS.take(kinds) == keys, kinds, 0)
