"""How kernels are compiled, and the array types that they take."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import xxhash
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
U16 = NDArray[np.uint16]
U32 = NDArray[np.uint32]
U64 = NDArray[np.uint64]
I8 = NDArray[np.int8]
I32 = NDArray[np.int32]
I64 = NDArray[np.int64]
F32 = NDArray[np.float32]

ELEMENT_TYPES: dict[object, Any] = {
    Bytes: np.uint8,
    U16: np.uint16,
    U32: np.uint32,
    U64: np.uint64,
    I8: np.int8,
    I32: np.int32,
    I64: np.int64,
    F32: np.float32,
}
"""What each array type holds. NumPy does not promise how `NDArray` can be taken apart."""

as_int = cast(Callable[[Any], int], np.int64)
"""Widens an unsigned entry in a kernel, where unsigned and signed mixed would give a float."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_IMPORT = re.compile(r"^from ((?:indexer|searchd)[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


@cache
def _read(file: Path, root: Path) -> tuple[bytes, list[Path]]:
    """A module's digest, and the modules that it imports from the packages in `root`."""
    source = file.read_bytes()
    imported = (
        root / f"{module.replace('.', '/')}{ending}.py"
        for module, names in _IMPORT.findall(source.decode())
        for ending in ("", "/__init__", *(f"/{name}" for name in re.findall(r"\b[a-z]\w*", names)))
    )
    return xxhash.xxh3_64_digest(source), [path for path in imported if path.is_file()]


@cache
def _sources_digest(module: str, file: Path) -> str:
    """Of a module and all that it imports, whose functions and constants its kernels may hold."""
    root = file.parents[module.count(".") + (file.name == "__init__.py")]
    reached = {}
    waiting = [file]
    while waiting:
        if (path := waiting.pop()) not in reached:
            reached[path], imported = _read(path, root)
            waiting += imported
    return xxhash.xxh3_64_hexdigest(b"".join(sorted(reached.values())))


@cache
def _remove_outdated(folder: Path, module_name: str, digest: str) -> None:
    for entry in folder.glob(f"{module_name}.*.nb[ic]"):
        if digest not in entry.name:
            with suppress(OSError):
                entry.unlink()


def compiler(**options: Any) -> Callable[[_Function], _Function]:
    """A decorator that compiles with Numba, releases the GIL and caches the machine code."""

    def decorate(function: _Function) -> _Function:
        jit: Any = numba.njit
        # Numba names a cache file after the function, and itself notices a change only in the
        # function's own file. An installer leaves the cache in place when it upgrades the sources.
        file = Path(function.__code__.co_filename)
        digest = _sources_digest(function.__module__, file) if file.is_file() else ""
        function.__qualname__ += f"_{digest}"
        try:
            compiled = jit(nogil=True, cache=True, error_model="numpy", **options)(function)
            _remove_outdated(Path(compiled.stats.cache_path), file.stem, digest)
        except RuntimeError:  # No writable cache folder: compile in every process instead.
            compiled = jit(nogil=True, error_model="numpy", **options)(function)
        return cast(_Function, compiled)

    return decorate


kernel = compiler()

# For inner loops that allocate nothing. Without Numba's runtime, passing an array to another
# function costs no atomic reference count.
tight_kernel = compiler(_nrt=False, forceinline=True)

# A `tight_kernel` that only other kernels may call. Most of the time that it takes to compile a
# function of many arrays goes to its entry from Python, which this one lacks.
inner_kernel = compiler(
    _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)
