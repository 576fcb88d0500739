"""The same work on the corpus, on it in 200 shards, on Ray, and on ten times as much.

Run it through `make bench-scale`, which gives Ray a network namespace with no route out.
"""

import json
import os
import shutil
import tempfile
import time
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from unittest.mock import patch
from urllib.parse import urlsplit

from benchmarks.cold import read_cold
from benchmarks.copies import enlarge
from benchmarks.load import get, send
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
from benchmarks.peers import plain_tantivy
from benchmarks.ranked import BATCH, read_questions, time_batches
from benchmarks.reading import time_new_relations
from benchmarks.relations import time_searches
from harness.nodes import ADDRESS, ray_nodes
from harness.servers import serve
from lra_client import Client
from lra_client.wordnet.copies import find_wordnet

Column = dict[str, str]
_BATCH = 2_000
_EXTRACT = "`extract` of a new relation, median s"


@dataclass(frozen=True)
class Work:
    """What a server is asked. `peer` is the folder of tantivy's index of the same text."""

    pairs: list[Pair]
    analogies: Path
    ranking: Path
    peer: Path


def _note(column: Column, row: str, figure: str) -> None:
    """Each figure is shown as it comes, so that a run that is cut short still tells something."""
    column[row] = figure
    print(f"  {row}: {figure}", flush=True)


def measure_build(column: Column, files: list[Path], index: Path, *flags: object) -> None:
    shutil.rmtree(index, ignore_errors=True)
    built = run("searchd", "index", *files, "--index", index, "--no-thesaurus", *flags)
    info = json.loads(run("searchd", "info", "--index", index, "--json").output)
    _note(column, "Words", f"{info['words']:,}")
    _note(column, "Shards", f"{info['shards']:,}")
    _note(column, "Shards built, s", f"{built.seconds:.1f}")
    if "--ray" not in flags:
        _note(column, "Its peak memory, GiB", f"{built.peak.resident / GIB:.2f}")
    _note(column, "Bytes a word, without the thesaurus", f"{info['bytes'] / info['words']:.2f}")


def measure_thesaurus(column: Column, index: Path) -> None:
    derived = run("searchd", "thesaurus", "--index", index)
    info = json.loads(run("searchd", "info", "--index", index, "--json").output)
    _note(column, "Bytes a word", f"{info['bytes'] / info['words']:.2f}")
    _note(column, "Thesaurus derived, s", f"{derived.seconds:.1f}")
    _note(column, "Its peak private memory, GiB", f"{derived.peak.private / GIB:.2f}")
    _note(column, "Its peak with mapped files, GiB", f"{derived.peak.resident / GIB:.2f}")


def measure_queries(column: Column, url: str, client: Client, pairs: list[Pair]) -> None:
    _note(column, "Different words", f"{client.phrases(queries=['*'], limit=0)[0]['distinct']:,}")
    for route in ("/count", "/phrases"):
        batches = (pairs[n * _BATCH :][:_BATCH] for n in range(3))
        seconds = median(timed(getattr(client, route[1:]), batch)[0] for batch in batches)
        _note(column, f"`{route}` of {_BATCH:,} pairs, ms", f"{seconds * 1e3:,.0f}")
    bare = HTTPConnection(urlsplit(url).netloc)
    one = median(timed(send, bare, get("/count", a=a, b=b))[0] for a, b in pairs[-300:])
    _note(column, "One `/count`, ms", f"{one * 1e3:.2f}")


def measure_search(column: Column, client: Client, work: Work) -> None:
    peer = plain_tantivy.PlainTantivy(work.peer)
    ours, theirs = time_batches(client, peer, read_questions(work.ranking))
    _note(column, f"Ranked search of {BATCH} questions, ms", f"{ours * 1e3:,.0f}")
    _note(column, "The same, times as slow as tantivy", f"{ours / theirs:.2f}")


def measure_client(column: Column, url: str, questions: Path) -> None:
    first, then = first_and_next_similarity(url)
    _note(column, "The first `similarity`; the next, s", f"{first:.1f}; {then:.1f}")
    sat = run("lra-client", "sat", questions, "--server", url, "--json")
    _note(column, "`lra-client sat` on U4, s", f"{sat.seconds:.1f}")
    _note(column, "Its correct answers", str(json.loads(sat.output)["correct"]))
    for name, seconds in time_searches(url, questions).items():
        _note(column, f"`{name}` by the ensemble, median s", f"{median(seconds):.2f}")
    _note(column, _EXTRACT, f"{median(time_new_relations(url)):.1f}")


def measure_serving(column: Column, index: Path, work: Work, *flags: object) -> None:
    started = time.perf_counter()
    with serve(index, *flags) as server, Client(server.url) as client:
        _note(column, "Server start, s", f"{time.perf_counter() - started:.1f}")
        with watching_memory(server.process.pid, 1) as idle:
            _note(column, "Server's private memory, GiB", f"{idle.private / GIB:.2f}")
        with attempt("Queries"):
            measure_queries(column, server.url, client, work.pairs)
        with attempt("Ranked search"):
            measure_search(column, client, work)
        if client.info()["thesaurus"]:
            with attempt("The client"):
                measure_client(column, server.url, work.analogies)


def measure_commands(column: Column, index: Path) -> None:
    with attempt("Read cold"):
        read = read_cold(index, "count", "mason", "stone")
        _note(column, "Read cold to count mason with stone, MiB", f"{read:.1f}")
    with attempt("`* *`"):
        listed = run("searchd", "phrases", "* *", "--index", index)
        figures = f"{listed.seconds:.0f}; {listed.peak.private / GIB:.2f}"
        _note(column, "`searchd phrases '* *'`, s; private GiB", figures)


def print_sizing(column: Column) -> None:
    """The figures of one corpus on two cores, extended in proportion."""

    def figure(row: str) -> float:
        return float(column[row].replace(",", ""))

    print("\n| Words | Disk, GB | Build, core-hours | `/count`; `/phrases`, core-seconds |")
    print("|--:|--:|--:|--:|")
    for billions in (1, 10, 50):
        cores = 2 * billions * 1e9 / figure("Words")
        batches = (figure(f"`{route}` of {_BATCH:,} pairs, ms") for route in ("/count", "/phrases"))
        print(
            f"| {billions} billion | {billions * figure('Bytes a word'):,.0f} "
            f"| {figure('Shards built, s') * cores / 3600:.1f} "
            f"| {'; '.join(f'{ms * cores / 1e3:,.1f}' for ms in batches)} |"
        )


def main() -> None:
    given = arguments(__doc__)
    pairs = question_pairs(given.questions)
    columns: dict[str, Column] = {}

    def begin(title: str) -> Column:
        print(title, flush=True)
        return columns.setdefault(title, {})

    def measure_whole(column: Column, files: list[Path], index: Path) -> Work:
        measure_build(column, files, index)
        work = Work(pairs, given.questions / "u4.jsonl", given.ranking, index.with_suffix(".peer"))
        plain_tantivy.build(files, work.peer)
        with attempt("The thesaurus"):
            measure_thesaurus(column, index)
        with attempt("The server"):
            measure_serving(column, index, work)
        measure_commands(column, index)
        return work

    with (
        tempfile.TemporaryDirectory(dir=given.scratch) as name,
        # Ray's nodes come with a home folder of their own, which has no WordNet.
        patch.dict(os.environ, XDG_CACHE_HOME=name, WNSEARCHDIR=str(find_wordnet())),
    ):
        scratch = Path(name)
        index = Path(name, "index")
        other = Path(name, "other")
        compile_kernels(scratch)
        work = measure_whole(begin("Reference"), given.files, index)
        with serve(index) as server, Client(server.url) as client:
            [listed] = client.phrases(queries=["*"])
        frequencies = {row["text"]: row["count"] for row in listed["phrases"]}
        with attempt(title := "Ten times"):
            measure_whole(
                begin(title),
                enlarge(given.files, frequencies, scratch / "copies"),
                scratch / "large",
            )
        with attempt(title := "Reference on Ray"), ray_nodes():
            measure_build(begin(title), given.files, other, "--ray", ADDRESS)
            measure_serving(columns[title], index, work, "--ray", ADDRESS)
        with attempt(title := "Small shards"):
            measure_build(begin(title), given.files, other, "--shard-words", listed["count"] // 200)
            measure_serving(columns[title], other, work)
    print(f"\n| | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for row in dict.fromkeys(row for column in columns.values() for row in column):
        print(f"| {row} | {' | '.join(column.get(row, '') for column in columns.values())} |")
    with attempt(row := "`extract` at ten times the text, times as long"):
        usual, large = (float(columns[title][_EXTRACT]) for title in ("Reference", "Ten times"))
        print(f"\n{TABLE_HEAD}")
        report(row, f"{large} s against {usual} s", large / usual, most=1.5)
    with attempt("Sizing"):
        print_sizing(columns["Ten times"])
    finish()


if __name__ == "__main__":
    main()
