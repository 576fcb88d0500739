"""How kernels are compiled, and the array types that they take."""

import fcntl
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import xxhash
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime.nrt import rtsys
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


@contextmanager
def _locked(folder: str) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network file systems have no locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


class _KernelCache(FunctionCache):
    """Numba's cache, made quick to load from, and safe for processes that compile side by side."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import its whole compiler, SciPy included, which takes longer than all
        # else in a short command. Machine code that is ready needs only the runtime.
        rtsys.initialize(target_context)
        with suppress(FileNotFoundError), _locked(self.cache_path):
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        # Two processes could give one file's name to code for different types. A cache that is
        # gone or full only costs time.
        with suppress(OSError), _locked(self.cache_path):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


def compiler(**options: Any) -> Callable[[_Function], _Function]:
    """A decorator that compiles with Numba, releases the GIL and caches the machine code."""

    def decorate(function: _Function) -> _Function:
        jit: Any = numba.njit
        # Numba names a cache file after the function, and itself notices a change only in the
        # function's own file. An installer leaves the cache in place when it upgrades the sources.
        file = Path(function.__code__.co_filename)
        digest = _sources_digest(function.__module__, file) if file.is_file() else ""
        function.__qualname__ += f"_{digest}"
        compiled = jit(nogil=True, error_model="numpy", **options)(function)
        with suppress(RuntimeError):  # No writable cache folder: compile in every process instead.
            compiled._cache = _KernelCache(function)  # type: ignore[no-untyped-call]
            _remove_outdated(Path(compiled._cache.cache_path), file.stem, digest)
        return cast(_Function, compiled)

    return decorate


def can_be_cached(compiled: Any) -> bool:
    return isinstance(compiled._cache, _KernelCache)


def is_cached(compiled: Any) -> bool:
    """Whether a kernel without arguments was compiled from these sources, for this processor."""
    with global_compiler_lock:
        return compiled._cache.load_overload((), compiled.targetctx) is not None


kernel = compiler()

# For inner loops that allocate nothing. Without Numba's runtime, passing an array to another
# function costs no atomic reference count.
tight_kernel = compiler(_nrt=False, forceinline=True)

# A `tight_kernel` that only other kernels may call. Most of the time that it takes to compile a
# function of many arrays goes to its entry from Python, which this one lacks.
inner_kernel = compiler(
    _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)
