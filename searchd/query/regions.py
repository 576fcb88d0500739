"""Running an algebra query on a shard: only the paragraphs with its rarest term are read."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import accumulate

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import Postings, next_position
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import HIGH, LOW, STEM, last_not_above
from indexer.text.strings import Strings
from searchd import limits
from searchd.limits import Budget, check_limit
from searchd.query.algebra import ARITY, FIRST_PATTERN, evaluate
from searchd.query.patterns import words_fitting
from searchd.query.spelling import NO_STRINGS, forms_of
from searchd.query.syntax import OR, WILDCARD, Operator, Query, is_pattern
from searchd.query.walk import ANY_WORD
from searchd.query.walk.views import CUTS_PARAGRAPHS, FILTERED, Arrays, View

_WORK_A_CALL = 1 << 21
_WORDS_A_CALL = 1 << 17
_PATTERNS_KEPT = 128

# Where one paragraph in this many is read, nearly every page of the text is.
_DENSE = 64

# A term that is more than one word in this many is in most paragraphs, so it saves nothing.
_COMMON = 64
_PARAGRAPH_WORK = "for a paragraph's words times the lists that the query holds at once"


@dataclass(frozen=True)
class Program:
    """A query in the form that `algebra.evaluate` runs, the same for every shard.

    A pattern is its alternatives: each the number of a term, or letters with `*` or `?`.
    """

    steps: I64
    slots: I64
    forms: Strings
    patterns: tuple[tuple[int | str, ...], ...]

    @staticmethod
    def of(
        query: Query, fold: Callable[[str], str], term_of: Callable[[str], int], written: bool
    ) -> "Program":
        steps: list[tuple[int, ...]] = []
        slots: list[int] = []
        patterns: dict[tuple[int | str, ...], int] = {}

        def slot_of(slot: str) -> int:
            if not is_pattern(slot):
                return ANY_WORD if slot == WILDCARD else term_of(slot)
            choices = (c if c == WILDCARD or is_pattern(c) else term_of(c) for c in slot.split(OR))
            return FIRST_PATTERN - patterns.setdefault(tuple(choices), len(patterns))

        def emit(node: Query) -> None:
            for operand in node.operands:
                emit(operand)
            first = len(slots)
            slots.extend(slot_of(fold(slot)) for slot in node.slots)
            steps.append((node.operator, len(node.operands), node.number, first, len(slots)))

        emit(query)
        forms = NO_STRINGS
        if written:
            forms = Strings.of([f for p in query.phrases() for f in forms_of(p.slots, p.gaps)])
        return Program(np.array(steps, np.int64), np.array(slots, np.int64), forms, tuple(patterns))

    @property
    def run_length(self) -> int:
        """How many wildcards the query is, if it asks nothing more of the words; or else 0."""
        alone = len(self.steps) == 1 and set(self.slots.tolist()) == {ANY_WORD}
        return len(self.slots) if alone and "".join(self.forms.decode()) in ("", WILDCARD) else 0

    @property
    def is_one_word(self) -> bool:
        """Whether it is one pattern or wildcard, however the word was written."""
        alone = len(self.steps) == len(self.slots) == 1 and self.slots[0] <= ANY_WORD
        return alone and not len(self.forms.starts)

    @cached_property
    def depth(self) -> int:
        return max(accumulate((1 - self.steps[:, ARITY]).tolist()))  # type: ignore[no-any-return]


def stems_cost(shard: Shard, stems: I64 | None) -> float:
    """How many postings they have. None stands for no choice of stems, which is the dearest."""
    return np.inf if stems is None else int(shard.postings.stem_counts[stems].sum())


def paragraphs_with(shard: Shard, stems: I64) -> I64:
    blank = np.zeros(shard.paragraph_count, np.uint8)
    marks = _mark_paragraphs(shard.postings, stems, shard.outline.paragraph_starts, blank)
    return np.flatnonzero(marks.view(bool))


def _leading_stems(shard: Shard, program: Program, terms: I64, marks: Bytes) -> I64 | None:
    """The rarest stems of which every result's paragraph holds one, if there are such."""
    cost = partial(stems_cost, shard)

    def stems_of(slot: int) -> I64 | None:
        if slot > FIRST_PATTERN:
            return None if slot == ANY_WORD else terms[slot : slot + 1, STEM]
        words = np.flatnonzero(marks[FIRST_PATTERN - slot].view(bool)).astype(np.uint32)
        return np.unique(shard.vocabulary.stem_first_word.searchsorted(words, "right") - 1)

    stack: list[I64 | None] = []
    for operator, arity, number, first, last in program.steps.tolist():
        options = stack[len(stack) - arity :] or [*map(stems_of, program.slots[first:last])]
        del stack[len(stack) - arity :]
        if operator in (Operator.NOT_INSIDE, Operator.NOT_CONTAINING):
            del options[1]
        # Any `number` of the operands include one of the `arity - number + 1` rarest.
        wanted = arity - number + 1 if operator == Operator.SOME_OF else 1
        rarest = [stems for stems in sorted(options, key=cost)[:wanted] if stems is not None]
        stack.append(np.concatenate(rarest) if len(rarest) == wanted else None)
    return stack[0] if cost(stack[0]) <= shard.size / _COMMON + _COMMON else None


@tight_kernel
def _mark_paragraphs(postings: Postings, stems: I64, starts: U32, marks: Bytes) -> Bytes:
    for stem in stems:
        at = as_int(postings.gap_offsets[stem])
        position = 0
        while at < postings.gap_offsets[stem + 1]:
            at, position = next_position(postings.gaps, at, position)
            marks[last_not_above(starts, position)] = 1
    return marks


def _marks(shard: Shard, program: Program, terms: I64, fitting: Callable[..., Bytes]) -> Bytes:
    """A row for each of the program's patterns, with a 1 for each word id that fits it."""
    marks = np.empty((len(program.patterns), len(shard.word_counts)), np.uint8)
    for row, pattern in enumerate(program.patterns):
        marks[row] = fitting(*(choice for choice in pattern if isinstance(choice, str)))
        for term in (choice for choice in pattern if isinstance(choice, int)):
            marks[row, terms[term, LOW] : terms[term, HIGH]] = 1
    return marks


def count_one_word(shard: Shard, program: Program, terms: I64, budget: Budget) -> int:
    """The results of a program that `is_one_word`, from the vocabulary alone."""
    if not program.patterns:
        return shard.size
    [marks] = _marks(shard, program, terms, partial(words_fitting, shard, budget=budget))
    will_read(shard.word_counts)
    return int(shard.word_counts[marks.view(bool)].sum())


def find_regions(
    shard: Shard,
    view: View,
    programs: Mapping[int, Program],
    terms: I64,
    within_sentence: bool,
    budget: Budget,
) -> Iterator[tuple[int, I64]]:
    """Each item's results as rows of (start, end), in order, a bounded number at a time."""
    fitting = lru_cache(_PATTERNS_KEPT)(partial(words_fitting, shard, budget=budget))
    for item, program in programs.items() if len(view.arrays.edges) else ():
        budget.check()
        marks = _marks(shard, program, terms, fitting)
        chosen = _choose_paragraphs(
            shard, view.arrays, _leading_stems(shard, program, terms, marks)
        )
        for regions in _run(shard, view, chosen, program, terms, marks, within_sentence, budget):
            if view.arrays.facts[CUTS_PARAGRAPHS]:
                regions = regions[
                    view.arrays.word_edges.searchsorted(regions[:, 0], "right") % 2 == 1
                ]
            yield item, regions


def _choose_paragraphs(shard: Shard, arrays: Arrays, stems: I64 | None) -> I64:
    """Those that hold one of the stems, if any are given, and that the filter lets through."""
    starts = shard.outline.paragraph_starts
    chosen = np.arange(shard.paragraph_count) if stems is None else paragraphs_with(shard, stems)
    if arrays.facts[FILTERED]:
        chosen = chosen[arrays.edges.searchsorted(starts[chosen], "right") % 2 == 1]
    if not shard.loaded and len(chosen) * _DENSE > shard.paragraph_count:
        will_read(starts, *shard.forward)
    return chosen


def _run(
    shard: Shard,
    view: View,
    chosen: I64,
    program: Program,
    terms: I64,
    marks: Bytes,
    within_sentence: bool,
    budget: Budget,
) -> Iterator[I64]:
    starts = shard.outline.paragraph_starts
    addresses = np.frombuffer(view.addresses, np.int64)
    paragraphs = np.stack([starts[chosen], starts[chosen + 1] - 1], axis=1).astype(np.int64)
    lengths = paragraphs[:, 1] - paragraphs[:, 0]
    words_a_call = min(_WORDS_A_CALL, _WORK_A_CALL // (len(program.slots) + len(program.steps)))
    for part in slices_of_weight(lengths, words_a_call):
        budget.check()
        longest = int(lengths[part].max())
        lists = program.depth + 1
        check_limit("paragraph", longest * lists, limits.PARAGRAPH_WORK, _PARAGRAPH_WORK)
        scratch = (
            np.empty(longest, np.uint32),
            np.empty((lists, longest, 2), np.int64),
            np.zeros(lists, np.int64),
            np.empty(lists, np.int64),
        )
        results = np.empty((int(lengths[part].sum()), 2), np.int64)
        compiled = (program.steps, program.slots, program.forms, terms, marks)
        yield results[
            : evaluate(addresses, paragraphs[part], within_sentence, compiled, scratch, results)
        ]


def slices_of_weight(weights: I64, most: int) -> Iterator[slice]:
    """Cut a sequence into runs that weigh at most `most`, or that hold a single entry."""
    totals = np.cumsum(weights)
    start = 0
    while start < len(totals):
        stop = int(totals.searchsorted(totals[start] - weights[start] + most, "right"))
        yield slice(start, start := max(stop, start + 1))
