"""What `--tag` costs, and how fast CQL and word sketches are. See `docs/benchmarks.md`."""

import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.batches import in_turn
from benchmarks.measuring import (
    GIB,
    TABLE_HEAD,
    arguments,
    attempt,
    compile_kernels,
    finish,
    report,
    run,
)
from corpus_tools.tokens import UNIVERSAL_TAGS
from harness.servers import build_index, serve
from indexer.compiled import Bytes
from indexer.folder.index import Index
from indexer.folder.manifest import read_manifest
from indexer.tokens.layer import TokenLayer
from lra_client import Client

_ROUNDS = 9
_BLOCK = 1 << 18  # NumPy is quickest where its temporary arrays stay in the cache.
_CORES = 2
_TAKE = '[lemma="take"] []{0,2} [pos="NOUN"]'
_PAIR = '[pos="ADJ"] [pos="NOUN"]'


def measure_builds(files: list[Path], scratch: Path) -> Path:
    """Returns the tagged index."""
    compile_kernels(scratch)
    build_index(scratch / "compile-tagger", ["Masons cut stones."], "--tag")
    plain = run("searchd", "index", *files, "--index", scratch / "plain")
    tagged = run("searchd", "index", *files, "--index", scratch / "tagged", "--tag")
    detail = f"{tagged.seconds:.1f} s against {plain.seconds:.1f} s"
    report("`--tag`, times a plain build", detail, tagged.seconds / plain.seconds, most=3)
    before, after = (read_manifest(scratch / name) for name in ("plain", "tagged"))
    added = after.size - before.size
    detail = f"{added / 1e6:,.0f} MB for {after.tokens:,} tokens"
    report("`--tag`, bytes added a word", detail, added / after.words, most=5)
    more = (tagged.peak.resident - plain.peak.resident) / GIB
    detail = f"{tagged.peak.resident / GIB:.2f} against {plain.peak.resident / GIB:.2f}"
    report("`--tag`, GiB added to the peak memory", detail, more, most=1)
    return scratch / "tagged"


def _tags(folder: Path) -> Bytes:
    """A byte for each token, and for each break between paragraphs."""
    codes = {tag: code for code, tag in enumerate(["", *UNIVERSAL_TAGS])}
    parts = []
    for layer in map(TokenLayer, Index.open(folder).shards):
        of_value = np.array([codes[tag] for tag in layer.value_table("pos").decode()], np.uint8)
        parts.append(of_value[layer.column("pos")][layer.type_ids(0, layer.positions)])
    return np.concatenate(parts)


def _count_pairs(tags: Bytes, start: int, stop: int, step: int) -> int:
    adjective, noun = (1 + UNIVERSAL_TAGS.index(tag) for tag in ("ADJ", "NOUN"))
    blocks = (tags[at : min(at + step, stop) + 1] for at in range(start, stop, step))
    return sum(int(np.count_nonzero((b[:-1] == adjective) & (b[1:] == noun))) for b in blocks)


def measure_tag_pair(client: Client, folder: Path) -> None:
    tags = _tags(folder)
    cuts = np.linspace(0, len(tags), _CORES + 1, dtype=int).tolist()
    with ThreadPoolExecutor(_CORES) as pool:
        ways: list[Callable[[], int]] = [
            partial(_count_pairs, tags, 0, len(tags), len(tags)),
            partial(_count_pairs, tags, 0, len(tags), _BLOCK),
            lambda: sum(pool.map(partial(_count_pairs, tags, step=_BLOCK), cuts, cuts[1:])),
        ]
        [counted] = client.count(cql=[_PAIR])
        if {way() for way in ways} != {counted["count"]}:
            raise RuntimeError(f"NumPy's count of {_PAIR} is not ours.")
        ours, plain, *tuned = in_turn(_ROUNDS, lambda: client.count(cql=[_PAIR]), *ways)
    best = min(plain, *tuned)
    detail = f"{counted['count']:,} in {ours * 1e3:.1f} ms against {best * 1e3:.1f} ms; "
    detail += f"as one expression NumPy takes {plain * 1e3:.1f} ms"
    report(f"`{_PAIR}`, times NumPy's", detail, ours / best, most=1)


def measure_queries(client: Client) -> None:
    [counted] = client.count(cql=[_TAKE])
    [seconds] = in_turn(_ROUNDS, lambda: client.count(cql=[_TAKE]))
    report(f"`{_TAKE}`, ms", f"{counted['count']:,} passages", seconds * 1e3, most=100)
    sketch = client.sketch("water", "NOUN")
    [seconds] = in_turn(_ROUNDS, lambda: client.sketch("water", "NOUN"))
    detail = f"{sketch['frequency']:,} occurrences, {len(sketch['relations'])} relations"
    report('The sketch of "water", s', detail, seconds, most=2)


def main() -> None:
    given = arguments(__doc__)
    print(TABLE_HEAD)
    with tempfile.TemporaryDirectory(dir=given.scratch) as scratch:
        folder = measure_builds(given.files, Path(scratch))
        with serve(folder, "--quiet") as server, Client(server.url) as client:
            with attempt("CQL and sketches"):
                measure_queries(client)
            with attempt("A pair of tags"):
                measure_tag_pair(client, folder)
    finish()


if __name__ == "__main__":
    main()
