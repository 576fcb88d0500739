"""Paths that only size reaches: escaped word ids, long gaps, and kernels that pause and resume."""

import random
from collections import Counter

import numpy as np
import pytest

from indexer.shard.positions import ESCAPE
from searchd import limits
from searchd.errors import Refusal
from searchd.limits import Allowance, Budget
from searchd.requests import requests
from tests.indexes import ask, build


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    rng = random.Random(2)
    words = [f"w{n}" for n in (*range(110_000), *rng.choices(range(110_000), k=60_000))]
    rng.shuffle(words)
    lines = [words[at : at + 50] for at in range(0, len(words), 50)]
    snapshot = build(tmp_path_factory.mktemp("wide"), ["\n".join(map(" ".join, lines))])
    assert len(snapshot.index.shards[0].word_counts) > ESCAPE + 40_000
    return snapshot, lines


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    letters = np.random.default_rng(3).choice([*"ab"], (2_400, 1_000))
    snapshot = build(tmp_path_factory.mktemp("long"), ["\n".join(map(" ".join, letters.tolist()))])
    return snapshot, letters == "a"


def test_rare_words(wide):
    snapshot, lines = wide
    ordered = Counter(
        (line[i], w) for line in lines for i in range(50) for w in line[i + 2 : i + 5]
    )
    pairs = [(line[7], line[7 + n % 7]) for n, line in enumerate(lines) if n % 7]
    results = ask(snapshot, requests.CountBatch, pairs=pairs)["results"]
    assert [(r["a_first"], r["b_first"]) for r in results] == [
        (ordered[a, b], ordered[b, a]) for a, b in pairs
    ]
    texts = [" ".join(line[3:6]) for line in lines[:300]]
    for queries in (texts, [f'"{text}" < <paragraph>' for text in texts]):
        listings = ask(snapshot, requests.PhrasesBatch, queries=queries)["results"]
        assert [[row["text"] for row in each["phrases"]] for each in listings] == [
            [t] for t in texts
        ]


@pytest.mark.parametrize("words", [15, 16])
def test_the_longest_members_at_the_widest_gap(wide, words):
    snapshot, lines = wide
    pairs = [(" ".join(line[words + 16 :][:words]), " ".join(line[:words])) for line in lines]
    results = ask(snapshot, requests.CountBatch, pairs=pairs, max_gap=16)["results"]
    assert {(result["a_first"], result["b_first"]) for result in results} == {(0, 1)}


def test_the_frequency_list(wide):
    snapshot, lines = wide
    rows = ask(snapshot, requests.Phrases, q="*", limit=10**9)["phrases"]
    counts = Counter(word for line in lines for word in line)
    assert [(r["text"], r["count"]) for r in rows] == sorted(
        counts.items(), key=lambda c: (-c[1], c[0])
    )


def test_more_postings_and_hits_than_one_call_takes(long):
    snapshot, is_a = long
    assert min(is_a.sum(), (~is_a).sum()) > 1 << 20
    a_first = sum(int((is_a[:, :-d] & ~is_a[:, d:]).sum()) for d in (2, 3, 4))
    b_first = sum(int((~is_a[:, :-d] & is_a[:, d:]).sum()) for d in (2, 3, 4))
    expected = {"count": a_first + b_first, "a_first": a_first, "b_first": b_first}
    assert ask(snapshot, requests.CountBatch, pairs=[("a", "b")] * 2)["results"] == [expected] * 2
    rows = ask(snapshot, requests.Phrases, a="a", b="b")["phrases"]
    assert sum(row["count"] for row in rows if row["order"] == "ab") == a_first
    assert sum(row["count"] for row in rows) == a_first + b_first
    near = ask(snapshot, requests.Collocates, word="a", window=4, sort="count")["collocates"]
    pairs_of_a = sum(int((is_a[:, :-d] & is_a[:, d:]).sum()) for d in (1, 2, 3, 4))
    assert {row["word"]: row["count"] for row in near}["a"] == 2 * pairs_of_a
    adjacent = int((is_a[:, :-1] & ~is_a[:, 1:]).sum())
    assert ask(snapshot, requests.Count, q='"a" .. "b"')["count"] == adjacent


def test_pages_deep_in_a_shard_with_many_hits(long):
    snapshot, is_a = long
    paragraphs = np.nonzero(is_a[:, :-1] & ~is_a[:, 1:])[0]
    for offset in (0, 300_000, len(paragraphs) - 200):
        page = ask(snapshot, requests.Passages, q="a b", offset=offset, limit=400)["passages"]
        assert [each["paragraph"] for each in page] == paragraphs[offset:][:400].tolist()


def test_passages_in_a_very_long_paragraph(tmp_path):
    snapshot = build(tmp_path, [" ".join(f"Straße-{n}" for n in range(20_000))])
    page = ask(snapshot, requests.Passages, q="strasse *", context=2, limit=10_000, offset=5)
    assert [(each["left"], each["match"], each["right"]) for each in page["passages"]] == [
        (f"Straße-{n - 1} ", f"Straße-{n}", f" Straße-{n + 1}") for n in range(5, 10_005)
    ]


def test_a_batch_that_finds_nothing_still_stops(wide):
    selection = requests.CountBatch(queries=["nothing w1234*"]).select(wide[0], Budget(Allowance()))
    with pytest.raises(Refusal, match="time"):
        next(selection.hits(wide[0].index.shards[0], Budget(Allowance(-1))))


def refused(snapshot, request, allowance=Allowance()):  # noqa: B008
    with pytest.raises(Refusal) as caught:
        request.answer(snapshot, Budget(allowance))
    return caught.value.extra["limit"]


def test_limits_that_depend_on_the_corpus(wide, monkeypatch):
    snapshot, _ = wide
    assert refused(snapshot, requests.Count(q="w*")) == "prefix_expansion"
    everything = requests.Phrases(q="* *", limit=10**6)
    assert refused(snapshot, everything, Allowance(group_bytes=1 << 20)) == "groups"
    assert refused(snapshot, requests.Count(q="* *"), Allowance(seconds=-1)) == "time"
    monkeypatch.setattr(limits, "PARAGRAPH_WORK", 149)
    assert refused(snapshot, requests.Count(q='"w1" .. "w2"')) == "paragraph"
    monkeypatch.setattr(limits, "PARAGRAPH_WORK", 150)
    monkeypatch.setattr(limits, "LISTING", 1_000)
    assert refused(snapshot, requests.Phrases(q="*", limit=1_001)) == "listing"
    assert len(ask(snapshot, requests.Phrases, q="*", limit=1_000, offset=5)["phrases"]) == 1_000
    monkeypatch.setattr(limits, "TEXT_CHARACTERS", 1_000)
    assert refused(snapshot, requests.Passages(q="w1*", limit=100)) == "text"
