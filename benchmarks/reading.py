"""The time that `lra-client extract` takes, against a running server, with nothing cached."""

import json
import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from unittest.mock import patch

import zstandard
from huggingface_hub.constants import HF_HUB_CACHE
from threadpoolctl import threadpool_limits

from benchmarks.measuring import GIB, report, run, timed
from harness.servers import build_index, serve
from lra_client import Client, Relation
from lra_client.extraction.encoding.encoder import Encoder
from lra_client.extraction.encoding.source import pinned_files
from lra_client.extraction.finding.windows import windows_of
from lra_client.extraction.loading import load
from lra_client.extraction.session import Session

# Model-written, and stated in the reference corpus.
_RELATIONS = (
    ("Disney:Pixar", "Google:YouTube"),
    ("Tolstoy:War and Peace", "Jane Austen:Pride and Prejudice"),
)
_FOR_THE_PAGE = ("Alexander Fleming:penicillin", "Marie Curie:radium")
_LIKE = "[Kyoto] is a city in [Japan]."
_MARKS = 5
_WHOLE_WORDS = 1_000_000  # The whole reference corpus would take hours.


@contextmanager
def _empty_cache() -> Iterator[None]:
    """The encoder stays where it is, and a failure to fetch it is no fall back to words."""
    pinned_files()
    with (
        tempfile.TemporaryDirectory() as cache,
        patch.dict(os.environ, XDG_CACHE_HOME=cache, HF_HUB_CACHE=HF_HUB_CACHE),
    ):
        yield


def time_new_relations(url: str) -> list[float]:
    """Of the whole command."""
    with _empty_cache():
        return [run("lra-client", "extract", *own, "--server", url).seconds for own in _RELATIONS]


def _measure_teaching(client: Client) -> None:
    """What the page asks of a session. Its server has loaded the encoder before."""
    with _empty_cache(), threadpool_limits(1):
        loaded = load()
        started = time.perf_counter()
        session = Session(client, Relation().with_examples(_FOR_THE_PAGE), loaded=loaded)
        steps = session.read()
        next(steps)
        shown = session.results()
        first = time.perf_counter() - started
        report("`extract`, the page's first results, s", f"{len(shown)} pairs", first, most=3)
        for _ in steps:
            pass

        def mark(number: int) -> None:
            session.mark(shown[number].mentions[0].statement, right=number % 2 == 0)
            session.results()

        shown = session.results()
        seconds = [timed(mark, number)[0] for number in range(_MARKS)]
    detail = f"median of {_MARKS}; the slowest {max(seconds):.2f} s"
    report("`extract`, a mark, s", detail, median(seconds), most=1)


def _first_texts(file: Path) -> Iterator[str]:
    words = 0
    with zstandard.open(file, "rt", encoding="utf-8") as lines:
        for line in lines:
            yield (text := json.loads(line)["text"])
            if (words := words + len(text.split())) >= _WHOLE_WORDS:
                return


def _encoder_seconds(client: Client) -> float:
    """On every sentence of the index, warm and on all cores, as `extract` runs it."""
    sentences = []
    start: int | None = 0
    while start is not None:
        page = client.sentences(start=start)
        sentences += [window.tokens.words for window in windows_of(page["sentences"])]
        start = page["next"]
    encoder = Encoder(pinned_files())
    encoder.encode(sentences[:20])
    return timed(encoder.encode, sentences)[0]


def _measure_whole(file: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, _empty_cache():
        index = build_index(Path(scratch), _first_texts(file))
        with serve(index) as server, Client(server.url) as client:
            peer = _encoder_seconds(client)
            asked = "--like", _LIKE, "--read", "all", "--json", "--server", server.url
            whole = run("lra-client", "extract", *asked)
    words = json.loads(whole.output)["words_read"]
    detail = f"{whole.seconds:.1f} s against {peer:.1f} s for {words:,} words"
    report("`extract --read all`, times the encoder alone", detail, whole.seconds / peer, most=1.4)
    report("Its peak memory, GiB", "", whole.peak.resident / GIB, most=1.5)


def measure_extract(url: str, files: Sequence[Path]) -> None:
    """`--read all` reads an index of the first documents of the largest file."""
    seconds = time_new_relations(url)
    detail = f"the slowest of {len(seconds)}; the quickest {min(seconds):.1f} s"
    report("`extract`, a new relation, s", detail, max(seconds), most=15)
    with Client(url) as client:
        _measure_teaching(client)
    _measure_whole(max(files, key=lambda file: file.stat().st_size))
