"""The shortcuts for the queries that touch most of the text equal brute force."""

import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.thesaurus import contexts
from searchd import limits
from searchd.answers.grouping import leaders, runs
from searchd.answers.grouping.key_counts import KeyCounts, KeyTally
from searchd.errors import Refusal
from searchd.execution.snapshot import Snapshot
from searchd.query.patterns import words_fitting
from searchd.requests import requests
from tests import oracle
from tests.indexes import ask, build, fields_of, random_texts
from tests.searchd.test_matching import EachShardApart

TEXTS = random_texts(11, 120)
CORPUS = oracle.Corpus(TEXTS)
OF_2000 = CORPUS.only({n for n in range(len(TEXTS)) if fields_of(n).get("year") == "2000"})


@pytest.fixture(scope="module")
def shardings(tmp_path_factory):
    whole, cut = (build(tmp_path_factory.mktemp("index"), TEXTS, words) for words in (10**6, 300))
    return whole, cut, Snapshot(cut.index, EachShardApart(cut.index.shards))


@given(st.lists(st.lists(st.integers(0, 30))))
def test_a_tally_of_keys_counts_as_a_counter_does(lists):
    tally = KeyTally()
    for keys in lists:
        tally.add(KeyCounts.of(np.array(keys, np.int64)))
    total = tally.take_total()
    expected = Counter(key for keys in lists for key in keys)
    assert [*zip(total.keys, total.counts, strict=True)] == sorted(expected.items())


@pytest.mark.parametrize("query", ["* *", "* * * *"])
@pytest.mark.parametrize("within", ["paragraph", "sentence"])
@pytest.mark.parametrize(("where", "corpus"), [([], CORPUS), (["year:2000"], OF_2000)])
def test_runs_are_counted_in_ranges_that_fit(shardings, monkeypatch, query, within, where, corpus):
    ranges = []

    def counted(*arguments):
        for each in runs.count_runs(*arguments):
            ranges.append(each)
            yield each

    monkeypatch.setattr(leaders, "count_runs", counted)
    monkeypatch.setattr(leaders, "_RUNS_A_TEXT", 4)
    monkeypatch.setattr(runs, "_POSITIONS_A_SORT", 97)
    passages = corpus.query(("phrase", query), within=within)
    rows = oracle.listed(passages)
    options = {"q": query, "within": within, "where": where, "written": False}
    for snapshot in shardings:
        for room, limit in ((700, 5), (1 << 20, 10_000), (1 << 20, 0)):
            answer = ask(snapshot, requests.Phrases, group_bytes=room, limit=limit, **options)
            assert (answer["count"], answer["distinct"]) == (len(passages), len(rows))
            assert answer["phrases"] == rows[:limit]
    assert len(ranges) > 3 * len(shardings)


@given(
    st.lists(st.text("*?rusnéß7cb", min_size=1, max_size=5), min_size=1, max_size=3), st.booleans()
)
def test_the_words_that_fit_patterns(shardings, patterns, many):
    patterns = [f"x{n}*" for n in range(62 * many)] + patterns
    [shard] = shardings[0].index.shards
    expected = [any(oracle.fits(each, word) for each in patterns) for word in shard.words()[1:]]
    assert words_fitting(shard, *patterns).tolist() == [0, *expected]


@pytest.mark.parametrize("query", ["*", "r*", "*n*|a|caf?", "runs|no*"])
@pytest.mark.parametrize("match", ["stem", "exact"])
def test_a_pattern_alone_is_counted_from_the_vocabulary(shardings, query, match):
    expected = len(CORPUS.query(("phrase", query), match=match))
    for snapshot in shardings:
        assert ask(snapshot, requests.Count, q=query, match=match)["count"] == expected > 0


def test_each_pattern_has_its_own_limit_over_the_whole_index(tmp_path, monkeypatch):
    snapshot = build(tmp_path, ["aa ba", "ab bb aa", "ac ba"], 1)
    monkeypatch.setattr(limits, "PREFIX_EXPANSION", 3)
    assert ask(snapshot, requests.Count, q="b*|a*")["count"] == 7
    monkeypatch.setattr(limits, "PREFIX_EXPANSION", 2)
    with pytest.raises(Refusal, match=r": a\* stands for more"):
        ask(snapshot, requests.Count, q="b*|a*")


@pytest.mark.parametrize("usual", ["us", "US"])
def test_capitals_are_found_whatever_the_commonest_spelling(tmp_path, usual):
    words = random.Random(0).choices([usual] * 5 + ["us", "Us", "US", "uS", "Us,"], k=5_000)
    snapshot = build(tmp_path, [" ".join(words)])
    queries = ["us", "Us", "US", "uS", "Us,", "Us US"]
    corpus = oracle.Corpus([" ".join(words)])
    expected = [len(corpus.query(("phrase", query), match="written")) for query in queries]
    counted = ask(snapshot, requests.CountBatch, queries=queries, match="written")["results"]
    assert [each["count"] for each in counted] == expected


@given(st.lists(st.integers(0, 9), min_size=1), st.data())
def test_selection_finds_what_sorting_does(values, data):
    kept = data.draw(st.integers(0, len(values) - 1))
    array = np.array(values, np.float32)
    found = contexts._highest_left_out.py_func(array, kept, np.empty_like(array))
    assert found == sorted(values, reverse=True)[kept]
