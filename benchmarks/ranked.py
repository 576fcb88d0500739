"""Batches of ranked searches beside tantivy alone, each giving the top ten with their text."""

import json
import random
import re
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

from benchmarks.batches import in_turn
from benchmarks.measuring import attempt, report
from benchmarks.peers.plain_tantivy import PlainTantivy
from lra_client import Client

BATCH = 100
_ROUNDS = 9


def read_questions(ranking: Path) -> list[str]:
    """XQuAD's English questions, shuffled, since those in a row are about one paragraph."""
    lines = (ranking / "xquad-en" / "queries.jsonl").read_text("utf-8").splitlines()
    return random.Random(0).sample([json.loads(line)["text"] for line in lines], len(lines))


def three_longest_words(question: str) -> str:
    return " ".join(sorted(re.findall(r"[^\W_]+", question), key=len, reverse=True)[:3])


def time_batches(client: Client, peer: PlainTantivy, queries: Sequence[str]) -> list[float]:
    """Our median seconds for a batch, and the peer's. Each round has new queries."""
    batches = [queries[at : at + BATCH] for at in range(0, len(queries) - BATCH + 1, BATCH)]
    ours = cycle(batches)
    theirs = cycle(batches)
    return in_turn(
        _ROUNDS,
        lambda: client.search_batch(next(ours), total=False),
        lambda: peer.on_two_threads(peer.top_ten, next(theirs)),
    )


def measure_searches(client: Client, peer: PlainTantivy, ranking: Path) -> None:
    for kind, shorten, most in (
        ("questions", str, 1.5),
        ("keyword queries", three_longest_words, 3),
    ):
        with attempt(work := f"Ranked search of {BATCH} {kind}, times as slow as tantivy"):
            ours, theirs = time_batches(client, peer, [*map(shorten, read_questions(ranking))])
            detail = f"{ours * 1e3:,.1f} ms against {theirs * 1e3:,.1f} ms"
            report(work, detail, ours / theirs, most=most)
