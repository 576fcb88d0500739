"""Every span of a shard that a query matches.

The automaton is run from all positions at once. A state holds a bit for each position: whether the
tokens from there on lead to it. So each step finds the spans of one more token, and each span once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np

from indexer.compiled import I64, U64, as_int, tight_kernel
from indexer.shard.written import bits_set
from searchd import limits
from searchd.limits import Budget, check_limit
from searchd.query.cql.automaton import ACCEPT, Automaton
from searchd.query.cql.marks import Stretch, is_about_tags
from searchd.query.cql.tree import Choice, Cql, OneToken, Pattern, Repeat, Series
from searchd.query.cql.values import Tester
from searchd.query.regions import stems_cost

# A stretch has at most this many positions times the automaton's states, or one paragraph.
_STRETCH_BITS = 1 << 25
_WORDS_A_LISTING = 1 << 10
_PARAGRAPH_WORK = "for the tokens of a paragraph times those of the query"

# Finding a paragraph from a posting takes as long as reading this many tokens.
_TOKENS_A_POSTING = 128

_ONE = np.uint64(1)


@dataclass(frozen=True)
class Spans:
    """Spans of one length. Bit `b` of `starts[i]` is for position `base + 64 * words[i] + b`."""

    length: int
    base: int
    words: I64
    starts: U64

    def count(self) -> int:
        return _count_bits(self.starts)

    def positions(self) -> Iterator[I64]:
        """Where they start, a bounded number at a time."""
        for first in range(0, len(self.words), _WORDS_A_LISTING):
            some = slice(first, first + _WORDS_A_LISTING)
            if count := _count_bits(self.starts[some]):
                out = np.empty(count, np.int64)
                yield _list_bits(self.starts[some], self.words[some], self.base, out)


def _leading_stems(pattern: Pattern, tester: Tester) -> I64 | None:
    """The rarest stems of which every match's paragraph holds one, if there are such."""
    match pattern:
        case OneToken(test):
            return None if is_about_tags(test) else tester.stems(test)
        case Series(parts):
            options = (_leading_stems(part, tester) for part in parts)
            return min(options, key=lambda stems: stems_cost(tester.layer.shard, stems))
        case Choice(parts):
            each = [_leading_stems(part, tester) for part in parts]
            known = [stems for stems in each if stems is not None]
            return np.unique(np.concatenate(known)) if len(known) == len(each) else None
        case Repeat(part, least):
            return _leading_stems(part, tester) if least else None
        case _:
            return None


def _stretches(query: Cql, tester: Tester, wanted: I64, most: int) -> Iterator[I64]:
    """The edges of the paragraphs that are worth reading, about `most` positions at a time."""
    layer = tester.layer
    starts = layer.tables.paragraph_starts
    stems = _leading_stems(query.pattern, tester)
    chosen = None
    most_postings = 1 + layer.positions / _TOKENS_A_POSTING
    if stems is not None and stems_cost(layer.shard, stems) <= most_postings:
        if not len(stems):
            return
        chosen = tester.paragraphs_with(tuple(stems.tolist()))
    else:
        layer.will_read(*layer.forward, layer.tables.tag_planes.ravel())
    first = int(starts.searchsorted(np.uint32(max(wanted[0], 1)), "right")) - 1
    while starts[first] < wanted[-1]:
        reach = np.uint32(min(int(starts[first]) + most, wanted[-1]))
        stop = int(starts.searchsorted(reach))
        if chosen is None:
            yield starts[[first, stop]].astype(np.int64)
        elif len(own := chosen[slice(*chosen.searchsorted([first, stop]))]):
            yield starts[np.column_stack([own, own + 1]).ravel()].astype(np.int64)
        first = stop


def find_spans(query: Cql, tester: Tester, wanted: I64, budget: Budget) -> Iterator[Spans]:
    """Those that start between the edges `wanted`, which start and stop runs of tokens in turn."""
    automaton = Automaton.of(query.pattern)
    if not automaton.steps or not len(wanted):
        return
    for edges in _stretches(query, tester, wanted, _STRETCH_BITS // len(automaton.steps)):
        stretch = Stretch(tester, edges)
        work = 64 * stretch.words * len(automaton.steps)
        check_limit("cql_paragraph", work, limits.CQL_PARAGRAPH, _PARAGRAPH_WORK)
        starts = stretch.between(edges)
        if wanted[0] > edges[0] or wanted[1] < edges[-1]:
            starts &= stretch.between(wanted)
        yield from _Run(automaton, stretch, starts, budget).spans(query.within_sentence)


class _Run:
    """The automaton in one stretch. All its spans have taken `length` tokens so far."""

    def __init__(self, automaton: Automaton, stretch: Stretch, starts: U64, budget: Budget) -> None:
        self._automaton = automaton
        self._stretch = stretch
        self._budget = budget
        self._length = 0
        dense = 2 * _count_words(starts) >= len(starts)
        self._words = _first_words(len(starts) - 1) if dense else np.flatnonzero(starts != 0)
        """The words of the stretch in which some span may still start."""
        self._waiting = dict.fromkeys(automaton.first, _kept(starts, self._words))
        """For each state, the starts of the spans that are about to try it."""

    def spans(self, within_sentence: bool) -> Iterator[Spans]:
        going_on = ~self._stretch.sentence_starts if within_sentence else None
        while self._waiting:
            self._pass_assertions()
            found = self._waiting.pop(ACCEPT, None)
            if found is not None and self._length:
                yield Spans(self._length, self._stretch.base, self._words, found)
            self._take_token(going_on if self._length else None)

    def _entering(self, state: int) -> U64:
        self._budget.check()
        marks = self._stretch.holding(self._automaton.steps[state])
        return _where_marked(self._waiting[state], self._words, marks, self._length)

    def _move_on(self, state: int, bits: U64) -> None:
        self._budget.check()
        waiting = self._waiting
        for later in self._automaton.follow[state]:
            waiting[later] = waiting[later] | bits if later in waiting else bits

    def _pass_assertions(self) -> None:
        """Go through the states that take no token, until no span reaches a new one."""
        steps = self._automaton.steps
        passed: dict[int, int] = {}
        moving = True
        while moving:
            moving = False
            for state in sorted(self._waiting.keys() - {ACCEPT}):
                if not isinstance(steps[state], OneToken):
                    bits = self._entering(state)
                    if (count := _count_bits(bits)) > passed.get(state, 0):
                        passed[state] = count
                        self._move_on(state, bits)
                        moving = True

    def _take_token(self, allowed: U64 | None) -> None:
        entered = {}
        for state in self._waiting:
            if isinstance(self._automaton.steps[state], OneToken):
                bits = self._entering(state)
                if allowed is not None:
                    bits = _where_marked(bits, self._words, allowed, self._length)
                if _has_bits(bits):
                    entered[state] = bits
        self._length += 1
        self._waiting = {}
        for state, bits in self._without_dead_words(entered).items():
            self._move_on(state, bits)

    def _without_dead_words(self, entered: dict[int, U64]) -> dict[int, U64]:
        """Once most words hold no span, and there is more to do, the others are packed together."""
        if all(self._automaton.follow[state] == {ACCEPT} for state in entered):
            return entered
        alive = reduce(np.bitwise_or, entered.values())
        if 2 * _count_words(alive) >= len(alive):
            return entered
        kept = np.flatnonzero(alive != 0)
        self._words = self._words[kept]
        return {state: bits[kept] for state, bits in entered.items()}


@cache
def _numbers_below(power_of_two: int) -> I64:
    return np.arange(power_of_two)


def _first_words(count: int) -> I64:
    return _numbers_below(1 << count.bit_length())[:count]


def _kept(bits: U64, words: I64) -> U64:
    return bits[: len(words)] if _is_every(words) else bits[words]


def _is_every(words: I64) -> bool:
    return not len(words) or bool(words[-1] == len(words) - 1)


def _where_marked(bits: U64, words: I64, marks: U64, distance: int) -> U64:
    """Those of `bits` whose position has a mark `distance` further on."""
    out = np.empty_like(bits)
    if distance < 64 and _is_every(words):
        return _and_in_a_row(bits, marks, distance, out)
    return _and_scattered(bits, words, marks, distance, out)


@tight_kernel
def _shifted(low: np.uint64, high: np.uint64, distance: int) -> np.uint64:
    return low >> np.uint64(distance & 63) | high << _ONE << np.uint64(63 - (distance & 63))


@tight_kernel
def _and_in_a_row(bits: U64, marks: U64, distance: int, out: U64) -> U64:
    later = marks[1:]
    for i in range(len(bits)):
        out[i] = bits[i] & _shifted(marks[i], later[i], distance)
    return out


@tight_kernel
def _and_scattered(bits: U64, words: I64, marks: U64, distance: int, out: U64) -> U64:
    for i in range(len(bits)):
        # Only a word with no bits left can reach past the end.
        word = np.uint64(min(words[i] + (distance >> 6), len(marks) - 2))
        out[i] = bits[i] & _shifted(marks[word], marks[word + _ONE], distance)
    return out


@tight_kernel
def _count_bits(bits: U64) -> int:
    count = 0
    for i in range(len(bits)):
        count += bits_set(bits[i])
    return count


@tight_kernel
def _count_words(bits: U64) -> int:
    """Those that have any bit."""
    count = 0
    for i in range(len(bits)):
        count += bits[i] != 0
    return count


@tight_kernel
def _has_bits(bits: U64) -> bool:
    i = 0
    while i < len(bits) and not bits[i]:
        i += 1
    return i < len(bits)


@tight_kernel
def _list_bits(bits: U64, words: I64, base: int, out: I64) -> I64:
    n = 0
    for i in range(len(bits)):
        left = bits[i]
        while left:
            out[n] = base + 64 * as_int(words[i]) + bits_set(~left & (left - _ONE))
            left &= left - _ONE
            n += 1
    return out
