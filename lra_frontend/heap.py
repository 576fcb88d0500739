"""When the C library's heap gives memory back to the system. Only glibc lets a program say."""

import ctypes

_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_MIB = 1 << 20


def keep_heap_flat() -> None:
    """Give large arrays mappings of their own. In the heap they leave holes, and a worker would
    grow with each shard."""
    _set_thresholds(mapped_from=4 * _MIB, most_kept=32 * _MIB)


def reuse_heap() -> None:
    """Keep what large temporary arrays free. The first touch of a new page costs more than the
    arithmetic on it: about a sixth of the time of `extract`."""
    _set_thresholds(mapped_from=32 * _MIB, most_kept=256 * _MIB)


def _set_thresholds(*, mapped_from: int, most_kept: int) -> None:
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, mapped_from)
        mallopt(_M_TRIM_THRESHOLD, most_kept)
