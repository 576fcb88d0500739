"""Word pairs, normalised so far that the server's text model has only to finish the job."""

import hashlib
import logging
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import regex

from lra_client.data.language import ENGLISH
from lra_client.errors import InputError, quoted

MAX_MEMBER_CHARACTERS = 200
MAX_MEMBER_WORDS = 12
MAX_RELATED = 100
"""The most examples of one relation."""

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200c\u200d\u2060\ufeff"))
# NFKC would spell these in letters and digits, and join them to their neighbours.
_SYMBOL = regex.compile(r"\p{S}")
_FRACTION = regex.compile(r"[¼-¾⅐-⅟↉]")
_ASCII_WORD = re.compile("[a-z0-9]+")
_WORD = regex.compile(r"[\p{L}\p{N}\p{M}]+")
# Unlike a hyphen or a full stop, these make another word, as in C++ and AT&T.
_TELLING_SIGN = re.compile("[+#$%&@€£]")
_BETWEEN_TERMS = re.compile("[,;\n，]")

log = logging.getLogger(__name__)

Words = tuple[str, str]
"""The two normalised members of a pair: all that the corpus is asked about."""


def normalise(text: str) -> str:
    """The words of a text with single spaces between them: never query syntax or markup."""
    if text.isascii():
        return text.lower() if text.isalpha() else " ".join(_ASCII_WORD.findall(text.lower()))
    parted = _FRACTION.sub(r" \g<0> ", _SYMBOL.sub(" ", text.translate(_INVISIBLE)))
    folded = unicodedata.normalize("NFKC", parted).casefold()
    return " ".join(_WORD.findall(folded))


def stem(member: str) -> str:
    """In English, as WordNet's words are. For the words of an index, ask its `Language`."""
    return ENGLISH.stem(member)


def checked_member(text: object) -> str:
    if not isinstance(text, str):
        raise InputError(f"{quoted(text)} is not text; put each member of a pair in quotes")
    if len(text) > MAX_MEMBER_CHARACTERS:
        raise InputError(
            f"{quoted(text)} is over the limit of {MAX_MEMBER_CHARACTERS} characters; "
            "give a word or a short phrase"
        )
    if not (words := normalise(text)):
        raise InputError(f"{quoted(text)} has no word in it; give each pair two words")
    if words.count(" ") >= MAX_MEMBER_WORDS:
        raise InputError(f"{quoted(text)} has over {MAX_MEMBER_WORDS} words; give a shorter phrase")
    if words != text and _TELLING_SIGN.search(text):
        log.warning("Signs are ignored, so %s is read as %s.", quoted(text), quoted(words))
    return words


def split_terms(lists: Iterable[str]) -> list[str]:
    """The terms of lists as they are typed: "sun, planet"."""
    return [term for one in lists for term in _BETWEEN_TERMS.split(one) if term.strip()]


def typed_members(arguments: Iterable[str]) -> list[str]:
    """Each argument is a pair, or several with commas between them."""
    pairs: list[str] = []
    for one in arguments:
        if ":" not in one.replace("：", ":"):
            raise InputError(
                f"{quoted(one)} is not a pair; write mason:stone, and put a pair with a space "
                "in quotes, as in 'sri lanka:colombo'"
            )
        pairs += split_terms([one]) if one.count(":") > 1 else [one]
    return pairs


def typed_pairs(arguments: Iterable[str]) -> list["Pair"]:
    return [as_pair(one) for one in typed_members(arguments)]


@dataclass(frozen=True, slots=True, order=True)
class Pair:
    """A:B. `pos` is empty, or a part of speech for each member, such as "nv"."""

    a: str
    b: str
    pos: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "a", checked_member(self.a))
        object.__setattr__(self, "b", checked_member(self.b))
        if len(self.pos) not in (0, 2):
            raise InputError(f"pos is {quoted(self.pos)}; give one letter a member, such as 'nv'")

    def __str__(self) -> str:
        return f"{self.a}:{self.b}"

    @property
    def words(self) -> Words:
        return self.a, self.b


PairLike = Pair | str | Sequence[str]


def as_pair(value: object) -> Pair:
    """A pair from "mason:stone" or from two strings."""
    if isinstance(value, Pair):
        return value
    members = value.replace("：", ":").split(":") if isinstance(value, str) else value
    if hasattr(members, "tolist"):
        members = members.tolist()
    if not isinstance(members, list | tuple) or len(members) != 2:
        raise InputError(
            f'{quoted(value)} is not a pair; write "mason:stone" or ["mason", "stone"]'
        )
    return Pair(members[0], members[1])


def as_pairs(values: Iterable[PairLike]) -> list[Pair]:
    if isinstance(values, str | Pair):
        raise InputError(f"{quoted(values)} is one value; give a list of pairs")
    if hasattr(values, "columns") and hasattr(values, "to_numpy"):  # It would iterate its columns.
        values = [row[0] if len(row) == 1 else row for row in values.to_numpy().tolist()]
    return [as_pair(value) for value in values]


def listed_pairs(values: PairLike | Iterable[PairLike]) -> list[PairLike]:
    """From one pair or from many. Two strings are one pair, unless each is a pair itself."""
    if isinstance(values, str | Pair) or not isinstance(values, Iterable):
        return [values]
    listed = [one.tolist() if hasattr(one, "tolist") else one for one in values]
    words = [one for one in listed if isinstance(one, str)]
    if len(words) == len(listed) == 2 and not all(":" in word for word in words):
        return [words]
    return listed


def as_examples(values: PairLike | Iterable[PairLike]) -> list[Pair]:
    return as_pairs(listed_pairs(values))


def tagged_members(pair: Pair) -> tuple[tuple[str, str], tuple[str, str]]:
    """Each member with its part of speech, which is empty where unknown."""
    return (pair.a, pair.pos[:1]), (pair.b, pair.pos[1:])


def lot(*keys: object) -> float:
    """A number in [0, 1) drawn from content alone, so that no tie is settled by position."""
    digest = hashlib.blake2b("\n".join(map(str, keys)).encode(), digest_size=6).digest()
    return int.from_bytes(digest) / (1 << 48)
