"""What is left of a word without its accents.

An accent is a mark that writers may leave out: those of the Latin, Greek and Cyrillic alphabets,
and the vowel points of Hebrew and Arabic. The marks of other scripts are letters in all but name.
"""

from functools import cache

from lra_frontend import unicode

_ACCENT_BLOCKS = (
    range(0x0300, 0x0370),
    range(0x0483, 0x0488),
    range(0x0591, 0x05C8),
    range(0x064B, 0x0660),
    range(0x0670, 0x0671),
    range(0x1AB0, 0x1B00),
    range(0x1DC0, 0x1E00),
)
_PAST_ACCENTED_LETTERS = 0x2000

# Unicode does not take these apart, though a keyboard without accents has only their bases.
_STROKED = dict(zip("øØłŁđĐħĦŧŦı", "oOlLdDhHtTi", strict=True))


@cache
def _bases() -> dict[int, str]:
    accents = {
        chr(code) for block in _ACCENT_BLOCKS for code in block if unicode.has("mark", chr(code))
    }
    bases = {ord(accent): "" for accent in accents}
    for code in range(0x80, _PAST_ACCENTED_LETTERS):
        first, *marks = list(unicode.normalize("NFD", chr(code)))
        base = _STROKED.get(first, first)
        if base != chr(code) and accents.issuperset(marks) and unicode.has("letter", base):
            bases[code] = base
    return bases


def without_accents(composed: str) -> str:
    return composed if composed.isascii() else composed.translate(_bases())
