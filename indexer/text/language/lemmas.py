"""The dictionary form of a word, from simplemma. A word has one, whatever its context."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path

import xxhash

from indexer.text.language.table import ENGLISH, Language
from lra_frontend import unicode

CORRECTIONS_FILE = Path(__file__).with_name("english_lemmas.txt")

# No dictionary has a longer word, and simplemma's guesses take time that grows faster than length.
_LONGEST_WORD = 60

# Unpacked, a dictionary takes up to several hundred megabytes and is ten times as fast.
_MANY_WORDS = 20_000

_LookUp = Callable[[str, str], str | None]


@cache
def _english_corrections() -> dict[str, str]:
    lines = CORRECTIONS_FILE.read_text("utf-8").splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return {form: lemma for lemma, *forms in rows for form in forms}


@cache
def lemmatiser_identity(language: Language) -> str:
    """A name that changes when the lemmas may, or "" for a language that has none."""
    if not language.simplemma:
        return ""
    from importlib.metadata import version  # Slow to load, and few queries need it.

    name = f"simplemma-{language.simplemma}-{version('simplemma')}"
    if language.code == ENGLISH:
        name += f"-{xxhash.xxh32_hexdigest(CORRECTIONS_FILE.read_bytes())}"
    return name


@cache
def _look_up(english: bool, packed: bool) -> _LookUp:
    """English gains nothing from guesses at unknown words, which would triple the time."""
    from simplemma import strategies  # Slow to load.

    if english:  # Its dictionary is small, and as soon unpacked as opened.
        return strategies.DictionaryLookupStrategy().get_lemma
    return strategies.DefaultStrategy(low_memory=packed).get_lemma


def _unfolded(word: str) -> Iterator[str]:
    """How a dictionary may spell a word whose case has been folded."""
    yield word[:-1] + "ς" if word.endswith("σ") else word
    if "ss" in word:
        yield "ß".join(word.rsplit("ss", 1))
        yield word.replace("ss", "ß", 1)


def lemmatise(words: Sequence[str], language: Language) -> list[str]:
    """The lemma of each normalised word, as the dictionary spells it. An unknown one is its own."""
    if not language.simplemma:
        return list(words)
    english = language.code == ENGLISH
    corrections = _english_corrections() if english else {}
    look_up = _look_up(english, not english and len(words) < _MANY_WORDS)

    def listed(word: str) -> str:
        for spelling in _unfolded(word) if 0 < len(word) <= _LONGEST_WORD else ():
            if lemma := look_up(spelling, language.simplemma):
                return lemma
        return word

    def lemma_of(word: str) -> str:
        lemma = corrections.get(word) or listed(word)
        return _noun_rather_than(lemma, word, listed) if language.capital_nouns else lemma

    return list(map(lemma_of, words))


def _noun_rather_than(lemma: str, word: str, listed: Callable[[str], str]) -> str:
    """In lower case, "Freunde" and "Freunden" are forms of a rare verb, and lost to "Freund".

    The noun takes such a word, unless it is itself filed under that verb, as "Frage" is. On the
    German GSD treebank, that finds 97.6% of a lemma's tokens rather than 96.9%.
    """
    if unicode.casefold(lemma) not in (word, f"{word}n"):
        return lemma
    noun = listed(word.capitalize())
    folded = unicode.casefold(noun)
    is_inflected = noun[:1].isupper() and folded != word
    return noun if is_inflected and listed(folded) != lemma else lemma
