"""Which of a shard's values, and so which types of token, pass a test."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, Bytes, tight_kernel
from indexer.shard.positions import SEPARATOR
from indexer.text.language.accents import without_accents
from indexer.text.strings import Strings, starts_with
from indexer.tokens.encoding import NO_STEM
from indexer.tokens.layer import TokenLayer
from searchd.limits import Budget
from searchd.query.cql.expressions import read_expression
from searchd.query.cql.tree import AllOf, AnyOf, Not, Test, Value
from searchd.query.regions import paragraphs_with

Flags = NDArray[np.bool_]
_Result = TypeVar("_Result")

# A batch has any number of tests, and what is known of each takes up to a byte for each type.
_TESTS_KEPT = 64


@tight_kernel
def _mark_holders(values: Strings, literal: Bytes, whole: bool, marks: Bytes) -> None:
    """Mark the values that hold the literal, or with `whole` those that are nothing else."""
    for i in range(len(marks)):
        last = values.ends[i] - len(literal)
        if last == values.starts[i] or not whole:
            for at in range(values.starts[i], last + 1):
                if starts_with(values.data, at, literal, 0, len(literal)):
                    marks[i] = 1
                    break


def _caseless(text: str) -> str:
    """The same for any two texts that match when case is ignored, which equates every kind of i."""
    return text.casefold().replace("\u0307", "").replace("ı", "i")


def rewritten(values: Strings, rewrite: Callable[[str], str]) -> Strings:
    """`rewrite` is given all the values at once, a line each."""
    count = len(values.starts)
    lines = str(values.joined(np.full(count, ord("\n"), np.uint8)).data, "utf-8")
    data = np.frombuffer(bytearray(rewrite(lines), "utf-8"), np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    return Strings(data, np.concatenate([[0], ends + 1])[:count], ends)


class Tester:
    """Tests in one shard. It remembers the latest, since queries that go together share theirs."""

    def __init__(self, layer: TokenLayer, budget: Budget) -> None:
        self.layer = layer
        self._budget = budget
        self._known: dict[object, Any] = {}

    def _remembered(self, key: object, work: Callable[[], _Result]) -> _Result:
        result: _Result = self._known.pop(key) if key in self._known else work()
        self._known[key] = result
        if len(self._known) > _TESTS_KEPT:
            del self._known[next(iter(self._known))]
        return result

    def types(self, test: Test) -> Flags:
        """Whether each type passes. The separator never does."""

        def work() -> Flags:
            passing = self._passing(test, self.layer.column)
            passing[SEPARATOR] = False
            return passing

        return self._remembered(("types", test), work)

    def stems(self, test: Test) -> I64 | None:
        """Stems of which the paragraph of every token that passes holds one, if there are such."""
        stems = self.layer.tables.type_stems[self.types(test)].astype(np.int64)
        return None if (stems == NO_STEM).any() else np.unique(stems)

    def paragraphs_with(self, stems: tuple[int, ...]) -> I64:
        shard = self.layer.shard
        return self._remembered(stems, lambda: paragraphs_with(shard, np.array(stems, np.int64)))

    def tags(self, test: Test) -> Flags:
        """For a test of `pos` alone: whether each of its values passes."""
        return self._passing(test, lambda _: np.arange(self.layer.value_count("pos")))

    def _passing(self, test: Test, column: Callable[[str], NDArray[Any]]) -> Flags:
        self._budget.check()
        match test:
            case Value(attribute):
                matching = self._remembered(test, lambda: self._values(test))
                return matching.view(np.bool_).take(column(attribute))
            case Not(inner):
                return ~self._passing(inner, column)
            case AllOf(tests) | AnyOf(tests):
                needs_all = isinstance(test, AllOf)
                combine = np.logical_and if needs_all else np.logical_or
                passing = np.full(len(column("pos")), needs_all)
                for inner in tests:
                    combine(passing, self._passing(inner, column), out=passing)
                return passing

    def _table(self, attribute: str, accentless: bool, caseless: bool) -> Strings:
        def work() -> Strings:
            if caseless:
                return rewritten(self._table(attribute, accentless, caseless=False), _caseless)
            values = self.layer.value_table(attribute)
            return rewritten(values, without_accents) if accentless else values

        return self._remembered((attribute, accentless, caseless), work)

    def _values(self, value: Value) -> Bytes:
        """Whether each value matches. Only those that hold its literals meet the expression."""
        expression = read_expression(value)
        values = self._table(value.attribute, value.ignore_accents, caseless=False)
        searched = self._table(value.attribute, value.ignore_accents, expression.ignore_case)
        marks = np.zeros(len(values.starts), np.uint8)
        for literal in expression.literals:
            self._budget.check()
            text = bytearray(_caseless(literal) if expression.ignore_case else literal, "utf-8")
            _mark_holders(searched, np.frombuffer(text, np.uint8), expression.is_literal, marks)
        if not expression.is_literal:
            in_use = np.zeros_like(marks)
            in_use[self.layer.column(value.attribute)] = 1
            candidates = np.flatnonzero(marks & in_use)
            texts = values.take(candidates).decode()
            marks[candidates] = [*expression.matches(texts, self._budget)]
        return marks
