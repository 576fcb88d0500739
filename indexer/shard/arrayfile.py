"""Named arrays and a JSON header in one file, read through one memory map.

Layout: the magic bytes, the header's length (8 bytes, little-endian), the header, then each
array at a multiple of 64 bytes. One file keeps a shard at one descriptor and one mapping.
"""

import ctypes
import fcntl
import json
import mmap
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, U32, Bytes
from indexer.errors import IndexFault
from indexer.text.strings import Strings

_MAGIC = b"LRAARRAY"
_ALIGNMENT = 64

ADVICE_BYTES = 1 << 17
"""Linux reads no more for one piece of advice than the disk's read-ahead, which can be this low."""

_madvise = ctypes.CDLL(None).madvise
_madvise.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int


@dataclass(frozen=True)
class ArrayFile:
    """What a file holds. Arrays that were read are read-only views of the map."""

    version: int
    facts: Mapping[str, Any]
    arrays: Mapping[str, NDArray[Any]]


def _aligned(offset: int) -> int:
    return -(-offset // _ALIGNMENT) * _ALIGNMENT


def write_arrays(path: Path, content: ArrayFile) -> None:
    layout = {}
    size = 0
    for name, array in content.arrays.items():
        layout[name] = {"dtype": array.dtype.str, "shape": array.shape, "offset": size}
        size = _aligned(size + array.nbytes)
    header = json.dumps(
        {"version": content.version, "facts": content.facts, "arrays": layout}
    ).encode()
    with path.open("wb") as file:
        file.write(_MAGIC + len(header).to_bytes(8, "little") + header)
        for array in content.arrays.values():
            file.write(bytes(_aligned(file.tell()) - file.tell()))
            file.write(np.ascontiguousarray(array).reshape(-1).data)


def will_read(*arrays: NDArray[Any]) -> None:
    """Have the system fetch these mapped arrays, or slices of them, ahead of a scan."""
    for array in arrays:
        if array.nbytes > mmap.PAGESIZE:
            start = array.ctypes.data
            stop = start + array.nbytes
            for at in range(start - start % mmap.PAGESIZE, stop, ADVICE_BYTES):
                _madvise(at, min(ADVICE_BYTES, stop - at), mmap.MADV_WILLNEED)


def is_mapped(path: Path) -> bool:
    """Whether any process, on any machine, still has the file open through `read_arrays`."""
    try:
        with path.open("r+b") as file:
            # On an NFS server's own disk, its clients' locks show as the second kind.
            for lock in (fcntl.flock, fcntl.lockf):
                lock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                lock(file, fcntl.LOCK_UN)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def read_arrays(path: Path, newest_version: int, *, scattered: bool = False) -> ArrayFile:
    """Map a file, refusing one that is damaged or newer than `newest_version`.

    By default the system reads up to megabytes around each page that is touched. With `scattered`
    it reads that page alone, and whoever scans an array calls `will_read` first.
    """
    try:
        with path.open("rb") as file:
            with suppress(OSError):  # Storage without locks can be read all the same.
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)  # Held until the map is closed.
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        data.madvise(mmap.MADV_RANDOM)
        if data[:8] != _MAGIC:
            raise ValueError("it does not start as an array file does")
        end = 16 + int.from_bytes(data[8:16], "little")
        header = json.loads(data[16:end])
        if not scattered:
            data.madvise(mmap.MADV_NORMAL)
        if header["version"] > newest_version:
            raise IndexFault(
                f"{path} has format version {header['version']}, and this release reads up to "
                f"{newest_version}. Upgrade lra-search."
            )
        arrays = {
            name: np.frombuffer(
                data, place["dtype"], prod(place["shape"]), _aligned(end) + place["offset"]
            ).reshape(place["shape"])
            for name, place in header["arrays"].items()
        }
        return ArrayFile(header["version"], header["facts"], arrays)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise IndexFault(f"{path} cannot be read ({error}). Run `searchd verify`.") from error


def stored_strings(text: Bytes, offsets: U32, ids: I64) -> Strings:
    """A copy is writable, as all other `Strings` are, so kernels are compiled for one type."""
    if len(ids) * mmap.PAGESIZE > len(text):
        will_read(text, offsets)
    chosen = Strings(text, offsets[ids].astype(np.int64), offsets[ids + 1].astype(np.int64))
    data, bounds = chosen.packed()
    return Strings(data, bounds[:-1].astype(np.int64), bounds[1:].astype(np.int64))
