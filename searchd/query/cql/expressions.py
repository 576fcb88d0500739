"""Users' regular expressions: which are safe to run, and what text their matches must hold."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, groupby, pairwise

import regex

from indexer.text.language.accents import without_accents
from searchd import limits
from searchd.limits import Budget, check_limit
from searchd.query.cql.tree import Value

# Only what is read here reaches the library. That leaves out its recursion, fuzzy matching and
# verbose mode, whose cost could not be told beforehand.
_PIECE = regex.compile(
    r"""(?sx)
      (?P<set> \[ \^? \]? (?: \[:\^?[a-z]+:\] | \\. | (?!\[:)[^\]\\] )*+ \] )
    | (?P<escape> \\ (?: [pPN]\{[\w\ =^&-]*\} | [pP]\w | x\w\w | u\w{4} | U\w{8} | [0-9]{1,3}
                       | [abBdDfnrsStvwWXAZ] ) )
    | \\ (?P<letter> [^A-Za-z0-9] )
    | (?P<flags> \(\?i\) )
    | (?P<open> \( (?: \? (?: [:=!>] | <[=!] | -?i: ) | (?![?*]) ) )
    | (?P<close> \) )
    | (?P<repeat> (?: [?*+] | \{ (?=,?[0-9]) (?P<least>[0-9]*) (?: , [0-9]* )? \} ) [?+]? )
    | (?P<bar> \| )
    | (?P<sign> [.^$] | \{\Z )
    | (?P<letter> [^\\\[({] )
    """
)
_EXPRESSIONS_KEPT = 128

# A match that takes longer than this is run again without the interpreter's lock.
_QUICK_SECONDS = 0.02

# The library's timer costs more than most matches. It is not needed where these bound the ways in
# which an expression can be tried, to some tens of thousands.
_SHORT_VALUE = 40
_FEW_REPEATS = 3
_FEW_INNER_BARS = 2
_VALUES_A_CHECK = 256

# For each character of a value, the library may keep a few records for each piece of an expression.
_BYTES_A_STEP = 64


class BadExpression(Exception):
    def __init__(self, cause: str, position: int) -> None:
        super().__init__(cause, position)
        self.cause = cause
        self.position = position


@dataclass(frozen=True)
class Expression:
    compiled: regex.Pattern[str]
    size: int
    ignore_case: bool
    literals: tuple[str, ...]
    """Every match holds one of these, case aside if that is ignored. "" says nothing."""
    is_literal: bool
    """Whether the matches are just the `literals`."""
    is_simple: bool
    """Whether it takes little time on any short value."""

    def matches(self, values: list[str], budget: Budget) -> Iterator[bool]:
        untimed = _SHORT_VALUE if self.is_simple else -1
        fullmatch = self.compiled.fullmatch
        for first in range(0, len(values), _VALUES_A_CHECK):
            budget.check()
            for value in values[first : first + _VALUES_A_CHECK]:
                yield (
                    bool(fullmatch(value)) if len(value) <= untimed else self._timed(value, budget)
                )

    def _timed(self, value: str, budget: Budget) -> bool:
        budget.check()
        room = self.size * len(value) * _BYTES_A_STEP
        what = "bytes to try a regular expression on a very long token. Ask for a simpler one."
        check_limit("groups", room, budget.allowance.group_bytes, what)
        seconds = _QUICK_SECONDS
        while True:
            try:
                slow = seconds > _QUICK_SECONDS
                return bool(self.compiled.fullmatch(value, concurrent=slow, timeout=seconds))
            except TimeoutError:
                budget.check()
                seconds = _QUICK_SECONDS + max(min(2 * seconds, budget.seconds_left), 1e-3)


def _pieces(source: str) -> Iterator[regex.Match[str]]:
    at = 0
    while at < len(source):
        piece = _PIECE.match(source, at)
        if piece is None or (piece["flags"] and at):
            cause = f"the regular expression cannot have {source[at : at + 3]!r} here."
            raise BadExpression(f"{cause} For the sign itself, put a \\ before it.", at)
        yield piece
        at = piece.end()


def _size(pieces: list[regex.Match[str]]) -> int:
    """How many pieces there are when the library has written out the least of each repetition."""
    groups = [[0]]
    for piece in pieces:
        if piece["open"]:
            groups.append([1])
        elif piece["close"] and groups[1:]:
            closed = sum(groups.pop())
            groups[-1].append(closed)
        elif piece["repeat"]:
            groups[-1][-1] *= 1 + int(piece["least"] or piece[0][0] == "+")
        else:
            groups[-1].append(1)
        check_limit("query_depth", len(groups), limits.QUERY_DEPTH, "levels of brackets")
    return sum(map(sum, groups))


def _alternatives(pieces: list[regex.Match[str]]) -> list[list[str | None]]:
    """For each alternative, the letters that a match must have, with None for any other part."""
    alternatives: list[list[str | None]] = [[]]
    depth = 0
    for piece in pieces:
        depth += bool(piece["open"]) - bool(piece["close"])
        if piece["bar"] and not depth:
            alternatives.append([])
        elif piece["repeat"]:
            alternatives[-1][-1:] = [None]
        else:
            alternatives[-1].append(None if depth else piece["letter"])
    return alternatives


def _is_simple(pieces: list[regex.Match[str]]) -> bool:
    depths = accumulate(bool(piece["open"]) - bool(piece["close"]) for piece in pieces)
    inner_bars = sum(
        bool(piece["bar"] and depth) for piece, depth in zip(pieces, depths, strict=True)
    )
    return (
        inner_bars <= _FEW_INNER_BARS
        and sum(bool(piece["repeat"]) for piece in pieces) <= _FEW_REPEATS
        and not any(before["close"] and piece["repeat"] for before, piece in pairwise(pieces))
    )


def _longest_run(letters: list[str | None]) -> str:
    runs = ("".join(filter(None, run)) for _, run in groupby(letters, bool))
    return max(runs, key=len, default="")


@lru_cache(_EXPRESSIONS_KEPT)
def read_expression(value: Value) -> Expression:
    source = without_accents(value.expression) if value.ignore_accents else value.expression
    if halves := [at for at, letter in enumerate(source) if "\ud800" <= letter <= "\udfff"]:
        raise BadExpression("this is only half of a character.", halves[0])
    pieces = [*_pieces(source)]
    size = _size(pieces)
    what = "parts in a regular expression, with its repetitions written out"
    check_limit("cql_expression", size, limits.CQL_EXPRESSION, what)
    ignore_case = value.ignore_case or source.startswith("(?i)")
    try:
        flags = regex.VERSION0 | regex.DOTALL | (regex.IGNORECASE if ignore_case else 0)
        compiled = regex.compile(source, flags, cache_pattern=False)
    except regex.error as error:
        said = vars(error)  # Its stubs lack the attributes that it shares with `re.error`.
        cause = f"in the regular expression, {said['msg']}."
        hint = " For the sign itself, put a \\ before it." * (len(source) == 1)
        raise BadExpression(cause + hint, said["pos"] or 0) from None
    alternatives = _alternatives(pieces)
    literals = tuple(dict.fromkeys(map(_longest_run, alternatives)))
    is_literal = not ignore_case and all(map(all, alternatives))
    return Expression(compiled, size, ignore_case, literals, is_literal, _is_simple(pieces))
