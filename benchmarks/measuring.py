"""Timing commands and requests, and printing figures as the rows of a table."""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, TypeVar
from unittest.mock import patch

import psutil

from harness.servers import build_index, serve

Pair = tuple[str, str]
_Result = TypeVar("_Result")
MIB = 1 << 20
GIB = 1 << 30
TABLE_HEAD = "| Work | Measured | Figure |\n|---|---|--:|"

_missed: list[str] = []
_failed: list[str] = []


def arguments(description: str | None) -> argparse.Namespace:
    """Read the usual flags, and keep this process and its children to two cores."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of *.jsonl.zst")
    parser.add_argument("--questions", type=Path, required=True, help="a folder with u4.jsonl")
    parser.add_argument("--ranking", type=Path, help="has xquad-en/; by default beside --questions")
    parser.add_argument("--scratch", type=Path, help="where indexes are built for the run")
    given = parser.parse_args()
    given.ranking = given.ranking or given.questions.parent / "ranking"
    given.files = sorted(given.corpus.glob("*.jsonl.zst"))
    if not given.files or not (given.questions / "u4.jsonl").is_file():
        parser.error("the data is not there; docs/benchmarks.md says what is needed")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    return given


def question_pairs(folder: Path, names: str = "*") -> list[Pair]:
    """Each pair of plain words in the question files once, in either order, shuffled."""
    pairs: dict[frozenset[str], Pair] = {}
    for file in sorted(folder.glob(f"{names}.jsonl")):
        records = map(json.loads, filter(str.strip, file.read_text("utf-8").splitlines()))
        for question in (record for record in records if {"stem", "choice"} <= record.keys()):
            for a, b in (question["stem"], *question["choice"]):
                if (a + b).isalpha():
                    pairs.setdefault(frozenset((a.lower(), b.lower())), (a.lower(), b.lower()))
    return random.Random(0).sample(list(pairs.values()), len(pairs))


def compile_kernels(scratch: Path) -> None:
    """Index and serve enough made-up text for a thesaurus, so that no timed run compiles."""
    rng = random.Random(0)
    words = ["".join(each) for each in product("bdklm", "aeiou", "nprt")]
    texts = (" ".join(rng.choices(words, k=100)) for _ in range(300))
    with serve(build_index(scratch / "compile", texts)):
        pass


def timed(work: Callable[..., _Result], *arguments: Any) -> tuple[float, _Result]:
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


@dataclass
class Peak:
    """Memory summed over a process tree. `private` leaves out files that are mapped."""

    resident: int = 0
    private: int = 0


@contextmanager
def watching_memory(pid: int, every: float) -> Iterator[Peak]:
    peak = Peak()
    done = threading.Event()
    root = psutil.Process(pid)

    def sample() -> None:
        with suppress(psutil.NoSuchProcess):
            used = [process.memory_info() for process in (root, *root.children(recursive=True))]
            peak.resident = max(peak.resident, sum(each.rss for each in used))
            peak.private = max(peak.private, sum(each.rss - each.shared for each in used))

    def watch() -> None:
        while not done.wait(every):
            sample()

    sample()
    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()


@dataclass(frozen=True)
class Run:
    seconds: float
    peak: Peak
    output: str


def run(name: str, *arguments: object) -> Run:
    """Run one of the installed commands, from process start to exit."""
    command = [str(Path(sys.executable).with_name(name)), *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True)
        with watching_memory(process.pid, 0.2) as peak:
            output, _ = process.communicate()
            seconds = time.perf_counter() - started
        if process.returncode:
            errors.seek(0)
            raise RuntimeError(f"{' '.join(command)} failed:\n{errors.read()}")
    return Run(seconds, peak, output)


def report(
    work: str, detail: str, figure: float, *, least: float | None = None, most: float | None = None
) -> None:
    """Print a row of a Markdown table. `finish` names those that missed their bound."""
    print(f"| {work} | {detail} | {figure:,.2f} |", flush=True)
    if least is not None and figure < least:
        _missed.append(f"{work}: {figure:,.2f}, and the aim is at least {least:g}")
    if most is not None and figure > most:
        _missed.append(f"{work}: {figure:,.2f}, and the aim is at most {most:g}")


@contextmanager
def attempt(work: str) -> Iterator[None]:
    """A failure inside loses only these rows. `finish` names it."""
    try:
        yield
    except Exception as error:
        traceback.print_exc()
        _failed.append(f"{work}: {type(error).__name__}: {error}")


def finish() -> None:
    print("", *(f"MISSED {line}" for line in _missed), sep="\n")
    if _failed:
        sys.exit("\n".join(f"FAILED {line}" for line in _failed))


def first_and_next_similarity(url: str) -> tuple[float, float]:
    """The seconds of `similarity` with an empty cache, and of the next one, on other pairs."""
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, XDG_CACHE_HOME=cache):
        first = run("lra-client", "similarity", "quart:volume", "mile:distance", "--server", url)
        then = run("lra-client", "similarity", "mason:stone", "carpenter:wood", "--server", url)
    return first.seconds, then.seconds
