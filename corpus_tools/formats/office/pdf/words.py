"""Joining the lines of a paragraph into text, and mending the words that typesetting took apart."""

import re
import string
import unicodedata
from collections import Counter
from functools import cached_property
from itertools import chain, islice, pairwise

from corpus_tools.formats.office.pdf.lines import BROKEN, Line
from corpus_tools.pages.hyphens import CONJUNCTION

_HYPHENS = f"{BROKEN}\xad-‐"
_DASHES = "–—/"
_SPACED_AFTER = frozenset(string.ascii_letters + string.digits + ".,:;)")
_SHORTEST_WORD = 3  # Shorter words, such as "in" and "re", are common syllables too.
_SHORTEST_COMPOUND = 10  # Letters. Chosen on Wikipedia articles set in two and three columns.
_CLEAR_MAJORITY = 3  # Evidence favours the closed words, which recur more than compounds do.
_MOST_PRECEDENTS = 100
_PARTICIPLE = re.compile(r"\w{4,}(?:ed|ing)")
_FIRST_WORD = re.compile(r"[^\W\d_]+")
_CONJUNCTION = re.compile(CONJUNCTION)
_UNSPACED = re.compile(r"[\u0e00-\u0eff\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef]")
_SIGNS = string.punctuation.replace("-", "").encode()
_AS_KEYS = bytes.maketrans(_SIGNS, b" " * len(_SIGNS)).lower()

# TeX's older fonts have no accented letters. They draw the accent, and then the letter under it.
_ACCENTS = dict(
    zip(
        "`´ˆ˜¯˘˙¨˚˝ˇ¸",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        strict=True,
    )
)
_ACCENTED = re.compile(r"([´ˆ˜¯˘˙¨˚˝ˇ¸]|`(?<=[^\W\d_].)(?=[aeiou]))([^\W\d_ˆˇ])")
_PLAIN_BYTES = bytes(range(ord(" "), ord("~") + 1)).replace(b"`", b"")
_UNPRINTABLE = re.compile(rf"[\x00-\x1f\x7f-\x9f\xad\uf000-\uf0ff\ufb00-\ufb06{BROKEN}\uffff]")


class Joiner:
    """Tells a hyphen that breaks a word from one that belongs to it, by the document's spelling."""

    def __init__(self, paragraphs: list[list[Line]]) -> None:
        self._paragraphs = paragraphs

    def texts(self, lines: list[Line]) -> list[str]:
        """The text of each line, ending with whatever goes between it and the next."""
        texts = [
            f"{line.text} "
            if line.text[-1:] in _SPACED_AFTER
            else self._ended(line.text, below.text)
            for line, below in pairwise(lines)
        ]
        texts.append(lines[-1].text)
        return texts

    def _ended(self, text: str, following: str) -> str:
        last = text[-1:]
        if last not in _HYPHENS:
            closed = last in _DASHES and text[-2:-1] != " "
            if closed or (last >= "\u0e00" and _UNSPACED.match(last)):
                return text
            return f"{text} "
        stem = text[:-1]
        halves = _halves(text, following)
        if halves is None:
            return text if stem[-1:].strip() else f"{text} "
        evidence = self._evidence(*halves)
        if evidence > 0 or last == "\xad":
            return stem
        if _CONJUNCTION.match(following):
            return f"{stem}- "
        # TeX breaks a compound only at its hyphens.
        in_compound = "-" in stem.rpartition(" ")[2] + following.partition(" ")[0][:-1]
        return f"{stem}-" if evidence or in_compound or not self._is_one_word(*halves) else stem

    def _is_one_word(self, left: str, right: str) -> bool:
        """For halves that the document has nowhere else."""
        if len(left) == 1 or (right[0].isupper() and not (left + right).isupper()):
            return False
        likely_compound = self._is_likely_compound(left, right)
        joined = self._precedents[likely_compound, True]
        hyphenated = self._precedents[likely_compound, False]
        return (
            joined > _CLEAR_MAJORITY * (hyphenated + 1) if likely_compound else joined >= hyphenated
        )

    def _is_likely_compound(self, left: str, right: str) -> bool:
        """Whether it is like "light-emitting". Short ones, such as "seaport", are mostly closed."""
        return (
            min(len(left), len(right)) >= _SHORTEST_WORD
            and len(left + right) >= _SHORTEST_COMPOUND
            and _key(left) in self._words
            and (_key(right) in self._words or bool(_PARTICIPLE.fullmatch(right)))
        )

    def _evidence(self, left: str, right: str) -> int:
        """1 if the document has the halves only as one word, and -1 if only with a hyphen."""
        hyphenated = _key(f"{left}-{right}")
        return (hyphenated.replace(b"-", b"") in self._words) - (hyphenated in self._words)

    @cached_property
    def _words(self) -> set[bytes]:
        """Without the halves of broken words. Bytes are split several times as fast as strings."""
        text = " ".join([line.text for lines in self._paragraphs for line in lines])
        whole = text.encode().replace(_key(f"{BROKEN} "), _key(BROKEN))
        return set(whole.translate(_AS_KEYS).split())

    @cached_property
    def _precedents(self) -> Counter[tuple[bool, bool]]:
        """The breaks that have evidence, by whether each looks like a compound and is one word.

        They show what the rest are: German closes its compounds, and word processors seldom break
        a word.
        """
        precedents: Counter[tuple[bool, bool]] = Counter()
        pairs = chain.from_iterable(map(pairwise, self._paragraphs))
        breaks = (pair for pair in pairs if pair[0].text[-1:] in _HYPHENS)
        for line, below in islice(breaks, _MOST_PRECEDENTS):
            halves = _halves(line.text, below.text)
            if halves and (evidence := self._evidence(*halves)):
                precedents[self._is_likely_compound(*halves), evidence > 0] += 1
        return precedents


def _key(text: str) -> bytes:
    return text.encode().lower()


def _halves(text: str, following: str) -> tuple[str, str] | None:
    """The letters on either side of the hyphen that ends `text`."""
    left = _FIRST_WORD.match(text[-2::-1])
    right = _FIRST_WORD.match(following)
    return (left[0][::-1], right[0]) if left and right else None


def mended(text: str) -> str:
    """`text` with accents on their letters, ligatures spelt out, and no control characters."""
    unusual = text.encode().translate(None, _PLAIN_BYTES).decode()
    if not (_UNPRINTABLE.search(unusual) or _ACCENTS.keys() & unusual):
        return text
    return _ACCENTED.sub(_accented, _UNPRINTABLE.sub(_printable, text))


def _printable(match: re.Match[str]) -> str:
    character = match[0]
    if "\ufb00" <= character <= "\ufb06":
        return unicodedata.normalize("NFKC", character)
    return {BROKEN: "-", "\xad": ""}.get(character, " ")


def _accented(match: re.Match[str]) -> str:
    letter = unicodedata.normalize("NFC", match[2].replace("ı", "i") + _ACCENTS[match[1]])
    return letter if len(letter) == 1 else match[0]
