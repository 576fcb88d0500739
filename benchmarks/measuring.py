"""Timing commands and requests, and printing figures beside their targets."""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import psutil

Pair = tuple[str, str]
_Result = TypeVar("_Result")
GIB = 1 << 30


def arguments(description: str | None) -> argparse.Namespace:
    """Read the usual flags, and keep this process and its children to two cores."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of *.jsonl.zst")
    parser.add_argument("--questions", type=Path, required=True, help="a folder with u4.jsonl")
    parser.add_argument("--scratch", type=Path, help="where indexes are built for the run")
    given = parser.parse_args()
    given.files = sorted(given.corpus.glob("*.jsonl.zst"))
    if not given.files or not (given.questions / "u4.jsonl").is_file():
        parser.error("the data is not there; docs/benchmarks.md says what is needed")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    return given


def question_pairs(folder: Path) -> list[Pair]:
    """Each pair of plain words in the question files once, in either order, shuffled."""
    pairs: dict[frozenset[str], Pair] = {}
    for file in sorted(folder.glob("*.jsonl")):
        for question in map(json.loads, file.read_text().splitlines()):
            for a, b in (question["stem"], *question["choice"]):
                if (a + b).isalpha():
                    pairs.setdefault(frozenset((a.lower(), b.lower())), (a.lower(), b.lower()))
    return random.Random(0).sample(list(pairs.values()), len(pairs))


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
    peak, done, root = Peak(), threading.Event(), psutil.Process(pid)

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
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
    return Run(seconds, peak, output)


def report(
    work: str, detail: str, figure: float, *, least: float | None = None, most: float | None = None
) -> None:
    """Print a row of a Markdown table."""
    missed = (least is not None and figure < least) or (most is not None and figure > most)
    target = f"≥ {least:g}" if least is not None else f"≤ {most:g}" if most is not None else ""
    print(f"| {work} | {detail} | {figure:,.2f} | {target}{' MISSED' * missed} |", flush=True)
