"""Reading a file that a flag names."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from searchd.commands.progress import tell
from searchd.inputs.tables import UsersFile
from searchd.inputs.word_lists import read_stop_list

_Content = TypeVar("_Content")


def read_with(
    reader: Callable[[UsersFile], _Content], path: Path, encoding: str | None
) -> _Content:
    file = UsersFile.read(path, encoding)
    content = reader(file)
    for note in file.notes:
        tell(f"note: {note}")
    return content


def stop_words(typed: Sequence[str] | None, path: Path | None, encoding: str | None) -> list[str]:
    return [*(typed or ()), *(read_with(read_stop_list, path, encoding) if path else ())]
