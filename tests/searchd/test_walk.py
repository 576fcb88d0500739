"""Each way of finding a pair or a phrase, against NumPy, in a text that needs them all."""

import numpy as np
import pytest

from indexer.shard.adjacency import NO_ADJACENCY
from searchd.execution.snapshot import Snapshot
from searchd.query.walk import sifting
from searchd.requests import requests
from searchd.requests.warm import OpenShards
from tests.indexes import ask, build, fields_of, reopen

_DOCUMENTS = 30
_PARAGRAPHS = 200
_WORDS = 50


def name(number):
    """Two numbers in a row are two forms of one stem."""
    return f"a{number // 2}b" + "s" * (number % 2)


@pytest.fixture(scope="module")
def text():
    """Zipf's law, with the rarer words in bursts and so with long gaps."""
    rng = np.random.default_rng(5)
    weights = 1 / np.arange(3, 803)
    words = rng.choice(800, (_DOCUMENTS, _PARAGRAPHS, _WORDS), p=weights / weights.sum())
    words[8:20] = np.where(words[8:20] % 6 > 3, words[8:20] % 4, words[8:20])
    return words


@pytest.fixture(scope="module")
def snapshots(tmp_path_factory, text):
    """One shard, planned for the disk, for memory, and without the tables of adjacent words."""
    folder = tmp_path_factory.mktemp("zipf")
    build(folder, ["\n".join(" ".join(map(name, line)) for line in own) for own in text.tolist()])
    snapshots = [reopen(folder) for _ in range(3)]
    table = snapshots[0].index.shards[0].adjacency
    assert min(len(table.counts), table.hinted[1] - table.hinted[0]) > 300
    index = snapshots[1].index
    snapshots[1] = Snapshot(index, OpenShards().executor_for(index))
    snapshots[2].index.shards[0].adjacency = NO_ADJACENCY
    return snapshots


def count(text, numbers, offsets, match):
    """How often the words stand at these offsets from each other."""
    shift = int(match == "stem")
    span = _WORDS - offsets[-1]
    places = zip(numbers, offsets, strict=True)
    there = [text[..., at : at + span] >> shift == n >> shift for n, at in places if n is not None]
    return int(np.logical_and.reduce(there).sum())


@pytest.mark.parametrize("match", ["stem", "exact"])
@pytest.mark.parametrize("where", [[], ["year:1999..2000"]])
def test_phrases_and_pairs(snapshots, text, match, where):
    rng = np.random.default_rng(6)
    lines = text.reshape(-1, _WORDS)[rng.integers(0, _DOCUMENTS * _PARAGRAPHS, 150)].tolist()
    if where:
        text = text[[fields_of(n).get("year") in ("1999", "2000") for n in range(_DOCUMENTS)]]
    text = text.astype(np.int16)
    phrases = [line[: 1 + n % 4] for n, line in enumerate(lines)]
    phrases += [[line[0], None, line[2], line[3]] for line in lines[:20]]
    queries = [" ".join("*" if n is None else name(n) for n in phrase) for phrase in phrases]
    in_phrases = [count(text, phrase, range(len(phrase)), match) for phrase in phrases]

    pairs = [(line[: 1 + n % 2], line[4:5]) for n, line in enumerate(lines[:60])]
    pairs = [(a, b) for a, b in pairs if a[0] // 2 != b[0] // 2]
    members = [[" ".join(map(name, member)) for member in pair] for pair in pairs]

    def in_order(a, b):
        gaps = ([*range(len(a)), *range(len(a) + gap, len(a + b) + gap)] for gap in (1, 2, 3))
        return sum(count(text, a + b, offsets, match) for offsets in gaps)

    in_pairs = [(in_order(a, b), in_order(b, a)) for a, b in pairs]
    for snapshot in snapshots:
        options = {"match": match, "where": where}
        for kind in (requests.CountBatch, requests.PhrasesBatch):
            results = ask(snapshot, kind, queries=queries, **options)["results"]
            assert [result["count"] for result in results] == in_phrases
        results = ask(snapshot, requests.CountBatch, pairs=members, **options)["results"]
        assert [(result["a_first"], result["b_first"]) for result in results] == in_pairs


@pytest.mark.parametrize("preload", [True, False])
def test_a_server_plans_for_the_disk_unless_it_has_loaded_the_index(snapshots, preload):
    shards = OpenShards(preload)
    shards.executor_for(snapshots[0].index)
    assert [shard.loaded for shard in shards.by_key.values()] == [preload]


@pytest.mark.parametrize("claimed_size", [1 << 20, 1 << 31])
def test_postings_decode_alike_in_lanes_and_singly(snapshots, claimed_size):
    shard = snapshots[0].index.shards[0]
    ids = shard.word_ids()
    out = np.empty(sifting.CHUNK_ROOM, np.int32)
    firsts = shard.vocabulary.stem_first_word
    offsets = shard.postings.gap_offsets.tolist()
    for stem in range(1, len(offsets) - 1, 3):
        at = offsets[stem]
        found = [0]
        while at < offsets[stem + 1]:
            cursor = sifting.Cursor(at, offsets[stem + 1], found[-1], claimed_size)
            at, n = sifting.decode(shard.postings.gaps, cursor, out)
            found += out[:n].tolist()
        expected = np.flatnonzero((firsts[stem] <= ids) & (ids < firsts[stem + 1]))
        assert [*dict.fromkeys(found[1:])] == expected.tolist()
