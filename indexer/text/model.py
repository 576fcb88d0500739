"""The text model: what a word is, and which words match. `docs/queries.md` states the rules."""

import re
import threading
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import Stemmer
import xxhash

from indexer.text.language.lemmas import lemmatise, lemmatiser_identity
from indexer.text.language.segments import BOUND, segment, segmenter_identity
from indexer.text.language.table import ENGLISH, languages
from lra_frontend import unicode

_IGNORED = "\u00ad\u0640\u200c\u200d\u2060\ufe00-\ufe0f\ufeff\U000e0100-\U000e01ef"
_INVISIBLE = re.compile(f"[{_IGNORED}]")
_FRACTION = re.compile("[\u00bc-\u00be\u2150-\u215f\u2189]")
_ASCII_WORD = re.compile("[A-Za-z0-9]+")
_TOKEN = re.compile(r"[^ \t]+")

MARKS = unicode.characters("mark")

# `re` is slow to rule a character out of these classes, so ASCII is ruled out first.
_SYMBOLS = re.compile(rf"([^\0-\x7f](?<=[{unicode.characters('symbol')}]))")
_MANY_MARKS = re.compile(rf"[^\0-\u02ff](?<=[{MARKS}\uff9e\uff9f])[{MARKS}\uff9e\uff9f]{{31,}}")

CLUSTER = re.compile(rf"(?s).[{_IGNORED}{MARKS}\u1160-\u11ff\uff9e\uff9f]*")
"""A character with what may combine with it: marks, the later letters of a Hangul syllable, and
half-width voicing signs. Unicode's own clusters take quadratic time on a run of flags."""

# Words whose stems differ between Snowball releases. The binding's version alone would not do:
# distributions link it to the system's Snowball.
_STEMMER_PROBE = (
    "added adding biologist communism dying emergency evening generate hying international "
    "lateral organic organization past paste skis universe university vying"
)

_thread = threading.local()


class Libraries(NamedTuple):
    """What makes an index's stems, lemmas and word bounds. "" stands for nothing."""

    stemmer: str
    lemmatiser: str = ""
    segmenter: str = ""

    def __str__(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, self)))


class TextModel:
    """The rules by which an index was built, which its queries and its appends must follow."""

    version = 2
    openers = unicode.characters("letter", "number") + "\u0345"
    """What can start a word, folded or not: U+0345 is the one mark that folds to a letter."""

    def __init__(self, language: str = ENGLISH) -> None:
        self.language = languages()[language]

    @cached_property
    def word(self) -> re.Pattern[str]:
        """A word in composed text that has been through `segment`."""
        return re.compile(f"[{self.openers}][{unicode.characters('letter', 'number', 'mark')}]*")

    def compose(self, text: str) -> str:
        """Every step of normalisation but case folding, which the sentence rule must precede."""
        if text.isascii():
            return text
        # U+02BC is an apostrophe, though Unicode files it as a letter.
        text = _INVISIBLE.sub("", text).replace("\u02bc", "\u2019")
        if unicodedata.is_normalized("NFKC", text):  # Then it is so in older versions too.
            return text
        # Symbols stay as they are, since NFKC would spell some in letters.
        pieces = _SYMBOLS.split(_FRACTION.sub(r" \g<0> ", text))
        pieces[::2] = map(nfkc, pieces[::2])
        return "".join(pieces)

    def segment(self, composed: str) -> str:
        """The text with `BOUND` wherever two words touch."""
        return segment(composed) if self.language.unspaced else composed

    def fold(self, composed: str) -> str:
        if self.language.dotless_i:
            composed = composed.replace("I", "ı")
        return unicode.casefold(composed).replace("i\u0307", "i")

    def normalise(self, text: str) -> str:
        return self.fold(self.compose(text))

    def split_words(self, text: str) -> list[str]:
        """The normalised words of a text."""
        if text.isascii() and not self.language.dotless_i:
            return _ASCII_WORD.findall(text.lower())
        return self.word.findall(self.segment(self.normalise(text)))

    def word_spans(self, text: str) -> list[tuple[int, int]]:
        """Where each word of `split_words(text)` stands in the text as it was written.

        Words that come from one character, as 1 and 2 do from ½, share that character's span.
        """
        if text.isascii():
            return [word.span() for word in _ASCII_WORD.finditer(text)]
        if self.compose(text) == text:  # Folding never moves a word's bounds.
            return [*self._composed_spans(text)]
        return [
            (token.start() + start, token.start() + end)
            for token in _TOKEN.finditer(text)
            for start, end in self._token_spans(token[0])
        ]

    def _token_spans(self, token: str) -> Iterator[tuple[int, int]]:
        normal = self.normalise(token)
        if normal == token.lower() and len(normal) == len(token):
            yield from self._composed_spans(normal)
            return
        cuts = [0, *(cluster.end() for cluster in CLUSTER.finditer(token))]
        pieces = [(span, self.normalise(token[slice(*span)])) for span in pairwise(cuts)]
        if "".join(piece for _, piece in pieces) != normal:  # Clusters composed with each other.
            pieces = [((0, len(token)), normal)]
        origins = [span for span, piece in pieces for _ in piece]
        for start, end in self._composed_spans(normal):
            yield origins[start][0], origins[end - 1][1]

    def _composed_spans(self, composed: str) -> Iterator[tuple[int, int]]:
        at = 0
        for piece in self.segment(composed).split(BOUND):
            for word in self.word.finditer(piece):
                yield at + word.start(), at + word.end()
            at += len(piece)

    def stems(self, words: Sequence[str]) -> list[str]:
        """Of normalised words. Where Snowball has no stemmer, they are the lemmas."""
        stemmer = _stemmer(self.language.snowball)
        if stemmer is None:
            return self.lemmas(words)
        stems: list[str] = stemmer.stemWords(words)
        if "" in stems:  # Some stemmers leave nothing of a word that is all suffix.
            return [stem or word for stem, word in zip(stems, words, strict=True)]
        return stems

    def lemmas(self, words: Sequence[str]) -> list[str]:
        """The normalised lemmas of normalised words."""
        return [
            word if lemma == word else self.normalise(lemma)
            for word, lemma in zip(words, lemmatise(words, self.language), strict=True)
        ]

    @property
    def has_stemmer(self) -> bool:
        return _stemmer(self.language.snowball) is not None

    @property
    def stemmer_identity(self) -> str:
        """A name that changes when the installed stemmer may stem differently."""
        if not self.has_stemmer:
            return lemmatiser_identity(self.language) or "none"
        return f"snowball-{self.language.snowball}-{snowball_release()}"

    @property
    def libraries(self) -> Libraries:
        """Those that this process has."""
        segmenter = segmenter_identity() if self.language.unspaced else ""
        return Libraries(self.stemmer_identity, lemmatiser_identity(self.language), segmenter)


@cache
def model_of(language: str) -> TextModel:
    """The model of new indexes. There is one for each language, so `is` compares them."""
    return TextModel(language)


MODEL = model_of(ENGLISH)


def nfkc(text: str) -> str:
    return unicode.normalize("NFKC", _MANY_MARKS.sub(_in_canonical_order, text))


def _in_canonical_order(run: re.Match[str]) -> str:
    """NFKC begins with this too, but its own sort of a run of marks takes quadratic time."""
    marks = "".join(unicode.normalize("NFKD", mark) for mark in run[0])
    stretches = groupby(marks, lambda mark: unicode.combining(mark) > 0)
    return "".join("".join(sorted(each, key=unicode.combining)) for _, each in stretches)


def _stemmer(algorithm: str) -> "Stemmer.Stemmer | None":
    """This thread's, since a stemmer must not be shared. None if Snowball has no such one."""
    if not hasattr(_thread, algorithm):
        known = algorithm in Stemmer.algorithms()
        setattr(_thread, algorithm, Stemmer.Stemmer(algorithm, 0) if known else None)
    return getattr(_thread, algorithm)


@cache
def snowball_release() -> str:
    probe = " ".join(MODEL.stems(_STEMMER_PROBE.split()))
    return f"{Stemmer.version()}-{xxhash.xxh32_hexdigest(probe.encode())}"
