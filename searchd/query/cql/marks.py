"""A stretch of a shard's tokens as bits: one for each position, set where a test holds."""

from functools import cached_property

import numpy as np

from indexer.compiled import I64, U64, Bytes, as_int, tight_kernel
from indexer.shard.positions import Forward, word_at
from searchd.query.cql.tree import AllOf, Boundary, Lookahead, OneToken, Step, Test, values_in
from searchd.query.cql.values import Tester

_ANY_TOKEN = OneToken(AllOf(()))

_ALL = np.uint64(0xFFFFFFFFFFFFFFFF)
_ONE = np.uint64(1)

# With more tags than this to look for, reading each token's type is as quick.
_MOST_TAGS = 24

# So that the planes stay in the nearest cache while each tag is looked for.
_BLOCK_WORDS = 256


def is_about_tags(test: Test) -> bool:
    return all(value.attribute == "pos" for value in values_in(test))


class Stretch:
    """Whole paragraphs, given as the `edges` at which runs of them start and stop.

    Bit `b` of word `w` of its marks stands for position `base + 64 * w + b`. The last word is past
    the paragraphs. Marks outside them mean nothing, but the separators around them are right.
    """

    def __init__(self, tester: Tester, edges: I64) -> None:
        self._tester = tester
        self._layer = tester.layer
        self._edges = edges
        self._known: dict[Step, U64] = {}
        self.base = int(edges[0]) & -64
        self.words = (int(edges[-1]) - self.base) // 64 + 2

    def between(self, edges: I64) -> U64:
        inside = edges.clip(self.base, self._edges[-1]) - self.base
        return _mark_runs(inside, np.zeros(self.words, np.uint64))

    def holding(self, step: Step) -> U64:
        if (marks := self._known.get(step)) is None:
            marks = self._known[step] = self._mark_step(step)
        return marks

    @cached_property
    def sentence_starts(self) -> U64:
        own = self._layer.forward.sentence_bits[self.base // 8 :][: 8 * self.words]
        return np.pad(own, (0, 8 * self.words - len(own))).view("<u8")

    def _mark_step(self, step: Step) -> U64:
        match step:
            case OneToken(test):
                return self._mark(test)
            case Lookahead(test, wanted):
                marks = self.holding(OneToken(test))
                return marks if wanted else ~marks
            case Boundary.SENTENCE_START:
                return self.sentence_starts
            case Boundary.SENTENCE_END:
                return self.sentence_starts | ~self.holding(_ANY_TOKEN)

    def _mark(self, test: Test) -> U64:
        if is_about_tags(test):
            passing = np.concatenate([[False], self._tester.tags(test)])  # The separator has 0.
            invert = bool(2 * passing.sum() > len(passing))
            codes = np.flatnonzero(passing != invert)
            if len(codes) <= _MOST_TAGS:
                marks = np.empty(self.words, np.uint64)
                room = np.empty(_BLOCK_WORDS, np.uint64)
                _mark_tags(self._layer.tables.tag_planes, self.base // 64, codes, room, marks)
                return np.invert(marks, out=marks) if invert else marks
        types = self._tester.types(test).view(np.uint8)
        marks = np.zeros(self.words, np.uint64)
        return _mark_types(self._layer.forward, types, self._edges, self.base, marks)


@tight_kernel
def _mark_runs(edges: I64, marks: U64) -> U64:
    for i in range(0, len(edges), 2):
        start = edges[i]
        stop = edges[i + 1]
        marks[start >> 6] ^= ~(_ALL << np.uint64(start & 63))
        for word in range(start >> 6, stop >> 6):
            marks[np.uint64(word)] ^= _ALL
        marks[stop >> 6] ^= ~(_ALL << np.uint64(stop & 63))
    return marks


@tight_kernel
def _mark_types(forward: Forward, passing: Bytes, edges: I64, base: int, marks: U64) -> U64:
    for i in range(0, len(edges), 2):
        start = as_int(edges[i])
        while start < edges[i + 1]:
            stop = min((start | 63) + 1, edges[i + 1])
            bits = np.uint64(0)
            for position in range(stop - 1, start - 1, -1):
                bits = bits << _ONE | np.uint64(passing[np.uint64(word_at(forward, position))])
            marks[(start - base) >> 6] |= bits << np.uint64(start & 63)
            start = stop
    return marks


@tight_kernel
def _mark_tags(planes: U64, first_word: int, codes: I64, room: U64, marks: U64) -> None:
    """A position has a code if each plane agrees with that bit of it. Past the planes it has 0."""
    for first in range(0, len(marks), _BLOCK_WORDS):
        block = marks[first : first + _BLOCK_WORDS]
        for word in range(0 if len(codes) else len(block)):
            block[word] = 0
        for place in range(len(codes)):
            code = codes[place]
            own = room if place else block
            for word in range(len(block)):
                own[word] = _ALL
            for bit in range(len(planes)):
                plane = planes[bit, first_word + first : first_word + first + len(block)]
                flip = np.uint64(0) if code >> bit & 1 else _ALL
                for word in range(len(plane)):
                    own[word] &= plane[word] ^ flip
                for word in range(len(plane), len(block)):
                    own[word] &= flip
            for word in range(len(block) if place else 0):
                block[word] |= room[word]
