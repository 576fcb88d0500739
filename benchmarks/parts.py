"""`where` on a field of a part beside `where` on a document's, each letting half the text through.

The last shards of an index are indexed again as conversations: every document is on one of two
sides, and its speaker changes after a few sentences, mostly inside a paragraph.
"""

import argparse
import random
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, cycle
from pathlib import Path
from typing import Any

import httpx

from benchmarks.batches import in_turn
from benchmarks.measuring import TABLE_HEAD, Pair, attempt, finish, question_pairs, report, run
from corpus_tools import Document, Part
from corpus_tools.cli.writing import write_documents
from harness.servers import serve
from indexer.building.build import stored_documents
from indexer.folder.manifest import read_manifest

_SHARDS = 3
_SENTENCES_A_TURN = 3
_SENTENCE_START = re.compile(r"^|(?<=[.!?] )(?=[A-Z])")
_PAIRS = 3_000
_ROUNDS = 15


def _conversations(index: Path) -> Iterator[Document]:
    rng = random.Random(0)
    for document in stored_documents(index, read_manifest(index).shards[-_SHARDS:]):
        speakers = cycle(rng.sample("AB", 2))
        parts = [
            Part(number, start.start(), (("speaker", next(speakers)),))
            for number, paragraph in enumerate(document.paragraphs)
            for start in _SENTENCE_START.finditer(paragraph)
            if not number + start.start() or rng.random() < 1 / _SENTENCES_A_TURN
        ]
        yield replace(document, fields=(("side", rng.choice("AB")),), parts=tuple(parts))


def measure_parts(index: Path, pairs: Sequence[Pair], scratch: Path) -> None:
    write_documents(_conversations(index), str(scratch / "conversations.jsonl"))
    folder = scratch / "conversations"
    lean = ("--no-thesaurus", "--no-ranking")
    run("searchd", "index", scratch / "conversations.jsonl", "--index", folder, *lean)
    with (
        serve(folder) as server,
        httpx.Client(base_url=server.url, trust_env=False, timeout=300) as http,
    ):

        def post(field: str, *others: str, **body: Any) -> object:
            where = [f"{field}:{value}" for value in ("A", *others)]
            return http.post("/count", json={**body, "where": where}).raise_for_status().json()

        def get(route: str, field: str, **options: Any) -> object:
            asked = {**options, "where": f"{field}:A"}
            return http.get(route, params=asked).raise_for_status().json()

        unused_values = map(str, count())  # With one of them, a filter is new to the server.
        batch = pairs[:_PAIRS]
        works: dict[str, Callable[[str], object]] = {
            f"Counts of {_PAIRS:,} pairs": partial(post, pairs=batch),
            "The same at a filter's first use": lambda f: post(f, next(unused_values), pairs=batch),
            "The count of `the`": partial(get, "/count", q="the"),
            "The count of `of the`": partial(get, "/count", q="of the"),
            "Keywords": partial(get, "/keywords"),
        }
        for name, work in works.items():
            with attempt(row := f"{name}: `where` on a part's field, times a document's"):
                ours, theirs = in_turn(_ROUNDS, partial(work, "speaker"), partial(work, "side"))
                detail = f"{ours * 1e3:,.1f} ms against {theirs * 1e3:,.1f} ms"
                report(row, detail, ours / theirs, most=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--index", type=Path, required=True, help="whose text is used")
    parser.add_argument("--questions", type=Path, required=True, help="a folder with u4.jsonl")
    parser.add_argument("--scratch", type=Path, help="where an index is built for the run")
    given = parser.parse_args()
    print(TABLE_HEAD)
    with tempfile.TemporaryDirectory(dir=given.scratch) as scratch:
        measure_parts(given.index, question_pairs(given.questions, "u[24]"), Path(scratch))
    finish()


if __name__ == "__main__":
    main()
