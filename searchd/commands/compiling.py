"""Compiling for this machine, which happens once after an install, while other work goes on."""

import gc
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Annotated, Any

from numba.core import event
from typer import Option

from indexer.building.builders import end_with_parent
from indexer.compiled import can_be_cached, is_cached
from searchd.commands.progress import tell
from searchd.requests import warm

COMPILING = "Compiling for this machine, which is done once after an install."

_LEAST_URGENT = 19
_OBJECTS_A_COLLECTION = 1_000_000
"""Numba keeps most of what it makes, and looking for garbage in it takes a tenth of the time."""


def compile_(
    counting: Annotated[bool, Option("--counting", hidden=True)] = False,
    child: Annotated[bool, Option("--child", hidden=True)] = False,
) -> None:
    """Compile now what queries and --tag would otherwise compile on their first use."""
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    if child:
        end_with_parent(Connection(sys.stdin.fileno(), writable=False))
    if counting:
        warm.compile_counting()
        return
    if child:
        os.nice(_LEAST_URGENT)
    warm.compile_kernels()
    if not child:  # A server has compiled CQL by now, if its index has annotations.
        warm.compile_annotations()


@contextmanager
def _compiler(*flags: str) -> Iterator[subprocess.Popen[bytes]]:
    """Numba compiles under one lock, so only another process can use another core."""
    command = [sys.executable, "-P", "-m", "searchd", "compile", "--child", *flags]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,  # The child ends when this does, even after `kill -9`.
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,  # What it fails to compile fails again where it is needed.
        start_new_session=True,
    ) as process:
        yield process


@contextmanager
def counting_compiled_meanwhile() -> Iterator[None]:
    """For a build, which is followed by a count."""
    if not can_be_cached(warm.counting_receipt) or is_cached(warm.counting_receipt):
        yield
        return
    tell(COMPILING)
    with _compiler("--counting") as process:
        yield
        if process.poll() is None:
            warm.counting_walker().compile_last_step()
        process.wait()


@contextmanager
def queries_compiled_meanwhile() -> Iterator[None]:
    """For a server. Counts are ready at once, and a query that comes early compiles its own."""
    if is_cached(warm.full_receipt):
        warm.compile_counting()
        yield
    elif can_be_cached(warm.full_receipt):
        tell(f"{COMPILING} For a minute, the first query of each kind may be slow.")
        warm.compile_counting()
        with _compiler():
            yield
    else:
        tell("Compiling. To keep the result for the next start, set $NUMBA_CACHE_DIR.")
        warm.compile_kernels()
        yield


class _Notice(event.Listener):
    def __init__(self) -> None:
        self._given = False

    def on_start(self, _: Any) -> None:
        if not self._given:
            self._given = True
            tell(COMPILING)

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def saying_when_compiling() -> Iterator[None]:
    """A person who waits at a terminal is told why."""
    if not sys.stderr.isatty():
        yield
        return
    with event.install_listener("numba:compile", _Notice()):
        yield
