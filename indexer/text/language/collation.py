"""The order of a language's dictionary, as keys whose UTF-8 bytes sort in that order."""

import re
from functools import cache

from indexer.text.language.accents import without_accents
from indexer.text.language.table import Language
from lra_frontend import unicode

# A letter of its own is the letter before it and then one of these, which sort above all others.
_FIRST_PLACE = 0x10FF00

# Words that differ only in accents are kept apart by what follows this, which sorts below letters.
_TIE = "\x02"

_LIGATURES = {"æ": "ae", "œ": "oe", "ð": "d"}
_KATAKANA = range(0x30A1, 0x30F7)
_TO_HIRAGANA = -0x60
_SORTED_AS = str.maketrans(_LIGATURES) | {code: chr(code + _TO_HIRAGANA) for code in _KATAKANA}

# Thai and Lao write these vowels before the consonant under which a word is listed.
_LEADING_VOWEL = re.compile("([\u0e40-\u0e44\u0ec0-\u0ec4])(.)")

_PAST_ALPHABETS = 0x2000


class Collation:
    def __init__(self, language: Language) -> None:
        self._places: dict[str, str] = {}
        for chain in language.alphabet.split():
            anchor, *followers = chain.split("<")
            for place, letters in enumerate(followers, _FIRST_PLACE):
                self._places |= dict.fromkeys(letters.split("="), anchor + chr(place))
        self.reorders_ascii = any(map(str.isascii, self._places))
        """If not, a word in ASCII is its own key."""
        self._add_accented_letters()
        longest_first = sorted(self._places, key=len, reverse=True)
        self._letters = re.compile(f"({'|'.join(longest_first) or '(?!)'})")

    def _add_accented_letters(self) -> None:
        """Vietnamese ấ is the letter â with a tone, and not an a."""
        own = {
            frozenset(unicode.normalize("NFD", letter)): place
            for letter, place in self._places.items()
            if len(letter) == 1
        }
        for accented in map(chr, range(0x80, _PAST_ALPHABETS) if own else ()):
            parts = set(unicode.normalize("NFD", accented))
            for letter, place in own.items():
                if letter < parts:
                    self._places.setdefault(accented, place)

    def keys(self, words: list[str]) -> list[str]:
        """Of normalised words. Different words have different keys."""
        pieces = self._letters.split("\n".join(words))
        pieces[1::2] = map(self._places.__getitem__, pieces[1::2])
        pieces[::2] = (without_accents(piece).translate(_SORTED_AS) for piece in pieces[::2])
        keys = _LEADING_VOWEL.sub(r"\2\1", "".join(pieces)).split("\n")
        return [
            key if key == word else f"{key}{_TIE}{word}"
            for word, key in zip(words, keys, strict=False)
        ]


@cache
def collation_of(language: Language) -> Collation:
    return Collation(language)
