"""Every answer equals the brute-force one, however the corpus is sharded and in either format."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from searchd.answers.grouping.radix import sort_by_keys
from searchd.requests import requests
from searchd.requests.ranking import Search
from tests import oracle
from tests.indexes import WORDS, ask, build, random_texts

TEXTS = random_texts(1)
CORPUS = oracle.Corpus(TEXTS)
ALL = 10**6

words = st.sampled_from([*WORDS, "a", "b", "RUN", "strasse", "unknown"])
members = st.one_of(words, words, st.lists(words, min_size=2, max_size=3).map("_".join))
matching = st.fixed_dictionaries(
    {
        "match": st.sampled_from(["stem", "exact"]),
        "within": st.sampled_from(["paragraph", "sentence"]),
    }
)
gaps = st.lists(st.sampled_from([0, 1, 2, 3, 8, 16]), min_size=2, max_size=2).map(
    lambda two: {"min_gap": min(two), "max_gap": max(two)}
)
slots = st.sampled_from(["a", "a", "b", "b", "c", "runs", "café", "*", "run*", "b*", "no", "no*"])
phrases = st.one_of(slots, st.lists(slots, min_size=1, max_size=4).map(" ".join))
trees = st.recursive(
    st.one_of(
        st.tuples(st.just("phrase"), phrases),
        st.tuples(st.just("phrase"), st.sampled_from(["a", "b", "c", "run"])),
        st.tuples(st.just("window"), st.integers(1, 7)),
        st.sampled_from([("sentence",), ("paragraph",)]),
    ),
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(["..", "..", "^", "+", "<", ">", "/<", "/>"]), inner, inner),
        st.tuples(st.just("of"), st.integers(1, 3), inner, inner, inner),
    ),
    max_leaves=6,
)


@pytest.fixture(scope="module")
def shardings(tmp_path_factory):
    built = [
        build(tmp_path_factory.mktemp("index"), TEXTS, size, version=version)
        for size, version in ((ALL, 3), (150, 1), (1, 2))
    ]
    assert [len(snapshot.index.shards) for snapshot in built][::2] == [1, len(TEXTS)]
    return built


def assert_passages(answer, expected):
    for shown, (paragraph, start, end, _) in zip(answer["passages"], expected, strict=True):
        assert shown["document"]["number"] == paragraph.document
        assert shown["document"]["id"] == f"d{paragraph.document}"
        assert shown["paragraph"] == paragraph.number
        assert shown["left"] + shown["match"] + shown["right"] in paragraph.text
        assert oracle.words_of(shown["match"]) == paragraph.words[start : end + 1]
        assert oracle.words_of(shown["left"]) == paragraph.words[max(start - 2, 0) : start]
        assert oracle.words_of(shown["right"]) == paragraph.words[end + 1 : end + 3]


@settings(max_examples=120)
@given(st.lists(st.tuples(members, members), max_size=4), gaps, matching)
def test_pairs(shardings, pairs, gaps, matching):
    options = gaps | matching
    found = [CORPUS.pair(a, b, **options) for a, b in pairs]
    for snapshot in shardings:
        counts = ask(snapshot, requests.CountBatch, pairs=pairs, **options)
        assert counts == {"results": [*map(oracle.counted, found)]}
        listings = ask(snapshot, requests.PhrasesBatch, pairs=pairs, limit=ALL, **options)
        for listing, pair, passages in zip(listings["results"], pairs, found, strict=True):
            rows = oracle.listed(passages, *(len(oracle.words_of(member)) for member in pair))
            assert listing == {
                "count": len(passages),
                "distinct": len(rows),
                "truncated": False,
                "phrases": rows,
            }


@settings(max_examples=400)
@given(st.lists(trees, min_size=1, max_size=2), matching)
def test_the_algebra(shardings, trees, matching):
    found = [CORPUS.query(tree, **matching) for tree in trees]
    options = {"queries": [*map(oracle.spelled, trees)], **matching}
    for snapshot in shardings[:2]:
        assert ask(snapshot, requests.CountBatch, **options)["results"] == [
            *map(oracle.counted, found)
        ]
        listings = ask(snapshot, requests.PhrasesBatch, limit=ALL, **options)["results"]
        assert [listing["phrases"] for listing in listings] == [*map(oracle.listed, found)]


@settings(max_examples=150)
@given(phrases, matching)
def test_bare_phrases(shardings, phrase, matching):
    found = CORPUS.query(("phrase", phrase), **matching)
    for snapshot in shardings:
        counted = ask(snapshot, requests.Count, q=phrase, **matching)
        assert counted.items() >= oracle.counted(found).items()
        listing = ask(snapshot, requests.Phrases, q=phrase, limit=ALL, written=False, **matching)
        assert listing["phrases"] == oracle.listed(found)


@settings(max_examples=80)
@given(st.one_of(st.tuples(members, members), trees), st.integers(0, 30), st.integers(0, 9))
def test_pages(shardings, asked, offset, limit):
    if len(asked) == 2 and asked[0] not in ("phrase", "window"):
        options = {"a": asked[0], "b": asked[1]}
        found = CORPUS.pair(*asked)
    else:
        options = {"q": oracle.spelled(asked)}
        found = CORPUS.query(asked)
    options |= {"offset": offset, "limit": limit}
    page = slice(offset, offset + limit)
    texts = [row["text"] for row in oracle.listed(found)]
    for snapshot in shardings:
        answer = ask(snapshot, requests.Passages, context=2, **options)
        assert answer["count"] == len(found)
        assert_passages(answer, found[page])
        listing = ask(snapshot, requests.Phrases, **options)
        assert [row["text"] for row in listing["phrases"]] == texts[page]
        assert (listing["count"], listing["distinct"]) == (len(found), len(texts))
        assert listing["truncated"] == (len(texts[page]) < len(texts))


def test_a_sample_is_repeatable_pageable_and_drawn_from_all_passages(shardings):
    def sample(snapshot, **options):
        return ask(snapshot, requests.Passages, a="a", b="b", context=30, **options)["passages"]

    everything = sample(shardings[0], limit=1000)
    drawn = sample(shardings[0], sample=12, seed=5)
    assert len(drawn) == 12
    assert all(passage in everything for passage in drawn)
    assert drawn not in (everything[:12], sample(shardings[0], sample=12, seed=6))
    assert sorted(sample(shardings[0], sample=1000), key=str) == sorted(everything, key=str)
    for snapshot in shardings:
        assert sample(snapshot, sample=12, seed=5, offset=4, limit=5) == drawn[4:9]
        assert sample(snapshot, seed=5, limit=12) == drawn


@settings(max_examples=60)
@given(
    members,
    st.integers(1, 6),
    st.integers(1, 3),
    st.sampled_from(["count", "pmi", "log_dice"]),
    matching,
)
def test_collocates(shardings, word, window, min_count, sort, matching):
    frequencies = Counter(word for paragraph in CORPUS.paragraphs for word in paragraph.words)
    own = len(CORPUS.query(("phrase", " ".join(oracle.words_of(word))), **matching))
    expected = {
        other: {
            "word": other,
            "count": count,
            "frequency": frequencies[other],
            "pmi": pytest.approx(math.log2(count * frequencies.total() / own / frequencies[other])),
            "log_dice": pytest.approx(14 + math.log2(2 * count / (own + frequencies[other]))),
        }
        for other, count in CORPUS.near(word, window, **matching).items()
        if count >= min_count
    }
    options = {"window": window, "min_count": min_count, "sort": sort, **matching}
    for snapshot in shardings:
        answer = ask(snapshot, requests.CollocatesBatch, words=["c", word], **options)["results"][1]
        rows = answer["collocates"]
        assert (answer["frequency"], answer["distinct"]) == (own, len(expected))
        keys = "word", "count", "frequency", "pmi", "log_dice"  # test_statistics.py has the rest.
        assert {row["word"]: {key: row[key] for key in keys} for row in rows} == expected
        assert rows == sorted(rows, key=lambda row: (-row[sort], row["word"]))


@settings(max_examples=60)
@given(st.lists(words, min_size=1, max_size=3).map(" ".join), st.integers(0, 4), st.integers(0, 6))
def test_search(shardings, query, offset, limit):
    ranked = CORPUS.bm25(query)
    wanted = set(map(oracle.stem, oracle.words_of(query)))
    answers = [ask(s, Search, q=query, offset=offset, limit=limit) for s in shardings]
    assert answers[0] == answers[1] == answers[2]
    assert answers[0]["total"] == len(ranked)
    for hit, (score, paragraph) in zip(answers[0]["hits"], ranked[offset:][:limit], strict=True):
        assert hit["score"] == pytest.approx(score)
        assert (hit["document"]["number"], hit["text"]) == (paragraph.document, paragraph.text)
        marked = [word for a, b in hit["highlights"] for word in oracle.words_of(hit["text"][a:b])]
        assert marked == [word for word in paragraph.words if oracle.stem(word) in wanted]


def test_ranking_ignores_how_unlike_the_shards_are(tmp_path):
    """A shard of short paragraphs and one of long ones would each rank by its own mean length."""
    short = ["x " * (1 + n % 4) + "y " * (n % 23) for n in range(400)]
    long = ["x " * (n % 3) + "z " * 300 for n in range(20)]
    ranked = oracle.Corpus(short + long).bm25("x y")
    hits = ask(build(tmp_path, short + long, 5500), Search, q="x y", limit=5)["hits"]
    assert [hit["document"]["number"] for hit in hits] == [p.document for _, p in ranked[:5]]


@given(st.lists(st.one_of(st.integers(0, 5), st.integers(0, 2**63 - 1))))
def test_the_radix_sort(numbers):
    keys, order = sort_by_keys(np.array(numbers, np.int64), np.arange(len(numbers)))
    assert [*zip(keys, order, strict=True)] == sorted((n, i) for i, n in enumerate(numbers))


def test_documents(shardings):
    for snapshot in shardings:
        for number in (0, 17, len(TEXTS) - 1):
            document = ask(snapshot, requests.Text, number=number)
            assert document == ask(snapshot, requests.Text, id=f"d{number}")
            assert (document["title"], document["number"]) == (f"t{number}", number)
            assert document["paragraphs"] == TEXTS[number].split("\n")
