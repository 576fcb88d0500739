"""From the paths on a command line to the files to read."""

import os
import re
import stat
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from corpus_tools.errors import CorpusError


@dataclass(frozen=True, slots=True)
class Source:
    """A file to read, or standard input."""

    name: str
    """The path as the user would write it, for messages."""
    size: int | None
    """Bytes on disk; None for a pipe."""
    path: Path | None
    """Absolute; None for standard input."""
    label: str
    """The start of the ids of records that have none: the path below the folder named."""
    in_folder: bool = False
    """Found in a folder, so skipped rather than refused if it is no corpus."""
    above: str = ""
    """The folders above `label` that tell this file from a namesake, each with its slash."""
    folder: str = ""
    """The first folder of its path below the folder or archive named."""

    @property
    def suffix(self) -> str:
        """The extension in lower case, without its dot and those of any compression."""
        name = re.sub(r"(\.(gz|zst|bz2|xz))+$", "", self.name.lower())
        return PurePath(name).suffix[1:]

    def member(self, path: str) -> "Source":
        """The file at `path` in this archive, which stands for a folder unless it is a book."""
        label = f"{self.label}/{path}"
        folder = self.folder
        if not folder and self.suffix not in ("epub", "wacz"):
            folder = _first_folder(label if self.in_folder else path)
        name = f"{self.name}/{path}"
        return replace(self, name=name, label=label, size=None, in_folder=True, folder=folder)


def find_sources(paths: Sequence[str]) -> list[Source]:
    """The files that `paths` name, each once: folders in sorted order, `-` for standard input."""
    if not paths:
        raise CorpusError("no input was given. Name a file, a folder, or - for standard input.")
    sources: dict[tuple[int, int] | None, Source] = {}
    for name in paths:
        if name == "-":
            sources.setdefault(None, Source("standard input", None, None, "stdin"))
            continue
        try:
            found = list(_expand(name))
        except OSError as error:
            raise CorpusError(
                f"{_spelled(error.filename or name)}: {error.strerror}. Check the path."
            ) from None
        if not found:
            raise CorpusError(
                f"{_spelled(name)}: the folder holds no files (hidden ones are not read), so "
                "there is no text. Name a folder or a file that holds the corpus."
            )
        for status, source in found:
            sources.setdefault((status.st_dev, status.st_ino), source)
    return _told_apart(list(sources.values()))


def _told_apart(sources: list[Source]) -> list[Source]:
    """If two files have one label, as in 2019/ and 2020/, all get as many folders as that takes."""
    if len({source.label for source in sources}) == len(sources):
        return sources
    placed = [(source, _folders_above(source)) for source in sources]
    for depth in range(max(len(folders) for _, folders in placed) + 1):
        sources = [
            replace(source, above="".join(f"{name}/" for name in reversed(folders[:depth])))
            for source, folders in placed
        ]
        if len({source.above + source.label for source in sources}) == len(sources):
            break
    return sources


def _folders_above(source: Source) -> list[str]:
    """The nearest first."""
    parts = os.path.normpath(source.path or "").split(os.sep)[1 : -1 - source.label.count("/")]  # noqa: PTH206
    return [_spelled(part) for part in reversed(parts)]


def _expand(name: str) -> Iterator[tuple[os.stat_result, Source]]:
    status = os.stat(name)  # noqa: PTH116 (Path("") would be the current folder)
    root = Path(name)
    if not stat.S_ISDIR(status.st_mode):
        size = status.st_size if stat.S_ISREG(status.st_mode) else None
        yield status, Source(_spelled(name), size, root.absolute(), _spelled(root.name))
        return
    visited = {(status.st_dev, status.st_ino)}
    for path, status in _walk(root, visited):
        label = _spelled(path.relative_to(root).as_posix())
        source = Source(_spelled(str(path)), status.st_size, path.absolute(), label, in_folder=True)
        yield status, replace(source, folder=_first_folder(label))


def _first_folder(path: str) -> str:
    folder, slash, _ = path.partition("/")
    return folder if slash else ""


def _walk(folder: Path, visited: set[tuple[int, int]]) -> Iterator[tuple[Path, os.stat_result]]:
    """Regular files below `folder`. Links are followed; `visited` ends their cycles."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            yield path, status
        elif stat.S_ISDIR(status.st_mode) and (status.st_dev, status.st_ino) not in visited:
            visited.add((status.st_dev, status.st_ino))
            yield from _walk(path, visited)


def _spelled(name: str) -> str:
    """A file name without the surrogates that stand for its undecodable bytes."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")
