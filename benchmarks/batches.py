"""Batches of counts and phrases through the client: against the peers, and with each option."""

import random
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import median
from typing import Any

import httpx

from benchmarks.measuring import Pair, attempt, report, timed
from benchmarks.peers.plain_tantivy import PlainTantivy
from lra_client import Client

_SORTED_PASSAGES = 100_000


def in_turn(rounds: int, *works: Callable[[], object]) -> list[float]:
    """The median seconds of each, all being warm. Taking turns cancels the machine's drift."""
    for work in works:
        work()
    times = [[timed(work)[0] for work in works] for _ in range(rounds)]
    return [*map(median, zip(*times, strict=True))]


def _against(ours: float, theirs: float) -> str:
    return f"{ours * 1e3:,.1f} ms against {theirs * 1e3:,.1f} ms"


def _batch(pairs: Sequence[Pair], size: int) -> list[Pair]:
    """The first pairs, and past their end new pairs of their words, as LRA's alternates are."""
    rng = random.Random(0)
    mixed = ((rng.choice(pairs)[0], rng.choice(pairs)[1]) for _ in range(size - len(pairs)))
    return [*pairs[:size], *mixed]


def measure_new_phrases(url: str, peer: PlainTantivy, pairs: Sequence[Pair]) -> None:
    """As a program of one's own meets it: pairs not asked before, and Python's own JSON decoder."""
    sent, decoded, theirs = [], [], []
    with httpx.Client(base_url=url, trust_env=False) as http:
        for first in range(0, 4 * 750, 750):
            batch = pairs[first : first + 750]
            post = partial(http.post, "/phrases", json={"pairs": batch, "limit": 10_000})
            seconds, response = timed(post)
            sent.append(seconds)
            decoded.append(seconds + timed(response.raise_for_status().json)[0])
            theirs.append(timed(peer.on_two_threads, peer.rescan, batch)[0])
    to_last_byte, ours, peers = (median(times[1:]) for times in (sent, decoded, theirs))
    detail = f"{_against(ours, peers)}; {(ours - to_last_byte) * 1e3:,.1f} ms of it is decoding"
    work = "Phrases of 750 new pairs, by plain httpx, times as fast as tantivy"
    report(work, detail, peers / ours, least=60)


def measure_pairs(client: Client, peer: PlainTantivy, pairs: Sequence[Pair]) -> None:
    with attempt("Counts of 1 pair"):
        ours = cycle(pairs[:300])
        theirs = cycle(pairs[:300])
        times = in_turn(600, lambda: client.count([next(ours)]), lambda: peer.count(next(theirs)))
        report("Counts of 1 pair, times as fast as tantivy", _against(*times), times[1] / times[0])
    for size, rounds, least in ((750, 9, 12), (3_000, 5, 15), (50_000, 1, None)):
        with attempt(work := f"Counts of {size:,} pairs, times as fast as tantivy"):
            batch = _batch(pairs, size)
            theirs_at_once = partial(peer.on_two_threads, peer.count, batch)
            times = in_turn(rounds, partial(client.count, batch), theirs_at_once)
            report(work, _against(*times), times[1] / times[0], least=least)
    with attempt(work := "Phrases of 750 pairs again, by `Client`, times as fast as tantivy"):
        batch = _batch(pairs, 750)
        rescan = partial(peer.on_two_threads, peer.rescan, batch)
        times = in_turn(3, partial(client.phrases, batch), rescan)
        passages = sum(listing["count"] for listing in client.phrases(batch))
        detail = f"{_against(*times)}; {passages:,} passages, tantivy {rescan():,}"
        report(work, detail, times[1] / times[0], least=60)


def measure_phrases(client: Client, peer: PlainTantivy, index: Path, scratch: Path) -> None:
    from benchmarks.peers.suffix_array import SuffixArray  # Without it, only these rows are lost.

    suffixes = SuffixArray(index, scratch)
    phrases = suffixes.cut_phrases(1_000)
    queries = [*phrases]
    tokens = [*phrases.values()]
    exactly = partial(client.count, queries=queries, match="exact")
    if [result["count"] for result in exactly()] != suffixes.count(tokens):
        raise RuntimeError("our counts of phrases differ from those of tokengrams")
    work = f"Counts of {len(queries):,} phrases"
    ours, theirs = in_turn(9, exactly, partial(suffixes.count, tokens))
    detail = f"{_against(ours, theirs)}; the same counts"
    report(f"{work}, times as slow as tokengrams", detail, ours / theirs, most=1.3)
    by_stems = partial(peer.on_two_threads, peer.count_phrase, queries)
    ours, theirs = in_turn(3, partial(client.count, queries=queries), by_stems)
    report(f"{work}, times as fast as tantivy", _against(ours, theirs), theirs / ours, least=1)


def measure_options(url: str, pairs: Sequence[Pair], sources: Sequence[str]) -> None:
    with httpx.Client(base_url=url, trust_env=False, timeout=300) as http:

        def post(**options: Any) -> Callable[[], object]:
            body = {"pairs": pairs[:3_000], **options}
            return lambda: http.post("/count", json=body).raise_for_status().json()

        def get(route: str, **options: Any) -> Any:
            return http.get(route, params=options).raise_for_status().json()

        for name, options in (
            ("`where` for every other file", {"where": [f"source:{s}" for s in sources[::2]]}),
            ("`match=written`", {"match": "written"}),
        ):
            with attempt(work := f"Counts of 3,000 pairs with {name}, times without"):
                times = in_turn(7, post(**options), post())
                report(work, _against(*times), times[0] / times[1], most=2)
        with attempt(work := "Counts of 3,000 pairs with `match=lemma`, times with stems"):
            times = in_turn(7, post(match="lemma"), post())
            report(work, _against(*times), times[0] / times[1], most=1.5)
        with attempt(work := f"Sorting about {_SORTED_PASSAGES:,} passages, s"):
            words = get("/phrases", q="*", limit=1_000, written=False)["phrases"]
            word = min(words, key=lambda row: abs(row["count"] - _SORTED_PASSAGES))
            ask = partial(
                get, "/passages", q=word["text"], match="exact", offset=word["count"] // 2
            )
            times = in_turn(3, partial(ask, sort="left"), partial(ask, sort="right"))
            detail = f"the middle page of {word['count']:,}, by the slower of left and right"
            report(work, detail, max(times), most=1)
