"""Us beside tantivy and tokengrams, on two cores. `docs/benchmarks.md` gives the method."""

import json
import os
import tempfile
from collections.abc import Callable, Iterator
from http.client import HTTPConnection
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit

import httpx

from benchmarks.batches import measure_new_phrases, measure_options, measure_pairs, measure_phrases
from benchmarks.cold import measure_cold
from benchmarks.keyboard import measure_first_minute, measure_heavy_queries
from benchmarks.load import get, measure_load, send
from benchmarks.measuring import (
    GIB,
    TABLE_HEAD,
    Pair,
    arguments,
    attempt,
    compile_kernels,
    finish,
    first_and_next_similarity,
    question_pairs,
    report,
    run,
    timed,
    watching_memory,
)
from benchmarks.parts import measure_parts
from benchmarks.peers import plain_tantivy
from benchmarks.ranked import measure_searches
from benchmarks.reading import measure_extract
from benchmarks.relations import measure_relations
from harness.servers import Server, serve
from lra_client import Client


def measure_builds(files: list[Path], scratch: Path) -> float:
    """Leaves both indexes in `scratch`, and returns the seconds that tantivy took."""
    compile_kernels(scratch)
    peer, _ = timed(plain_tantivy.build, files, scratch / "tantivy")
    ours = run("searchd", "index", *files, "--index", scratch / "index")
    detail = f"{ours.seconds:.1f} s against {peer:.1f} s, with thesaurus and ranking"
    report("`searchd index`, times tantivy's build", detail, ours.seconds / peer, most=3.2)
    report("Peak memory of indexing, GiB", "all processes", ours.peak.resident / GIB, most=2)
    info = json.loads(run("searchd", "info", "--index", scratch / "index", "--json").output)
    size, ranking, theirs = (
        sum(file.stat().st_size for file in scratch.glob(files))
        for files in ("index/**/*", "index/shards/*/ranking/*", "tantivy/*")
    )
    words = info["words"]
    detail = f"{(size - ranking) / 1e6:,.0f} MB; tantivy takes {theirs / words:.2f}"
    report("Bytes a word on disk, without the ranking", detail, (size - ranking) / words, most=9)
    report("The ranking's bytes a word", f"{ranking / 1e6:,.0f} MB", ranking / words, most=3.5)
    return peer


def measure_latency(url: str, pairs: Iterator[Pair]) -> None:
    """httpx adds its own time to both sides, so a bare connection is measured too."""
    bare = HTTPConnection(urlsplit(url).netloc)
    client = httpx.Client(base_url=url, trust_env=False)
    senders: dict[str, Callable[[Any], object]] = {
        "httpx": lambda request: client.get(request[0]),
        "http.client": lambda request: send(bare, request),
    }
    for name, ask in senders.items():
        times = [
            (timed(ask, get("/count", a=a, b=b))[0], timed(ask, ("/health", None))[0])
            for a, b in islice(pairs, 400)
        ]
        count, health = (median(column) * 1e3 for column in zip(*times, strict=True))
        detail = f"{count:.2f} ms against {health:.2f} ms, medians"
        report(f"One `/count` by {name}, times `/health`", detail, count / health, most=2)


def measure_commonest_pair(server: Server, client: Client) -> None:
    with watching_memory(server.process.pid, 0.005) as peak:
        before = peak.resident
        counting, [counted] = timed(client.count, [("of", "the")])
        listing, [listed] = timed(client.phrases, [("of", "the")])
    if sum(phrase["count"] for phrase in listed["phrases"]) != counted["count"]:
        raise RuntimeError("The phrases of of:the do not add up to its count.")
    detail = f"{counted['count']:,} passages in {counting:.2f} s"
    detail += f"; all {listed['distinct']:,} phrases in {listing:.2f} s"
    report("`a=of&b=the`, extra GiB", detail, (peak.resident - before) / GIB, most=1)


def measure_client(url: str, questions: Path, peer_build: float) -> None:
    def seconds(*arguments: object) -> float:
        return run("lra-client", *arguments, "--server", url).seconds

    with attempt(work := "The first `similarity` on an index, times the next"):
        first, then = first_and_next_similarity(url)
        report(work, f"{first:.1f} s against {then:.1f} s", first / then, most=3)
    lra = median(seconds("sat", questions) for _ in range(3))
    work = "`lra-client sat` on U4, times tantivy's build"
    report(work, f"{lra:.1f} s", lra / peer_build, most=0.5)
    with attempt(work := "`--method hybrid`, times LRA"):
        hybrid = seconds("sat", questions, "--method", "hybrid")
        report(work, f"{hybrid:.1f} s", hybrid / lra, most=2)


def main() -> None:
    given = arguments(__doc__)
    pairs = question_pairs(given.questions, "u[24]")
    u4 = given.questions / "u4.jsonl"
    print(TABLE_HEAD)
    with (
        tempfile.TemporaryDirectory(dir=given.scratch) as name,
        patch.dict(os.environ, XDG_CACHE_HOME=name),
    ):
        scratch = Path(name)
        index = Path(name, "index")
        peer_build = measure_builds(given.files, scratch)
        with attempt("The server"), serve(index) as server, Client(server.url) as client:
            peer = plain_tantivy.PlainTantivy(scratch / "tantivy")
            with attempt("Phrases of new pairs"):
                measure_new_phrases(server.url, peer, pairs)
            measure_pairs(client, peer, pairs)
            with attempt("Counts of phrases"):
                measure_phrases(client, peer, index, scratch)
            measure_searches(client, peer, given.ranking)
            measure_options(server.url, pairs, [file.name for file in given.files])
            with attempt("One `/count`"):
                measure_latency(server.url, cycle(pairs))
            with attempt("`a=of&b=the`"):
                measure_commonest_pair(server, client)
            measure_heavy_queries(server)
            with attempt("`lra-client sat`"):
                measure_client(server.url, u4, peer_build)
            with attempt("The ensemble"):
                measure_relations(server.url, u4)
            with attempt("`lra-client extract`"):
                measure_extract(server.url, given.files)
            with attempt("Load"):
                measure_load(server.url, pairs)
        with attempt("The first minute"):
            measure_first_minute(index, scratch)
        with attempt("Fields of parts"):
            measure_parts(index, pairs, scratch)
        measure_cold(index, [("mason", "stone"), ("day", "night"), *pairs[:5]], u4)
    finish()


if __name__ == "__main__":
    main()
