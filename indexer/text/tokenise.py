"""A shard's paragraphs as one array of word numbers, with the places where sentences start."""

import sys
from dataclasses import dataclass
from functools import cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.text.composing import Composer
from indexer.text.language.segments import BOUND
from indexer.text.language.table import ENGLISH, Language
from indexer.text.model import TextModel
from indexer.text.strings import NEWLINE, Interner, Strings
from lra_frontend import unicode

_CHUNK_BYTES = 1 << 18

# In an index of another language than English, these end a sentence as ! does: the question marks
# and full stops of Arabic, Urdu, Armenian, the Indic scripts, Ethiopic, Myanmar, Khmer and Tibetan.
_OTHER_STOPS = "؟۔։।॥።፧။។།"
_LONGEST_ORDINAL = 2

# Classes of character. A letter starts a word, and a mark only continues one.
_LETTER, _MARK, _OTHER, _SPACE, _PERIOD, _STOP, _IDEOGRAPHIC_STOP, _LINE_END = range(8)

# What stands between a word and the one before it, as bits.
_SPACED_STOP = 1  # . ! or ? and, later, white space
_PERIOD_FIRST = 2  # the earlier word is followed at once by a period
_PERIOD_LAST = 4  # this word follows a period at once, as the g of e.g. does
_CERTAIN_STOP = 8  # 。


@dataclass(frozen=True)
class Tokens:
    """Position `p` has the spelling `spelling_ids[p]` and is followed by the gap `gap_ids[p]`.

    A spelling is a word with its letter case: `words[spelling_words[s]]` is spelling `s` folded.
    Word 0, "", stands around each paragraph.
    """

    words: list[str]
    spellings: Strings
    spelling_words: U32
    spelling_ids: U32
    gaps: Strings
    gap_ids: U32
    sentence_starts: NDArray[np.bool_]
    composer: Composer

    @property
    def ids(self) -> U32:
        """The word at each position."""
        return self.spelling_words[self.spelling_ids]


@cache
def _character_classes(model: TextModel) -> Bytes:
    classes = np.full(sys.maxunicode + 1, _OTHER, np.uint8)
    for span in (*unicode.ranges("letter"), *unicode.ranges("number")):
        classes[span.start : span.stop] = _LETTER
    for mark in chain.from_iterable(unicode.ranges("mark")):
        classes[mark] = _LETTER if model.word.match(chr(mark)) else _MARK
    classes[[code for code in range(0x3001) if chr(code).isspace()]] = _SPACE
    classes[[ord("!"), ord("?")]] = _STOP
    classes[ord(".")] = _PERIOD
    classes[ord("。")] = _IDEOGRAPHIC_STOP
    classes[NEWLINE] = _LINE_END
    if model.language.code != ENGLISH:
        classes[[*map(ord, _OTHER_STOPS + model.language.stops)]] = _STOP
    if model.language.unspaced:  # No space need follow a stop.
        classes[classes == _STOP] = _IDEOGRAPHIC_STOP
    return classes


@tight_kernel
def _code_point(data: Bytes, at: int) -> tuple[int, int]:
    """The UTF-8 character at `at`, and where the next one starts."""
    code = as_int(data[np.uint64(at)])
    if code < 0x80:
        return code, at + 1
    length = 2 if code < 0xE0 else 3 if code < 0xF0 else 4
    code &= 0x7F >> length
    for i in range(at + 1, at + length):
        code = code << 6 | data[i] & 0x3F
    return code, at + length


@tight_kernel
def _scan(data: Bytes, classes: Bytes, starts: I64, ends: I64, marks: Bytes) -> int:
    """Find the words of whole lines. The end of a line yields an empty word."""
    found = 0
    at = 0
    mark = 0
    stopped = False
    adjacent = False
    while at < len(data):
        start = at
        code, at = _code_point(data, at)
        kind = classes[np.uint64(code)]
        if kind in (_LETTER, _LINE_END):
            end = start
            while classes[np.uint64(code)] <= _MARK:
                end = at
                code, at = _code_point(data, end)
            starts[found] = start
            ends[found] = end
            marks[found] = mark
            found = found + 1
            at = max(end, start + 1)
            mark = 0
            stopped = False
            adjacent = True
            continue
        mark &= ~_PERIOD_LAST
        if kind == _SPACE:
            mark |= _SPACED_STOP if stopped else 0
        elif kind == _PERIOD:
            mark |= _PERIOD_LAST | (_PERIOD_FIRST if adjacent else 0)
            stopped = True
        elif kind == _STOP:
            stopped = True
        elif kind == _IDEOGRAPHIC_STOP:
            mark |= _CERTAIN_STOP
        adjacent = False
    return found


def _is_among(code_points: U32, name: unicode.Property) -> NDArray[np.bool_]:
    edges = np.array([(span.start, span.stop) for span in unicode.ranges(name)]).ravel()
    return np.asarray(edges.searchsorted(code_points, "right") % 2 == 1)


def _sentence_starts(
    spellings: list[str], ids: U32, marks: Bytes, language: Language
) -> NDArray[np.bool_]:
    """Apply the sentence rule of `docs/queries.md`. `ids` number the spellings, case kept."""
    firsts = np.flatnonzero(ids[:-1] == 0) + 1
    at = np.flatnonzero(marks & _SPACED_STOP)
    earlier = ids[at - 1]
    opening = ids[firsts[np.searchsorted(firsts, at, "right") - 1]]
    first_letters = np.array([word[:1] for word in spellings], "<U1").view(np.uint32)
    single = np.array([len(word) == 1 for word in spellings])
    lower = _is_among(first_letters, "lower")
    letter = single & _is_among(first_letters, "letter") & ~_is_among(first_letters, "newer")
    abbreviations = set(language.abbreviations.split())
    if language.ordinal_period:
        abbreviations.update(map(str, range(1, 10**_LONGEST_ORDINAL)))
    short = np.array([word.lower() in abbreviations for word in spellings])
    initial = _is_among(first_letters, "upper") & (first_letters != ord("I"))

    dotted = marks[at - 1] & _PERIOD_LAST != 0
    abbreviated = short[earlier] | letter[earlier] & (initial[earlier] | dotted)
    continues = lower[ids[at]] & ~lower[opening] | abbreviated & (marks[at] & _PERIOD_FIRST != 0)
    starts: NDArray[np.bool_] = marks & _CERTAIN_STOP != 0
    starts[at[~continues]] = True
    starts[firsts] = True
    starts[ids == 0] = False
    return starts


def tokenise(lines: bytes, model: TextModel) -> Tokens:
    """Tokenise UTF-8 paragraphs, each of which ends with a line feed."""
    composer = Composer(model)
    spellings = Interner()
    gaps = Interner()
    id_parts = [spellings.add(Strings.of([""])).astype(np.uint32)]
    mark_parts = [np.zeros(1, np.uint8)]
    gap_parts = []
    at = 0
    while at < len(lines):
        stop = lines.index(b"\n", min(at + _CHUNK_BYTES, len(lines) - 1)) + 1
        composed = composer.compose(lines[at:stop])
        if model.language.unspaced:
            composed = model.segment(composed.decode()).encode()
        data = np.frombuffer(bytearray(composed), np.uint8)
        starts, ends = np.empty((2, len(data)), np.int64)
        marks = np.empty(len(data), np.uint8)
        found = _scan(data, _character_classes(model), starts, ends, marks)
        starts = starts[:found]
        ends = ends[:found]
        id_parts.append(spellings.add(Strings(data, starts, ends)).astype(np.uint32))
        mark_parts.append(marks[:found].copy())
        # The gap before each word is the one after the last. A line feed belongs to no gap.
        after = np.concatenate([[0], np.maximum(ends, starts + 1)[:-1]])
        gap_parts.append(gaps.add(Strings(data, after, starts)).astype(np.uint32))
        at = stop
    gap_parts.append(gaps.add(Strings.of([""])).astype(np.uint32))
    ids = np.concatenate(id_parts)
    cased = spellings.strings().decode()
    id_parts.clear()

    # Folding never moves a word's bounds, so it can be done to the vocabulary alone.
    words = Interner()
    folded = words.add(Strings.of(list(map(model.fold, cased)))).astype(np.uint32)
    return Tokens(
        words.strings().decode(),
        spellings.strings(),
        folded,
        ids,
        Strings.of([gap.replace(BOUND, "") for gap in gaps.strings().decode()]),
        np.concatenate(gap_parts),
        _sentence_starts(cased, ids, np.concatenate(mark_parts), model.language),
        composer,
    )
