"""Results that depend only on their key, such as an index and settings, kept between runs."""

import hashlib
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from lra_client.errors import InputError
from lra_client.storage.archive import State, read_archive, write_archive

KEPT = 32

log = logging.getLogger(__name__)


def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(home) / "lra-search"


def cached(key: tuple[object, ...], build: Callable[[], State]) -> State:
    """A cache that is damaged or cannot be written costs time and nothing else."""
    folder = cache_folder()
    path = folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.cache"
    with suppress(InputError):
        return read_archive(path)
    state = build()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_archive(path, state)
        for old in sorted(folder.glob("*.cache"), key=lambda entry: entry.stat().st_mtime)[:-KEPT]:
            old.unlink(missing_ok=True)
    except (OSError, InputError):
        log.warning("cannot keep a cache in %s; set $XDG_CACHE_HOME to a writable folder", folder)
    return state
