"""A pattern as a position automaton (Glushkov 1961): a state for each of its steps."""

from dataclasses import dataclass
from typing import NamedTuple

from searchd.query.cql.tree import Choice, Pattern, Repeat, Series, Step

States = frozenset[int]

ACCEPT = -1
"""Follows each state in which a match can end."""


@dataclass(frozen=True)
class Automaton:
    """A state is tried after any that it follows, and entered if `steps[state]` holds."""

    steps: tuple[Step, ...]
    first: States
    follow: tuple[States, ...]

    @staticmethod
    def of(pattern: Pattern) -> "Automaton":
        builder = _Builder()
        whole = builder.add(pattern)
        for state in whole.last:
            builder.follow[state].add(ACCEPT)
        return Automaton(tuple(builder.steps), whole.first, tuple(map(frozenset, builder.follow)))


class _Fragment(NamedTuple):
    first: States
    last: States
    optional: bool


_NOTHING = _Fragment(frozenset(), frozenset(), optional=True)


class _Builder:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.follow: list[set[int]] = []

    def add(self, pattern: Pattern) -> _Fragment:
        match pattern:
            case Series(parts):
                whole = _NOTHING
                for part in parts:
                    whole = self._join(whole, self.add(part))
                return whole
            case Choice(parts):
                options = [*map(self.add, parts)]
                return _Fragment(
                    frozenset().union(*(option.first for option in options)),
                    frozenset().union(*(option.last for option in options)),
                    any(option.optional for option in options),
                )
            case Repeat():
                return self._repeat(pattern)
            case _:
                state = frozenset([len(self.steps)])
                self.steps.append(pattern)
                self.follow.append(set())
                return _Fragment(state, state, optional=False)

    def _join(self, left: _Fragment, right: _Fragment) -> _Fragment:
        for state in left.last:
            self.follow[state] |= right.first
        return _Fragment(
            left.first | right.first if left.optional else left.first,
            left.last | right.last if right.optional else right.last,
            left.optional and right.optional,
        )

    def _repeat(self, repeat: Repeat) -> _Fragment:
        """x{1,3} is x (x x?)?, which keeps fewer states alive at once than x x? x? would."""
        whole = _NOTHING
        copies = max(repeat.least, 1) if repeat.most is None else repeat.most
        for number in reversed(range(copies)):
            copy = self.add(repeat.part)
            if repeat.most is None and number == copies - 1:
                self._join(copy, copy)
            whole = self._join(copy, whole)
            if number >= repeat.least:
                whole = whole._replace(optional=True)
        return whole
