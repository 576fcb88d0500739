"""The grammar of word sketches: named relations, each found by some lines of CQL.

`sketch.txt` is the one that is built in, and describes the format.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from corpus_tools.tokens import ATTRIBUTES
from searchd import limits
from searchd.errors import Refusal
from searchd.limits import check_limit
from searchd.query.cql.syntax import parse_cql, symbols_of
from searchd.query.cql.tree import Cql

_LABELS = ("1", "2")
_REPETITIONS = ("?", "*", "+", "{")
_WITHIN = " within <s/>"


class _Slot(NamedTuple):
    """Where a labelled token stands in its line, and the test between its brackets."""

    start: int
    stop: int
    test: str
    is_required: bool
    """Whether every match has this token, once."""

    def narrowed(self, test: str) -> str:
        if test and self.test:
            return f"[{test} & ({self.test})]"
        return f"[{test or self.test}]"


@dataclass(frozen=True)
class Rule:
    line_number: int
    text: str
    head: _Slot
    collocate: _Slot

    def filled(self, head_test: str, collocate_test: str = "", mark: str = "") -> str:
        """Without its labels, and with a further test for each of the two tokens."""
        tokens = {
            self.head: self.head.narrowed(head_test),
            self.collocate: mark + self.collocate.narrowed(collocate_test),
        }
        text = self.text
        for slot in sorted(tokens, reverse=True):
            text = text[: slot.start] + tokens[slot] + text[slot.stop :]
        return text

    def query(self, head_test: str, attributes: Collection[str]) -> Cql:
        """Its target is the collocate."""
        try:
            parse_cql(f"({self.filled('')})", attributes)  # As it stands among a relation's rules.
            return parse_cql(self.filled(head_test, mark="@") + _WITHIN, attributes)
        except Refusal as refusal:
            # Its position is one in the filled line, which the lines after the first show.
            cause = refusal.detail.partition(": ")[2] if "position" in refusal.extra else refusal
            raise _bad_line(self.line_number, str(cause)) from None


@dataclass(frozen=True)
class Relation:
    name: str
    rules: tuple[Rule, ...]

    def cql(self, head_test: str, collocate_test: str = "") -> str:
        """One query for the passages of all its rules."""
        return " | ".join(rule.filled(head_test, collocate_test) for rule in self.rules) + _WITHIN


@cache
def built_in_grammar() -> str:
    return files(__package__).joinpath("sketch.txt").read_text("utf-8")


def _bad_line(number: int, cause: str) -> Refusal:
    return Refusal(f"Line {number} of the grammar: {cause}", {"line": number})


def _slots(line: str, label: str) -> Iterator[_Slot]:
    symbols = symbols_of(line)
    texts = [symbol.text for symbol in symbols]
    for at in range(len(texts)):
        if texts[at : at + 3] == [label, ":", "["] and "]" in texts[at:]:
            last = texts.index("]", at)
            closing = symbols[last].start
            test = line[symbols[at + 2].start + 1 : closing].strip()
            is_grouped = sum(text[0] == "(" for text in texts[:at]) > texts[:at].count(")")
            is_changed = texts[at - 1] == "!" or texts[last + 1] in _REPETITIONS
            yield _Slot(symbols[at].start, closing + 1, test, not (is_grouped or is_changed))


def _rule(number: int, line: str) -> Rule:
    check_limit("query_length", len(line), limits.QUERY_LENGTH, "characters in a line of a grammar")
    heads, collocates = ([*_slots(line, label)] for label in _LABELS)
    if len(heads) != 1 or len(collocates) != 1 or heads[0].stop == collocates[0].stop:
        raise _bad_line(number, "a rule needs one token 1:[...] and one token 2:[...].")
    if not (heads[0].is_required and collocates[0].is_required):
        raise _bad_line(number, "1:[...] and 2:[...] cannot be repeated, negated or in a group.")
    return Rule(number, line, heads[0], collocates[0])


def read_grammar(text: str) -> list[Relation]:
    """The relations, in the order of their names. Rules under the same name are one relation's."""
    rules: dict[str, list[Rule]] = {}
    names: list[str] = []
    count = 0
    for number, line in enumerate(map(str.strip, text.removeprefix("\ufeff").splitlines()), 1):
        if line.startswith("="):
            names = [name.strip() for name in line[1:].split("/")]
            if len(names) > 2 or not all(names):
                raise _bad_line(number, "give a relation as =name, or as =name/other name.")
        elif line and not line.startswith("#"):
            if not names:
                raise _bad_line(number, "a line such as =modifiers must come before the rules.")
            check_limit("grammar", count := count + 1, limits.GRAMMAR, "rules in a grammar")
            rule = _rule(number, line)
            converse = Rule(number, line, rule.collocate, rule.head)
            for name, own in zip(names, (rule, converse), strict=False):
                rules.setdefault(name, []).append(own)
    if not rules:
        raise Refusal("The grammar has no rules.")
    return [Relation(name, tuple(own)) for name, own in rules.items()]


def check_grammar(text: str) -> None:
    """Refuse one that no index could use."""
    for relation in read_grammar(text):
        for rule in relation.rules:
            rule.query("", ATTRIBUTES)
