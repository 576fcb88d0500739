"""The language of an index, as far as the client must know it."""

from dataclasses import dataclass
from functools import lru_cache

import regex
import Stemmer

from lra_client.data.responses import Info
from lra_client.errors import InputError

_CAPITALISING_NOUNS = "de", "lb"
_ENDINGS = (
    *(("", ""), ("s", ""), ("es", ""), ("ies", "y")),
    *(("ed", ""), ("ed", "e"), ("ied", "y"), ("ing", ""), ("ing", "e")),
    *(("er", ""), ("er", "e"), ("ers", ""), ("ers", "e")),
)

# A word of English with fewer letters is mostly an abbreviation, as the paper has it. Two Chinese
# characters or Korean syllables say as much, as do three letters of a script without vowels.
_SHORTEST_WORD = 4
_LONG_ENOUGH = regex.compile(
    r"[\p{Han}\p{Katakana}\p{Hangul}][\p{L}]+|[\p{Arabic}\p{Hebrew}]{3,}|[\p{L}\p{M}]{4,}"
)


@dataclass(frozen=True)
class Language:
    """`stemmer` is the server's name for it, such as "snowball-german-3.1.0"."""

    code: str = "en"
    stemmer: str = "snowball-english"

    @staticmethod
    def of(info: Info) -> "Language":
        """A server that does not say is of a release that knew only English."""
        code = info.get("language", "en")
        return ENGLISH if code == "en" else Language(code, info["stemmer"])

    @property
    def is_english(self) -> bool:
        return self.code == "en"

    @property
    def capitalises_nouns(self) -> bool:
        """Then a capital is no sign of a name."""
        return self.code in _CAPITALISING_NOUNS

    def stem(self, member: str) -> str:
        """Members with one stem match the same passages."""
        return _stem(self.stemmer, member)

    def inflects(self, form: str, member: str) -> bool:
        """Whether a form with the member's stem is the same word, as "francs" is and "france" not.

        Only the endings of English are known, so in another language any such form is.
        """
        if form == member or not self.is_english:
            return self.stem(form) == self.stem(member)
        ours = form.split()
        theirs = member.split()
        return len(ours) == len(theirs) and all(
            _bases(one) & _bases(other) for one, other in zip(ours, theirs, strict=True)
        )

    def is_usual(self, word: str) -> bool:
        """Not short, capitalised, hyphenated, several words or anything but letters."""
        if self.is_english:
            return len(word) >= _SHORTEST_WORD and word.isalpha() and word == word.lower()
        return bool(_LONG_ENOUGH.fullmatch(word)) and word == word.lower()

    def require_english(self, what: str, remedy: str) -> None:
        if not self.is_english:
            raise InputError(
                f"{what} knows only English, and the index has the language {self.code}; {remedy}"
            )


ENGLISH = Language()


def _bases(word: str) -> set[str]:
    """What an English word may be an inflection of, and the word itself."""
    bases = {word.removesuffix(ending) + base for ending, base in _ENDINGS if word.endswith(ending)}
    return bases | {base[:-1] for base in bases - {word} if base[-2:-1] == base[-1:]}


@lru_cache(maxsize=1 << 17)
def _stem(stemmer: str, member: str) -> str:
    library, _, rest = stemmer.partition("-")
    name = rest.partition("-")[0]
    if library == "snowball" and name in _algorithms():
        # A stemmer must not be shared between threads, and one without a cache is cheap to make.
        return " ".join(Stemmer.Stemmer(name, 0).stemWords(member.split()))
    if library == "simplemma":
        import simplemma  # Slow to load.

        return " ".join(simplemma.lemmatize(word, name).casefold() for word in member.split())
    return member


@lru_cache(maxsize=1)
def _algorithms() -> frozenset[str]:
    return frozenset(Stemmer.algorithms())
