"""What a person at the keyboard waits for, in units that do not depend on the machine."""

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import httpx
import numpy as np

from benchmarks.batches import in_turn
from benchmarks.measuring import GIB, attempt, report, run, timed, watching_memory
from harness.servers import SEARCHD, Server, serving

_PASS_WORDS = 78_800_000
_ALTERNATIVES = "|".join(f"*{c}{v}*" for c, v in product("bcdfghjkpvwz", "aeio"))


def _start() -> None:
    subprocess.run([sys.executable, "-c", "import numpy, numba, fastapi"], check=True)


def _to_first_count(index: Path) -> float:
    started = time.perf_counter()
    with serving([SEARCHD, "serve", "--index", str(index)]) as server:
        pair = {"a": "mason", "b": "stone"}
        response = httpx.get(f"{server.url}/count", params=pair, trust_env=False, timeout=60)
        seconds = time.perf_counter() - started
    if not response.raise_for_status().json()["count"]:
        raise RuntimeError("the first count is 0")
    return seconds


def _report_starts(work: str, seconds: float, start: float, most: float | None) -> None:
    report(f"{work}, starts", f"{seconds:.2f} s against {start:.2f} s", seconds / start, most=most)


def measure_first_minute(reference: Path, scratch: Path) -> None:
    # An installer compiles the bytecode, but not for a checkout that is installed as editable.
    for package in ("lra_frontend", "corpus_tools", "indexer", "searchd"):
        spec = find_spec(package)
        assert spec
        compileall.compile_dir(Path(str(spec.origin)).parent, quiet=1)
    text = scratch / "sentence.txt"
    text.write_text("The mason cuts the stone.")
    index = scratch / "sentence"
    [start] = in_turn(5, _start)
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(scratch / "no-kernels-yet")):
        seconds = run("searchd", "index", text, "--index", index).seconds + _to_first_count(index)
        _report_starts("From a new install to a served count", seconds, start, 20)
        for folder, name in ((index, "after that"), (reference, "on the reference corpus")):
            count = [SEARCHD, "count", "mason", "stone", "--index", str(folder)]
            counting = partial(subprocess.run, count, check=True, capture_output=True)
            seconds, start = in_turn(5, counting, _start)
            _report_starts(f"`searchd count` {name}", seconds, start, 1.2)
            seconds = median(_to_first_count(folder) for _ in range(3))
            most = 2 if folder == index else None  # The other first verifies its checksums.
            _report_starts(f"`searchd serve` {name}, to its first count", seconds, start, most)


def measure_heavy_queries(server: Server) -> None:
    words = np.random.default_rng(0).integers(0, 1 << 16, _PASS_WORDS, np.uint16)
    one_pass = min(timed(np.bincount, words)[0] for _ in range(5))
    del words
    with httpx.Client(base_url=server.url, trust_env=False, timeout=300) as http:

        def get(route: str, **options: Any) -> Callable[[], object]:
            return lambda: http.get(route, params=options).raise_for_status().json()

        for work, ask, most in (
            ("The top 100 of `* *`", get("/phrases", q="* *", written=False), 10),
            ("The same with `written`", get("/phrases", q="* *"), None),
            ("Counting 48 alternatives such as `*ba*`", get("/count", q=_ALTERNATIVES), 2),
            ("The collocates of `the`", get("/collocates", word="the"), 2),
            ("Counting `The` as written", get("/count", q="The", match="written"), 0.1),
        ):
            with attempt(work):
                with watching_memory(server.process.pid, 0.05) as peak:
                    before = peak.resident
                    ask()
                [seconds] = in_turn(3, ask)
                detail = f"{seconds:.3f} s against {one_pass:.3f} s"
                detail += f", in {(peak.resident - before) / GIB:.2f} GiB more"
                report(f"{work}, passes", detail, seconds / one_pass, most=most)
