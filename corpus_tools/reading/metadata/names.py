"""Whether a cell names a file. People leave out folders and extensions, or give the whole path."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from corpus_tools.files.sources import Source

_COMPRESSION = re.compile(r"(?:\.(?:gz|zst|bz2|xz))+\Z")
_EXTENSION = re.compile(r"(?<=.)\.[a-z][a-z0-9]{0,7}\Z")
# A spreadsheet makes 7 of 007, and a data frame 7.0 of 7.
_NUMBER = re.compile(r"0*([0-9]+?)(?:\.0)?")


def folded(name: str) -> str:
    """What is left of a name or an id whichever way it was typed or saved."""
    plain = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    return number[1] if (number := _NUMBER.fullmatch(plain)) else plain


def _steps(path: str) -> list[str]:
    """The name first, and then its folders from the nearest."""
    steps = [step for step in path.replace("\\", "/").split("/") if step not in ("", ".", "..")]
    return steps[::-1] or [""]


class _Fit(NamedTuple):
    """The greater is the better."""

    folders: int
    whole_path: bool
    extension: bool
    same_spelling: bool


class FileNames:
    """The cells of a column, taken as paths."""

    def __init__(self, cells: Iterable[str]) -> None:
        self._by_end: dict[tuple[str, ...], list[str]] = defaultdict(list)
        """Under the name and its nearest folder, if the cell has one."""
        self._by_name: dict[str, list[str]] = defaultdict(list)
        for cell in dict.fromkeys(cells):
            end = tuple(map(folded, _steps(cell)[:2]))
            self._by_end[end].append(cell)
            self._by_name[end[0]].append(cell)

    def naming(self, file: Source) -> list[str]:
        """The cells that fit `file` best. More than one is a doubt."""
        name, *folders = _steps(file.above + file.label)
        whole = folded(name)
        unpacked = _COMPRESSION.sub("", whole)
        near = [folded(folder) for folder in folders]
        known = [folded(folder) for folder in _steps(str(file.path))[1:2]] if not near else []
        fits: dict[str, _Fit] = {}
        for spelling in dict.fromkeys((whole, unpacked, folded(_EXTENSION.sub("", unpacked)))):
            for cell in self._candidates(spelling, near):
                given_name, *given = _steps(cell)
                given = [folded(folder) for folder in given]
                if all(a == b for a, b in zip(given, near, strict=False)):
                    shared = min(len(given), len(near)) + (given[:1] == known[:1] != [])
                    fits[cell] = _Fit(
                        folders=shared,
                        whole_path=len(given) <= shared,
                        extension=spelling in (whole, unpacked),
                        same_spelling=name.startswith(given_name),
                    )
        return [cell for cell, fit in fits.items() if fit == max(fits.values())]

    def _candidates(self, name: str, folders: list[str]) -> list[str]:
        if not folders:
            return self._by_name.get(name, [])
        return self._by_end.get((name,), []) + self._by_end.get((name, folders[0]), [])
