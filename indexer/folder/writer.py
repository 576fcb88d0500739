"""The right to change an index folder, and the commit that makes a change visible."""

import gc
import re
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import filelock

from corpus_tools import Source
from indexer.errors import IndexFault
from indexer.folder.files import PARTIAL_PREFIX, sync
from indexer.folder.manifest import MANIFEST_FILE, SHARDS_FOLDER, Manifest, write_manifest
from indexer.shard.arrayfile import is_mapped
from indexer.shard.reader import ARRAYS_FILE

_LOCK_FILE = "writer.lock"
_DIGEST = "[0-9a-f]{32}"
_PARTIAL = re.compile(PARTIAL_PREFIX + _DIGEST)
_CONTENT_FILE = re.compile(rf"(sources|thesaurus)-{_DIGEST}\.bin")
_SHARD = re.compile(_DIGEST)
_MADE_BY_THE_SYSTEM = {"lost+found", ".DS_Store"}
_READER_SECONDS = 5.0
_POLL_SECONDS = 0.1


def foreign_files(folder: Path) -> list[str]:
    """What is in the folder that no build put there. A writer never touches these."""
    if not folder.exists():
        return []
    shards = folder / SHARDS_FOLDER
    ours = {_LOCK_FILE, *_MADE_BY_THE_SYSTEM}
    inside = [entry.name for entry in shards.iterdir()] if shards.is_dir() else None
    if inside == [] or any(map(_SHARD.fullmatch, inside or ())):
        ours |= {SHARDS_FOLDER, MANIFEST_FILE}
    return sorted(
        name
        for name in (entry.name for entry in folder.iterdir())
        if name not in ours and not _PARTIAL.fullmatch(name) and not _CONTENT_FILE.fullmatch(name)
    )


def outside_index(folder: Path, sources: Sequence[Source]) -> list[Source]:
    """The sources without the index's own files, for an index that lies in a source folder."""
    root = folder.resolve()
    foreign = set(foreign_files(folder)) if folder.is_dir() else set()

    def is_own(path: Path) -> bool:
        return path.is_relative_to(root) and path.relative_to(root).parts[0] not in foreign

    return [s for s in sources if not (s.in_folder and s.path and is_own(s.path.resolve()))]


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, which the system frees however the process ends."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / _LOCK_FILE, blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise IndexFault(
            f"Another process is writing to {folder}. Wait until it has finished."
        ) from None
    try:
        (folder / SHARDS_FOLDER).mkdir(exist_ok=True)
        _remove_partial(folder)
        yield
    except OSError as error:
        raise IndexFault(
            f"Writing to {folder} stopped with {shutil.disk_usage(folder).free:,} bytes free on "
            f"its disk: {error}. No finished work is lost; the same command resumes."
        ) from error
    finally:
        _remove_partial(folder)
        lock.release()


def commit(folder: Path, manifest: Manifest, on_left: Callable[[int], None]) -> None:
    """Make `manifest` the index, then remove what only earlier versions used.

    On NFS a process crashes if a file that it maps is deleted on another machine. So what a reader
    still holds after a short wait is left for the next commit, and `on_left` is told how much.
    """
    sync(folder)
    sync(folder.absolute().parent)
    write_manifest(folder, manifest)
    used = {*(file.path for file in manifest.own_files), *(shard.name for shard in manifest.shards)}
    entries = (*_named(folder, _CONTENT_FILE), *_named(folder / SHARDS_FOLDER, _SHARD))
    replaced = [entry for entry in entries if entry.name not in used]
    deadline = time.monotonic() + _READER_SECONDS
    while replaced := [entry for entry in replaced if not _remove_unread(entry)]:
        if time.monotonic() > deadline:
            return on_left(len(replaced))
        gc.collect()  # This process may itself hold them, in garbage.
        time.sleep(_POLL_SECONDS)
    return None


def _named(folder: Path, names: re.Pattern[str]) -> list[Path]:
    return [entry for entry in folder.iterdir() if names.fullmatch(entry.name)]


def _remove_unread(entry: Path) -> bool:
    if unread := not is_mapped(entry / ARRAYS_FILE if entry.is_dir() else entry):
        _remove(entry)
    return unread


def _remove_partial(folder: Path) -> None:
    for entry in _named(folder, _PARTIAL):
        _remove(entry)


def _remove(entry: Path) -> None:
    if entry.is_dir():
        shutil.rmtree(entry, ignore_errors=True)
    else:
        entry.unlink(missing_ok=True)
