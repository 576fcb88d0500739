"""A relation as it has been taught: examples, counter-examples and marks. It is saved as JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import orjson
import regex

from lra_client.data.pairs import MAX_RELATED, Pair, PairLike, Words, checked_member, normalise
from lra_client.errors import InputError, quoted
from lra_client.extraction.encoding.tokens import Span
from lra_client.files.text import read_text
from lra_client.storage.archive import replacing

FORMAT = "lra-relation"
VERSION = 1
MAX_MARKS = 1000
MAX_SENTENCE_CHARACTERS = 10_000
MAX_SENTENCES_AN_EXAMPLE = 12

_BRACKETED = regex.compile(r"\[([^\[\]]*)\]")
_NUMBERED = regex.compile(r"([12])\s+(\S.*)", regex.DOTALL)
_SIGN = regex.compile(r"[\p{S}#%&@]")
_SURROGATE = regex.compile(r"\p{Cs}")
_LIKE = "write a sentence with both members in brackets, as in '[Disney] bought [Marvel]'"


@dataclass(frozen=True)
class Statement:
    """A pair in its sentence. The spans count code points."""

    text: str
    first: Span
    second: Span

    def __post_init__(self) -> None:
        if not isinstance(self.text, str) or _SURROGATE.search(self.text):
            raise InputError(f"{quoted(self.text)} is not Unicode text; give a sentence")
        if len(self.text) > MAX_SENTENCE_CHARACTERS:
            raise InputError(
                f"{quoted(self.text)} is over the limit of {MAX_SENTENCE_CHARACTERS:,} characters; "
                "give one sentence"
            )
        for role in ("first", "second"):
            match span := getattr(self, role):
                case [int(start), int(stop)] if 0 <= start < stop <= len(self.text):
                    object.__setattr__(self, role, (start, stop))
                    if not any(map(str.isalnum, self.text[start:stop])):
                        raise InputError(f"the {role} member has no word in it; mark a word")
                case _:
                    raise InputError(f"{quoted(span)} is not a span of {quoted(self.text)}")
        if self.first[0] < self.second[1] and self.second[0] < self.first[1]:
            raise InputError(f"the members overlap in {quoted(self.text)}; mark two that do not")

    @property
    def pair(self) -> Words:
        """As it is spelt."""
        return self.text[slice(*self.first)], self.text[slice(*self.second)]

    def is_at(self, other: "Statement") -> bool:
        """Whether it is the same pair of the same sentence, but for its members' ends."""
        both = (self.first, other.first), (self.second, other.second)
        return self.text == other.text and all(a[0] < b[1] and b[0] < a[1] for a, b in both)

    @classmethod
    def parse(cls, bracketed: str) -> Self:
        """From "[Disney] bought [Marvel]", or "[2 Marvel] was sold to [1 Disney]"."""
        if not isinstance(bracketed, str) or len(pieces := _BRACKETED.split(bracketed)) != 5:
            raise InputError(f"{quoted(bracketed)} does not have two members; {_LIKE}")
        before, left, between, right, after = pieces
        left = left.strip()
        right = right.strip()
        numbered = [found for one in (left, right) if (found := _NUMBERED.fullmatch(one))]
        order = [found[1] for found in numbered]
        if sorted(order) == ["1", "2"]:  # One number alone is part of a member, as in [2 mg].
            left, right = (found[2] for found in numbered)
        middle = len(before + left + between)
        spans = [(len(before), len(before + left)), (middle, middle + len(right))]
        first, second = spans[::-1] if order == ["2", "1"] else spans
        return cls(before + left + between + right + after, first, second)

    def as_json(self) -> dict[str, Any]:
        return {"text": self.text, "first": self.first, "second": self.second}


@dataclass(frozen=True)
class Example:
    """A pair with sentences that hold it. Without any, it is looked for in the corpus."""

    pair: Words
    sentences: tuple[Statement, ...] = ()

    @classmethod
    def of(cls, given: "PairLike | Statement | Example") -> "Example":
        if isinstance(given, Example):
            return given
        if isinstance(given, Statement):
            return cls(given.pair, (given,))
        typed = _members(given) if isinstance(given, str) else given
        match typed.words if isinstance(typed, Pair) else typed:
            case [str(first), str(second)]:
                return cls((checked(first), checked(second)))
        raise InputError(f"{quoted(given)} is not a pair; write 'Disney:Marvel'")

    def as_json(self) -> dict[str, Any]:
        return {"pair": self.pair, "sentences": [one.as_json() for one in self.sentences]}


@dataclass(frozen=True)
class Mark:
    statement: Statement
    right: bool

    def as_json(self) -> dict[str, Any]:
        return {"right": self.right, "pair": self.statement.pair, **self.statement.as_json()}


Given = Iterable[PairLike | Statement | Example]


@dataclass(frozen=True)
class Relation:
    """It never changes: each method gives a new one."""

    examples: tuple[Example, ...] = ()
    counter_examples: tuple[Example, ...] = ()
    marks: tuple[Mark, ...] = ()

    def __post_init__(self) -> None:
        for name, given, most in (
            ("examples", self.examples, MAX_RELATED),
            ("counter-examples", self.counter_examples, MAX_RELATED),
            ("marks", self.marks, MAX_MARKS),
        ):
            if len(given) > most:
                raise InputError(f"{len(given):,} {name} are too many; the limit is {most:,}")
        if both := {*map(_key, self.examples)} & {*map(_key, self.counter_examples)}:
            raise InputError(
                f"{quoted(':'.join(min(both)))} is both an example and a counter-example; drop one"
            )

    def check_usable(self) -> None:
        if not self.examples and not any(mark.right for mark in self.marks):
            raise InputError("there is no example; give a pair such as 'Disney:Marvel', or --like")

    def with_examples(self, examples: Given = (), counter_examples: Given = ()) -> Self:
        """Each is a pair, or a `Statement`. A pair that is there already gains the sentence."""
        return replace(
            self,
            examples=_joined(self.examples, examples),
            counter_examples=_joined(self.counter_examples, counter_examples),
        )

    def marked(self, statement: Statement, right: bool | None) -> Self:
        """In place of any mark on that pair of that sentence. None only takes that away."""
        kept = tuple(mark for mark in self.marks if not mark.statement.is_at(statement))
        return replace(self, marks=kept if right is None else (*kept, Mark(statement, right)))

    def to_json(self) -> str:
        saved = {
            "format": FORMAT,
            "version": VERSION,
            "examples": [one.as_json() for one in self.examples],
            "counter_examples": [one.as_json() for one in self.counter_examples],
            "marks": [one.as_json() for one in self.marks],
        }
        indented = orjson.dumps(saved, option=orjson.OPT_INDENT_2).decode()
        return regex.sub(r"\[\n\s+(.*),\n\s+(.*)\n\s+\]", r"[\1, \2]", indented) + "\n"

    @classmethod
    def from_json(cls, text: str) -> Self:
        try:
            saved = orjson.loads(text)
            if saved["format"] != FORMAT:
                raise ValueError(f"its format is {quoted(saved['format'])}")
            if saved["version"] > VERSION:
                raise InputError(
                    f"this relation was saved in format {saved['version']}, and this release reads "
                    f"up to {VERSION}; upgrade lra-search"
                )
            return cls(
                _joined((), map(_example, saved.get("examples", []))),
                _joined((), map(_example, saved.get("counter_examples", []))),
                tuple(map(_mark, saved.get("marks", []))),
            )
        except InputError:
            raise
        except (ValueError, KeyError, TypeError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error
            raise InputError(f"not a saved relation ({cause}); give one that was saved") from error

    @classmethod
    def load(cls, path: str | Path, encoding: str | None = None) -> Self:
        text = read_text(Path(path), encoding)
        try:
            return cls.from_json(text)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error

    def save(self, path: str | Path) -> None:
        with replacing(Path(path)) as file:
            file.write(self.to_json().encode())


def checked(member: str) -> str:
    """A member as it was typed, within the limits. Its signs are kept, as in AT&T."""
    checked_member(_SIGN.sub(" ", member) if isinstance(member, str) else member)
    return member.strip()


def _members(typed: str) -> list[str]:
    """Of several colons, those with a space after them are in a title: Alien: Covenant:Scott."""
    plain = typed.replace("：", ":")
    return regex.split(r":(?!\s)" if plain.count(":") > 1 else ":", plain)


def _key(example: Example) -> Words:
    first, second = map(normalise, example.pair)
    return first, second


def _joined(known: tuple[Example, ...], more: Given) -> tuple[Example, ...]:
    by_pair = {_key(one): one for one in known}
    for new in map(Example.of, more):
        old = by_pair.get(_key(new), new)
        sentences = tuple(dict.fromkeys(old.sentences + new.sentences))
        by_pair[_key(new)] = Example(old.pair, sentences[-MAX_SENTENCES_AN_EXAMPLE:])
    return tuple(by_pair.values())


def _statement(saved: dict[str, Any]) -> Statement:
    return Statement(saved["text"], saved["first"], saved["second"])


def _example(saved: dict[str, Any]) -> Example:
    first, second = saved["pair"]
    if sentences := tuple(map(_statement, saved.get("sentences", []))):
        return Example((str(first), str(second)), sentences)
    return Example.of(saved["pair"])


def _mark(saved: dict[str, Any]) -> Mark:
    if not isinstance(saved["right"], bool):
        raise ValueError(f"a mark's `right` is {quoted(saved['right'])}, not true or false")
    return Mark(_statement(saved), saved["right"])
