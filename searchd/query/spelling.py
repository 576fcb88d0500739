"""Matching letters: a pattern against a word, and a phrase against the way it was written."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from indexer.compiled import Bytes, as_int, compiler, inner_kernel
from indexer.shard.positions import Forward, word_at
from indexer.shard.vocabulary import Vocabulary
from indexer.shard.written import FOLDED, IRREGULAR, Written, code_at, first_irregular, raised
from indexer.text.strings import Strings, starts_with

NO_STRINGS = Strings(np.empty(0, np.uint8), np.empty(0, np.int64), np.empty(0, np.int64))

# A slot has three forms: the signs that must lead up to it, its spelling, and the signs after it.
FORMS = 3
_BEFORE, _SPELLING, _AFTER = range(FORMS)

ANY_LETTERS, ONE_LETTER, _OR = b"*?|"
_A, _Z = b"AZ"
_SPACES = re.compile(r"\s+")


class Spellings(NamedTuple):
    """How a shard's words were written. `gaps` are its own, made `comparable`."""

    written: Written
    gaps: Strings


def comparable(gap: str) -> str:
    """What stands between two words, with all apostrophes alike and all runs of space alike."""
    return gap if gap == " " else _SPACES.sub(" ", gap).replace("’", "'").replace("‘", "'")


def forms_of(slots: Sequence[str], gaps: Sequence[str]) -> list[str]:
    """The forms of a phrase's slots. `gaps` has what stands before, between and after them."""
    forms = [form for at, slot in enumerate(slots) for form in ("", slot, comparable(gaps[at + 1]))]
    forms[_BEFORE], forms[-1] = comparable(gaps[0]).lstrip(), forms[-1].rstrip()
    return forms


@inner_kernel
def fits(pattern: Bytes, word: Bytes, spelling: int) -> bool:
    """After a mismatch, it is enough to let the last `*` take one more byte."""
    p = w = retry = as_int(0)
    star = -1
    while w < len(word):
        sign = as_int(pattern[p]) if p < len(pattern) else -1
        if sign == ANY_LETTERS:
            if p + 1 == len(pattern):
                return True
            p, star, retry = p + 1, p + 1, w
        elif sign == ONE_LETTER:
            p = p + 1
            w = w + 1
            while w < len(word) and word[w] & 0xC0 == 0x80:
                w += 1
        elif sign == raised(as_int(word[w]), spelling, w):
            p = p + 1
            w = w + 1
        elif star >= 0:
            p = star
            w = retry + 1
            retry = retry + 1
        else:
            return False
    while p < len(pattern) and pattern[p] == ANY_LETTERS:
        p += 1
    return p == len(pattern)


@compiler(_nrt=False)
def _any_fits(patterns: Bytes, word: Bytes, spelling: int) -> bool:
    start = 0
    for end in range(len(patterns) + 1):
        if end == len(patterns) or patterns[end] == _OR:
            if fits(patterns[start:end], word, spelling):
                return True
            start = end + 1
    return False


@inner_kernel
def has_capital(forms: Strings, slot: int) -> bool:
    """Whether a slot must be written with one of A to Z, and so not as it is folded."""
    form = FORMS * slot + _SPELLING
    found = False
    for at in range(forms.starts[form], forms.ends[form]):
        found |= _A <= forms.data[at] <= _Z
    return found


@inner_kernel
def has_signs(forms: Strings, slot: int) -> bool:
    before = FORMS * slot + _BEFORE
    after = FORMS * slot + _AFTER
    return forms.starts[before] < forms.ends[before] or forms.starts[after] < forms.ends[after]  # type: ignore[no-any-return]


@inner_kernel
def is_written(
    vocabulary: Vocabulary,
    forward: Forward,
    text: Spellings,
    forms: Strings,
    slot: int,
    length: int,
    start: int,
) -> bool:
    """Whether `length` words from `start` on, and their signs, have the forms from `slot` on."""
    written = text.written
    for i in range(-1, length):  # What leads up to the first word is the gap of the one before.
        form = FORMS * (slot + max(i, 0))
        code = code_at(written, start + i)
        signs = form + (_BEFORE if i < 0 else _AFTER)
        gap = written.code_gaps[code]
        first = forms.starts[signs]
        last = forms.ends[signs]
        spare = text.gaps.ends[gap] - text.gaps.starts[gap] - (last - first)
        if spare < 0 or (spare > 0 and 0 <= i < length - 1):
            return False
        at = text.gaps.starts[gap] + (spare if i < 0 else 0)
        if not starts_with(text.gaps.data, at, forms.data, first, last):
            return False
        if i < 0:
            continue
        row = word_at(forward, start + i)
        spelling = as_int(written.code_spellings[code])
        letters = vocabulary.word_text
        offsets = vocabulary.word_offsets
        if spelling >= IRREGULAR:
            letters = written.irregular_text
            offsets = written.irregular_offsets
            row = first_irregular(written, row) + spelling - IRREGULAR
            spelling = FOLDED
        wanted = forms.data[forms.starts[form + _SPELLING] : forms.ends[form + _SPELLING]]
        if not _any_fits(wanted, letters[offsets[row] : offsets[row + 1]], spelling):
            return False
    return True
