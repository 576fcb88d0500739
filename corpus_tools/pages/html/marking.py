"""Marking in a page's source where paragraphs and words end.

The marks are white space, which HTML allows everywhere without a change to the tree. With them
the tree's plain text, which native code gathers in one call, has all the structure we need.
A page has tens of thousands of tags a megabyte, so they are handled as arrays.
"""

import re
from dataclasses import dataclass
from itertools import compress, count

import numpy as np
from numpy.typing import NDArray

from corpus_tools import limits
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
_STEPS_BACK = np.arange(1, 5)[:, None]
_IS_DIGIT = np.isin(np.arange(256), list(b"0123456789"))
_TAG_BYTES = 400

_Bytes = NDArray[np.uint8]
_Indexes = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class MarkedPage:
    html: bytes
    elements: frozenset[str]
    """Which of the names in `tags` may occur in the page."""
    before_marks: bytes
    """The source that leads up to each link or span that ends like the mark of a note or a page."""
    may_be_too_deep: bool


def mark_boundaries(html: bytes) -> MarkedPage:
    """Put a paragraph mark before each tag of a block, and a space before each of a divider.

    `html` is UTF-8.
    """
    html = html.replace(PARAGRAPH_MARK.encode(), b" ")
    padded = bytearray().join((html, bytes(2 * _KEY_BYTES)))
    data = np.frombuffer(padded, np.uint8)
    starts = (data == ord("<")).nonzero()[0]
    closing = data[1:].take(starts) == ord("/")
    kinds = _kinds(padded, starts + closing)
    elements = frozenset(compress(_NAMES, np.bincount(kinds).tolist()))
    marks = _MARKS.take(kinds)

    link_ends = ((kinds == _LINK) & closing).nonzero()[0]
    _divide_links(data, starts, kinds, link_ends, marks)
    if "br" in elements:
        _mark_empty_lines(html, starts, kinds, marks)
    before_marks = _before_marks(html, data, starts[link_ends], starts[closing & (kinds == _SPAN)])

    data[starts] = marks
    marked = bytes(memoryview(padded)[: len(html)])
    marked = marked.replace(bytes([_WORD_END]), b" <")
    marked = marked.replace(bytes([_PARAGRAPH_END]), f"{PARAGRAPH_MARK}<".encode())
    return MarkedPage(marked, elements, before_marks, _may_be_too_deep(closing))


def _divide_links(
    data: _Bytes, starts: _Indexes, kinds: _Indexes, link_ends: _Indexes, marks: _Bytes
) -> None:
    """`link_ends` are the numbers of the tags that end links."""
    # Links side by side are set apart by style sheets, which are not read.
    following = np.minimum(link_ends + 1, len(starts) - 1)
    ends = starts[link_ends]
    adjacent = following[starts[following] - ends == len("</a>")]
    marks[adjacent[kinds[adjacent] == _LINK]] = _WORD_END
    # A link that is joined to a word and ends in a digit is the mark of a footnote.
    numbered = link_ends[_IS_DIGIT.take(data[ends - 1])]
    if len(numbered):
        opening = numbered[numbered > 0] - 1
        is_joined = (kinds[opening] == _LINK) & (data[starts[opening] - 1] >= ord("A"))
        marks[opening[is_joined]] = _WORD_END


def _mark_empty_lines(html: bytes, starts: _Indexes, kinds: _Indexes, marks: _Bytes) -> None:
    """Two line breaks in a row leave an empty line, which a reader takes for a new paragraph."""
    breaks = kinds == _LINE_BREAK
    for index in (breaks[1:] & breaks[:-1]).nonzero()[0].tolist():
        if _EMPTY_LINE.match(html, starts[index]):
            marks[index] = _PARAGRAPH_END


def _may_be_too_deep(closing: NDArray[np.bool_]) -> bool:
    """Whether start tags ever run so far ahead of end tags."""
    if len(closing) < limits.HTML_DEPTH:
        return False
    lead = np.cumsum(1 - 2 * closing)
    return int((lead - np.minimum.accumulate(lead)).max()) >= limits.HTML_DEPTH


def _before_marks(html: bytes, data: _Bytes, links: _Indexes, spans: _Indexes) -> bytes:
    """`links` and `spans` are end tags. Many links end in a number, so theirs must stand alone."""
    last = data[links - _STEPS_BACK]
    after_tag = last == ord(">")
    is_short = (after_tag[1] | after_tag[2] | after_tag[3]) & ~after_tag[0]
    links = links[is_short | (last[0] == ord("]"))]
    spans = spans[_ENDS_A_MARK.take(data[spans - 1]) | (data[spans - 2] == ord(">"))]
    ends = np.concatenate((links, spans))
    if _TAG_BYTES * len(ends) > len(html):
        return html
    return b"".join([html[max(end - _TAG_BYTES, 0) : end] for end in ends.tolist()])


def _kinds(padded: bytearray, before_names: _Indexes) -> _Indexes:
    """For each tag, the index of its name in `_NAMES`."""
    windows = np.ndarray(len(padded) - _KEY_BYTES, "<u8", padded, offset=1, strides=(1,))
    keys = np.frombuffer(windows[before_names].tobytes().translate(_FOLD), "<u8")
    # The lowest bit set in `zeros` is in the first zero byte, where the name ends.
    zeros = (keys - _LOW_BITS) & ~keys & _HIGH_BITS
    keys = keys & (zeros ^ (zeros - np.uint64(1)))
    # NumPy divides by one number several times as fast as it takes remainders.
    kinds: _Indexes = _KIND_IN_SLOT.take((keys - keys // _SLOTS * _SLOTS).view(np.int64))
    kinds *= _KEYS.take(kinds) == keys
    return kinds
