"""Writes `lra_frontend/unicode/ranges.json`: `python -m fitting.unicode_ranges`.

The ranges are part of the text models, so other versions of Unicode would need a new model. They
are those with which the first two formats were released: the general categories of Unicode 18.0,
as `regex` 2026.12.10 has them, and all else from Python 3.11, which has Unicode 14.0.
"""

import json
import sys
import unicodedata
from collections.abc import Callable
from itertools import groupby

import regex

from lra_frontend.unicode import RANGES_FILE

_REGEX_RELEASE = "2026.12.10"
_UNICODE_OF_PYTHON = "14.0.0"

PROPERTIES: dict[str, Callable[[str], object]] = {
    "letter": regex.compile(r"\p{L}").match,
    "number": regex.compile(r"\p{N}").match,
    "mark": regex.compile(r"\p{M}").match,
    "symbol": regex.compile(r"\p{S}").match,
    "newer": lambda character: unicodedata.category(character) == "Cn",
    "lower": str.islower,
    "upper": str.isupper,
}


def ranges_of(holds: Callable[[str], object]) -> str:
    """The first and last code point of each range, in hexadecimal."""
    ranges = []
    for inside, run in groupby(range(sys.maxunicode + 1), lambda code: bool(holds(chr(code)))):
        if inside:
            codes = list(run)
            ranges.append(f"{codes[0]:X}-{codes[-1]:X}")
    return " ".join(ranges)


def main() -> None:
    if (unicodedata.unidata_version, regex.__version__) != (_UNICODE_OF_PYTHON, _REGEX_RELEASE):
        sys.exit(f"Run this with Python 3.11 and regex {_REGEX_RELEASE}.")
    ranges = {name: ranges_of(holds) for name, holds in PROPERTIES.items()}
    RANGES_FILE.write_text(json.dumps(ranges, indent=1) + "\n")


if __name__ == "__main__":
    main()
