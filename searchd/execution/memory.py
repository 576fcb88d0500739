"""How much memory this process may use."""

import mmap
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# Under version 2, the kernel drops cached pages past `memory.high`, as it does past `memory.max`.
_VERSION_2_FILES = "memory.max", "memory.high"
_VERSION_1_FILES = ("memory.limit_in_bytes",)


def usable_memory(root: Path = Path("/")) -> int:
    """The machine's memory, or the limit of a container or a systemd unit if that is lower."""
    sizes = [os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE]
    for file in _limit_files(root):
        with suppress(OSError, ValueError):  # No such file, or "max".
            sizes.append(int(file.read_text()))
    return min(sizes)


def _limit_files(root: Path) -> Iterator[Path]:
    """Of the process's cgroup and all above it, since each one's limit holds for those below.

    A container may see its own cgroup at the top of the mount, while `/proc` gives the host's path.
    """
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="surrogateescape").splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("memory" if controllers else "")
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            for name in _VERSION_1_FILES if controllers else _VERSION_2_FILES:
                yield mount / group / name
