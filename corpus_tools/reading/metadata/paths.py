"""`--path-fields`: fields from a pattern for the paths of files."""

import unicodedata
from collections.abc import Sequence

import regex

from corpus_tools.document import Document
from corpus_tools.errors import CorpusError
from corpus_tools.files.dates import year_of
from corpus_tools.files.sources import Source
from corpus_tools.options import field_name
from corpus_tools.reading.metadata.unmatched import Unmatched

_EXAMPLE = "as in '{author}/{year}-{title}.txt'"
_GAP = regex.compile(r"(\{[^{}/]*\}|\*+)")
_OWN_EXTENSION = regex.compile(r"\.(?:\w+|\{ext(?:ension)?\})\Z")
_COMPRESSION = r"(?:\.(?:gz|zst|bz2|xz))*"
_EXTENSION = r"[A-Za-z][A-Za-z0-9]{0,7}"
_FOLDERS = "(?:[^/]++/)*"
_DAY = r"[0-9]{4}[-_.][0-9]{2}[-_.][0-9]{2}"


class PathFields:
    """The pattern is for the end of a path, so it need not name the folders above."""

    def __init__(self, pattern: str, sources: Sequence[Source]) -> None:
        self._pattern = pattern
        self._names: list[str] = []
        self._expression = self._compile(pattern)
        # Otherwise the pattern reaches up into the folders that the user named.
        self._below_folder = any(self._match(source.label) for source in sources)
        self._unmatched = Unmatched()
        self._file: Source | None = None
        self._fields: dict[str, str] = {}

    def _compile(self, pattern: str) -> regex.Pattern[str]:
        text = (
            unicodedata.normalize("NFC", pattern).replace("\\", "/").removeprefix("./").strip("/")
        )
        if regex.search("[{}]", _GAP.sub("", text)):
            raise self._fault("a brace has no partner")
        end = "" if _OWN_EXTENSION.search(text) else rf"(?:\.{_EXTENSION})?"
        *folders, name = text.removesuffix(".*").split("/")
        steps = [_FOLDERS if one == "**" else self._step(one, "/") for one in folders]
        steps.append(self._step(name, rf"{end}{_COMPRESSION}\Z"))
        if not self._names:
            raise self._fault("it names no field")
        return regex.compile(f"(?:^|/){''.join(steps)}", regex.IGNORECASE)

    def _step(self, pattern: str, end: str) -> str:
        """The expression for one name. A gap takes as little as lets the text after it fit.

        That choice is never gone back on, so a name that does not fit fails quickly.
        """
        runs = [""]
        for number, piece in enumerate(_GAP.split(pattern)):
            if number % 2 == 0:
                runs[-1] += regex.escape(piece)
            elif piece in ("{ext}", "{extension}"):
                self._add_name(piece)
                runs[-1] += f"({_EXTENSION})"
            elif piece.startswith("*"):
                runs.append("[^/]*?")
            elif (name := self._add_name(piece)) == "year":
                runs[-1] += "([0-9]{4})"
            elif name == "date":
                runs.append(f"({_DAY}|[^/]+?)")
            else:
                runs.append("([^/]+?)")
        runs[-1] += end
        return "".join(f"(?>{run})" for run in runs)

    def _add_name(self, gap: str) -> str:
        name = field_name(gap[1:-1])
        if not name or name in self._names:
            raise self._fault(f"{gap} is there twice" if name else "{} has no name")
        self._names.append(name)
        return name

    def _fault(self, cause: str) -> CorpusError:
        return CorpusError(
            f"--path-fields {self._pattern}: {cause}. Put each field's name in braces, {_EXAMPLE}."
        )

    def _match(self, path: str) -> dict[str, str]:
        match = self._expression.search(unicodedata.normalize("NFC", path))
        values = (" ".join(value.split()) for value in match.groups()) if match else ()
        return dict(zip(self._names, values, strict=False))

    def fields_of(self, document: Document, file: Source) -> dict[str, str]:
        if file is not self._file:
            self._file = file
            self._fields = self._match(file.label if self._below_folder else file.name)
            if not self._fields:
                self._unmatched.add(file.above + file.label)
            elif "date" in self._fields:
                self._fields.setdefault("year", year_of(self._fields["date"]))
        return {name: value for name, value in self._fields.items() if value}

    def notes(self) -> list[str]:
        if not self._unmatched.count:
            return []
        files = self._unmatched.counted("file, which gets", "files, which get")
        return [
            f"--path-fields {self._pattern} does not fit {files} no fields from it: "
            f"{self._unmatched}. In the pattern, * stands for any part of a name."
        ]
