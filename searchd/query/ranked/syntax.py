"""From the text of a ranked query to its tree: a bag of words, or Lucene's query language.

clauses     = conjunction {["OR"] conjunction}
conjunction = clause {"AND" clause}
clause      = ["+" | "-" | "NOT"] (term | phrase | "(" clauses ")") ["~" [number]] ["^" number]
"""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Literal, NamedTuple

import regex

from indexer.folder.index import Index
from indexer.text.model import TextModel
from searchd import limits
from searchd.errors import Refusal
from searchd.limits import check_limit
from searchd.query.ranked.clauses import Boosted, Clause, Fuzzy, Group, Phrase, Wildcard, Word
from searchd.query.syntax import syntax_error

Syntax = Literal["words", "query"]

MOST_EDITS = 2
"""As in Lucene, where it is also what `~` alone stands for."""

_QUOTES = '"“”„'
_ENDS_TERM = rf"\s(){_QUOTES}^~"
_SPACE = regex.compile(r"\s*")
_AND = regex.compile(rf"AND(?![^\s(){_QUOTES}])|&&")
_OR = regex.compile(rf"OR(?![^\s(){_QUOTES}])|\|\|")
_NOT = regex.compile(rf"NOT(?![^\s(){_QUOTES}])")
_SIGN = regex.compile(r"[-+!](?=[^\s)])")
_OPEN = regex.compile(r"\(")
_CLOSE = regex.compile(r"\)")
_PHRASE = regex.compile(rf"(?s)[{_QUOTES}]((?:\\.|[^\\{_QUOTES}])*)[{_QUOTES}]")
_TERM = regex.compile(rf"(?s)(?:\\.|(?!&&|\|\|)[^\\{_ENDS_TERM}])+")
_SUFFIX = regex.compile(rf"([~^])((?:(?!&&|\|\|)[^{_ENDS_TERM}])*)")
_WHOLE_NUMBER = regex.compile(r"[0-9]+")
_NUMBER = regex.compile(r"[0-9]+(?:\.[0-9]+)?|\.[0-9]+")
_ESCAPED = regex.compile(r"(?s)\\(.)")
_STARS = regex.compile(r"\*+")

# A question mark that no more of a word follows is punctuation, as in the other query language.
_WILDCARD = regex.compile(r"\*|\?(?=\?*[\p{L}\p{N}*])")

# Parts of Lucene's language that ours lacks. Read as words, they would give a wrong answer.
_UNSUPPORTED = {
    r"\p{L}\w*:(?!//)[^\s)]": "for a field, use `where`; for these words, put them in quotes",
    r"[\[{]\S+\s+TO\s": "for a range of a field, use `where`",
    r"/[^\s/]+/(?![^\s)^])": "there are no regular expressions; * and ? stand for letters",
}

_OPERATOR = regex.compile(
    rf"[{_QUOTES}]|(?<![^\s(])(?:[-+!](?=[\p{{L}}({_QUOTES}])|(?:AND|OR|NOT|&&|\|\|)(?![^\s(]))"
    r"|(?<=[\p{L}\p{N})])[*~^]|\*(?=\p{L})|(?<=\p{L})\?(?=\p{L})"
)


@dataclass(frozen=True)
class Parsed:
    """`words` are those that were typed whole, normalised. `ignored` are would-be operators."""

    clause: Clause
    words: list[str]
    ignored: tuple[str, ...] = ()


def parse_ranked(text: str, syntax: Syntax, index: Index) -> Parsed:
    check_limit("query_length", len(text), limits.QUERY_LENGTH, "characters in a query")
    words = index.model.split_words(text)
    if not words:
        raise Refusal(f"{text!r} holds no word to search for.")
    if syntax == "query":
        return _Parser(text, index).query()
    _check_operands(len(words))
    bag = Group(should=tuple(map(Word, dict.fromkeys(index.stems(words)))))
    return Parsed(bag, words, tuple(dict.fromkeys(_OPERATOR.findall(text))))


def _check_operands(count: int) -> None:
    check_limit("query_operands", count, limits.QUERY_OPERANDS, "words in a search")


@cache
def _pattern_of(model: TextModel) -> regex.Pattern[str]:
    return regex.compile(rf"(?:{model.word.pattern}|[*?]\p{{M}}*)++")


def _masked(typed: str) -> str:
    """The text with its escaped signs as spaces, each character in its place."""
    return _ESCAPED.sub(lambda found: "\u00ad" + found[1] if found[1].isalnum() else "  ", typed)


class _Occur(Enum):
    MUST = auto()
    SHOULD = auto()
    MUST_NOT = auto()


class _Member(NamedTuple):
    occur: _Occur
    clause: Clause


class _Parser:
    def __init__(self, text: str, index: Index) -> None:
        self._text = text
        self._index = index
        self._at = 0
        self._words: list[str] = []
        self._operands = 0

    def query(self) -> Parsed:
        clause = self._clauses(depth=1)
        if self._at < len(self._text):
            raise self._error("this bracket was never opened")
        return Parsed(clause, self._words)

    def _error(self, problem: str, at: int | None = None) -> Refusal:
        return syntax_error(self._text, self._at if at is None else at, problem)

    def _peek(self, pattern: regex.Pattern[str]) -> regex.Match[str] | None:
        if space := _SPACE.match(self._text, self._at):
            self._at = space.end()
        return pattern.match(self._text, self._at)

    def _take(self, pattern: regex.Pattern[str]) -> regex.Match[str] | None:
        if found := self._peek(pattern):
            self._at = found.end()
        return found

    def _at_end(self) -> bool:
        return bool(self._peek(_CLOSE)) or self._at == len(self._text)

    def _clauses(self, depth: int) -> Clause:
        check_limit("query_depth", depth, limits.QUERY_DEPTH, "levels of brackets")
        start = self._at
        members: list[_Member] = []
        while not self._at_end():
            after_or = bool(members and self._take(_OR))
            if member := self._conjunction(depth, needed=after_or):
                members.append(member)
        if not members:
            raise self._error("expected a word, a phrase or (")
        return self._group(members, start)

    def _conjunction(self, depth: int, *, needed: bool) -> _Member | None:
        start = self._at
        first = self._clause(depth, needed=needed)
        if not first or not self._peek(_AND):
            return first
        members = [first]
        while self._take(_AND):
            members += filter(None, [self._clause(depth, needed=True)])
        required = [
            member._replace(occur=_Occur.MUST) if member.occur is _Occur.SHOULD else member
            for member in members
        ]
        return _Member(_Occur.SHOULD, self._group(required, start))

    def _group(self, members: list[_Member], start: int) -> Clause:
        """A clause that is repeated counts once, as a word does in a bag."""
        distinct = dict.fromkeys(members)
        must, should, must_not = (
            tuple(member.clause for member in distinct if member.occur is occur) for occur in _Occur
        )
        if not must and not should:
            raise self._error("this only excludes; add something to look for", start)
        return members[0].clause if len(distinct) == 1 else Group(must, should, must_not)

    def _clause(self, depth: int, *, needed: bool) -> _Member | None:
        """None for punctuation that stands alone, unless an operator `needed` a clause here."""
        occur = _Occur.SHOULD
        if sign := self._take(_SIGN) or self._take(_NOT):
            occur = _Occur.MUST if sign[0] == "+" else _Occur.MUST_NOT
        if any(map(self._peek, (_AND, _OR, _NOT))) or self._at_end():
            raise self._error("expected a word, a phrase or (")
        start = self._at
        clause = self._operand(depth)
        if clause is None:
            is_dash = sign is not None and not self._text[sign.start() : self._at].strip("-+!")
            if needed or (sign and not is_dash):
                raise self._error("expected a word, a phrase or (", start)
            return None
        if sign and self._text[start] in "+-!":
            raise self._error("a clause takes one of +, - and NOT", start)
        return _Member(occur, self._boosted(clause))

    def _operand(self, depth: int) -> Clause | None:
        start = self._at
        if self._take(_OPEN):
            clause = self._clauses(depth + 1)
            if not self._take(_CLOSE):
                raise self._error("this bracket is never closed", start)
            return clause
        if found := self._take(_PHRASE):
            return self._phrase(found[1], found.start(1))
        for pattern, problem in _UNSUPPORTED.items():
            if regex.match(pattern, self._text, pos=start):
                raise self._error(problem)
        if found := self._take(_TERM):
            return self._term(found[0], start)
        sign = self._text[start]
        if sign in _QUOTES:
            raise self._error("this quotation mark is never closed")
        if sign == "\\":
            raise self._error("a backslash needs a character after it")
        raise self._error(f"{sign} must follow a word or a phrase, without a space")

    def _suffix(self, sign: str) -> regex.Match[str] | None:
        found = _SUFFIX.match(self._text, self._at)
        if not found or found[1] != sign:
            return None
        self._at = found.end()
        return found

    def _boosted(self, clause: Clause) -> Clause:
        if suffix := self._suffix("^"):
            factor = float(suffix[2]) if _NUMBER.fullmatch(suffix[2]) else -1
            if factor and not 1 / limits.BOOST <= factor <= limits.BOOST:
                problem = f"expected 0, or a boost from {1 / limits.BOOST:f} to {limits.BOOST}"
                raise self._error(problem, suffix.start(2))
            clause = Boosted(clause, factor)
        if _SUFFIX.match(self._text, self._at):
            raise self._error("~ follows one word or a phrase, ^ comes last, and neither repeats")
        return clause

    def _count(self, operands: int) -> None:
        self._operands += operands
        _check_operands(self._operands)

    def _in_a_row(self, words: list[str], slop: int) -> Clause:
        self._count(len(words))
        check_limit("phrase_words", len(words), limits.PHRASE_WORDS, "words in a phrase")
        self._words += words
        stems = self._index.stems(words)
        return Phrase(tuple(stems), slop) if len(stems) > 1 else Word(stems[0])

    def _phrase(self, typed: str, start: int) -> Clause:
        text = _masked(typed)
        if "*" in text:
            raise self._error("a phrase takes no wildcards", start + text.index("*"))
        words = self._index.model.split_words(text)
        if not words:
            raise self._error("a phrase needs at least one word", start)
        slop = 0
        if suffix := self._suffix("~"):
            if not _WHOLE_NUMBER.fullmatch(suffix[2]):
                raise self._error("expected how far the words may move, as in ~3", suffix.start(2))
            slop = int(suffix[2])
            check_limit("window", slop, limits.WINDOW, "places for the words of a phrase to move")
        return self._in_a_row(words, slop)

    def _term(self, typed: str, start: int) -> Clause | None:
        """Words that punctuation joins, as in e-mail, are a phrase."""
        text = _masked(typed)
        if _WILDCARD.search(text):
            return self._wildcard(text, start)
        words = self._index.model.split_words(text)
        if not words:
            return None
        suffix = self._suffix("~")
        if not suffix:
            return self._in_a_row(words, slop=0)
        if len(words) > 1:
            raise self._error("~ follows one word, or a phrase in quotes", suffix.start())
        if suffix[2] not in ("", *map(str, range(MOST_EDITS + 1))):
            raise self._error(f"expected 0 to {MOST_EDITS} edits", suffix.start(2))
        self._count(1)
        return Fuzzy(words[0], int(suffix[2] or MOST_EDITS))

    def _wildcard(self, text: str, start: int) -> Clause:
        model = self._index.model
        runs = (run.rstrip("?") for run in _pattern_of(model).findall(model.normalise(text)))
        patterns = [run for run in runs if run]
        if len(patterns) != 1 or not model.word.search(patterns[0]):
            raise self._error("* and ? stand for letters within one word, as in act*", start)
        self._count(1)
        return Wildcard(_STARS.sub("*", patterns[0]))
