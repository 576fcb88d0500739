"""tantivy's proposals give the same answers as scoring every match, however unlike the shards."""

import random
import shutil
from unittest.mock import patch
from weakref import WeakSet

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.building.build import Mode
from indexer.building.upgrade import upgrade_index
from indexer.shard.ranking import Ranking, ranking_identity
from indexer.text.strings import Strings
from searchd.answers.ranking import selecting
from searchd.limits import Allowance, Budget
from searchd.query.ranked import proposals
from searchd.query.ranked.bm25 import Bag, score_all
from searchd.query.ranked.proposals import propose
from searchd.requests.ranking import Search, SearchBatch
from tests.indexer.test_changes import unpacked
from tests.indexes import ask, build, job, reopen

VOCABULARY = [f"w{n}" for n in range(60)]


def unlike_texts(seed, lengths, paragraphs):
    """Zipf's law over a vocabulary in an order of its own. `all` is in every paragraph."""
    rng = random.Random(seed)
    words = rng.sample(VOCABULARY, len(VOCABULARY))
    weights = [1 / rank**1.4 for rank in range(1, len(words) + 1)]

    def paragraph():
        return " ".join(["all", *rng.choices(words, weights, k=rng.choice(lengths))])

    return ["\n".join(paragraph() for _ in range(4)) for _ in range(paragraphs // 4)]


PARTS = [
    unlike_texts(1, [1, 2, 3, 5] * 9 + [150], 2400),
    unlike_texts(2, range(40, 300), 300),
    unlike_texts(3, range(5, 40), 800) + ["all w1 w2"] * 400,  # With many ties.
]

words = st.lists(
    st.sampled_from([*VOCABULARY, "all", "absent"]), min_size=1, max_size=9, unique=True
)
boosts = st.sampled_from(["", "", "", "^0.01", "^3", "^1000000", "^0.000001"])


@pytest.fixture(scope="module", autouse=True)
def _no_bag_is_rare():
    with patch.object(selecting, "_FEW_POSTINGS", 0):
        yield


@pytest.fixture(scope="module")
def indexes(tmp_path_factory):
    """A ranked index that was appended to twice, and the same text with no ranking."""
    ranked = tmp_path_factory.mktemp("ranked")
    plain = tmp_path_factory.mktemp("plain")
    for part in PARTS:
        build(ranked, part, mode=Mode.APPEND)
        build(plain, part, 9000, mode=Mode.APPEND, ranked=False)
    return reopen(ranked), reopen(plain)


@settings(max_examples=150)
@given(
    words,
    st.data(),
    st.sampled_from([1, 3, 10, 200]),
    st.sampled_from(["paragraph", "document"]),
    st.sampled_from([[], [], ["year:1998..2001"], ["year:1999"], ["genre:news"]]),
)
def test_the_answers_are_those_of_scoring_every_match(indexes, words, data, limit, unit, where):
    query = " ".join(word + data.draw(boosts) for word in words)
    options = {"syntax": "query", "limit": limit, "unit": unit, "where": where, "text": False}
    proposed, scored = (ask(snapshot, Search, q=query, **options) for snapshot in indexes)
    with patch.object(selecting, "_FEW_POSTINGS", 10**7):
        merged = ask(indexes[0], Search, q=query, **options)
        uncounted = ask(indexes[1], Search, q=query, total=False, **options)
    assert proposed == scored == merged
    assert uncounted["hits"] == scored["hits"]


@settings(max_examples=150)
@given(words, st.data(), st.integers(1, 40), st.floats(0, 30), st.floats(2, 300))
def test_nothing_that_is_not_proposed_reaches_the_ceiling(indexes, words, data, count, floor, mean):
    shard = data.draw(st.sampled_from(indexes[0].index.shards))
    weights = np.array([data.draw(st.floats(1e-4, 12)) for _ in words])
    bag = Bag(shard.terms(Strings.of(words), exact=False), weights, mean)
    proposed = propose(shard, bag, count, floor)
    matches = score_all(shard, bag, Budget(Allowance()))
    assert set(proposed.paragraphs) <= set(matches.paragraphs)
    assert (
        matches.scores[~np.isin(matches.paragraphs, proposed.paragraphs)] < proposed.ceiling
    ).all()


def test_shards_that_are_alike_never_score_every_match(tmp_path):
    snapshot = build(tmp_path, unlike_texts(4, range(5, 60), 1500), 20_000)
    rng = random.Random(0)
    queries = [" ".join(rng.sample(VOCABULARY, 4)) for _ in range(30)]
    with patch.object(selecting, "score_all", wraps=score_all) as scored_all:
        answers = ask(snapshot, SearchBatch, queries=queries)["results"]
    assert all(len(answer["hits"]) == 10 for answer in answers)
    assert not scored_all.called


def test_a_ranking_that_tantivy_cannot_read_is_done_without(indexes, tmp_path):
    """Each file ends with a footer that names its format, as a later tantivy's would."""
    shutil.copytree(indexes[0].index.folder, tmp_path, dirs_exist_ok=True)
    for file in tmp_path.glob("shards/*/ranking/*"):
        file.write_bytes(
            file.read_bytes().replace(b'"index_format_version":7', b'"index_format_version":9')
        )
    snapshot = reopen(tmp_path)
    assert [shard.ranking for shard in snapshot.index.shards] == [None] * len(PARTS)
    assert ask(snapshot, Search, q="w3 w40") == ask(indexes[0], Search, q="w3 w40")


def test_an_upgrade_rebuilds_the_rankings_of_another_tantivy(tmp_path):
    ranking_identity.cache_clear()
    with patch("tantivy.tantivy.__version__", "tantivy v0.1, index_format v1"):
        before = build(tmp_path, PARTS[2][:40], 2000)
    ranking_identity.cache_clear()
    after = upgrade_index(job(tmp_path)).after
    assert {shard.ranking for shard in before.index.manifest.shards} == {"index_format v1"}
    assert {shard.ranking for shard in after.shards} == {ranking_identity()}
    assert ask(reopen(tmp_path), Search, q="w3 w40") == ask(before, Search, q="w3 w40")


@pytest.mark.parametrize("archive", ["version-1.tar.xz", "version-2.tar.xz"])
def test_a_released_index_answers_as_before_once_it_has_a_ranking(tmp_path, archive):
    folder, expected = unpacked(archive, tmp_path)
    [released] = [answer for answer in expected["answers"] if "hits" in answer]
    upgrade_index(job(folder))
    snapshot = reopen(folder)
    assert all(shard.ranking for shard in snapshot.index.shards)
    assert ask(snapshot, Search, q="runs strasse") == released


def test_shards_past_the_most_that_may_be_open_do_without(indexes, monkeypatch):
    monkeypatch.setattr(proposals, "_opened", WeakSet())
    monkeypatch.setattr(proposals, "_MOST_OPEN", 1)
    snapshot = reopen(indexes[0].index.folder)
    assert [*map(proposals.has_ranking, snapshot.index.shards)] == [True, False, False]
    with patch.object(Ranking, "open") as opened:
        assert ask(snapshot, Search, q="w3 w40") == ask(indexes[1], Search, q="w3 w40")
    assert not opened.called


def test_opening_a_ranking_writes_nothing_and_keeps_no_descriptor(indexes):
    folder = indexes[0].index.folder
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    descriptors = psutil.Process().num_fds()
    rankings = [Ranking.open(shard) for shard in [*folder.glob("shards/*")] * 20]
    assert all(ranking.best([1], [1.0], 3).paragraphs for ranking in rankings)
    assert psutil.Process().num_fds() <= descriptors
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == before


def test_a_ranking_opens_though_its_links_cannot_be_cleared_away(indexes, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    shard = next(indexes[0].index.folder.glob("shards/*"))
    with patch("os.rmdir", side_effect=OSError("Directory not empty")):
        assert Ranking.open(shard).best([1], [1.0], 3).paragraphs
