"""A short page of a common word's collocates is found without the frequencies of the rest."""

import random
from collections import Counter

import pytest

from searchd.answers.grouping import neighbours
from searchd.answers.statistics import collocates
from searchd.requests import requests
from tests import oracle
from tests.indexes import ask, build

WORDS = [f"w{rank}" for rank in range(1, 400)]
ALL = 1000


def _texts():
    rng = random.Random(3)
    weights = [1 / rank for rank in range(1, len(WORDS) + 1)]
    return [" ".join(rng.choices(WORDS, weights, k=rng.randint(1, 80))) for _ in range(120)]


TEXTS = _texts()
CORPUS = oracle.Corpus(TEXTS)


@pytest.fixture(scope="module")
def shardings(tmp_path_factory):
    """A small shard has fewer words than are asked about, and a large one more."""
    return [build(tmp_path_factory.mktemp("index"), TEXTS, size) for size in (10**6, 300)]


def test_the_whole_listing_has_the_counts_of_a_scan(shardings, monkeypatch):
    monkeypatch.setattr(neighbours, "_HALF_A_COUNTER", 1)
    frequencies = Counter(word for paragraph in CORPUS.paragraphs for word in paragraph.words)
    near = CORPUS.near("w1", 5, match="stem", within="paragraph")
    expected = {word: (count, frequencies[word]) for word, count in near.items()}
    for snapshot in shardings:
        rows = ask(snapshot, requests.Collocates, word="w1", limit=ALL)["collocates"]
        assert {row["word"]: (row["count"], row["frequency"]) for row in rows} == expected


@pytest.mark.parametrize("sort", ["count", "log_dice", "pmi", "t_score", "mi3", "log_likelihood"])
@pytest.mark.parametrize(
    "options",
    [{"word": "w1"}, {"word": "w9", "stop": "w1, w2"}, {"word": "w2", "where": "year:..2000"}],
)
def test_a_page_is_that_of_the_whole_listing(shardings, sort, options):
    for snapshot in shardings:
        whole = ask(snapshot, requests.Collocates, sort=sort, limit=ALL, **options)
        for offset, limit in (0, 0), (0, 1), (0, 7), (5, 6):
            page = ask(
                snapshot, requests.Collocates, sort=sort, offset=offset, limit=limit, **options
            )
            rows = whole["collocates"][offset : offset + limit]
            assert page == whole | {"collocates": rows, "truncated": True}


def test_most_frequencies_are_not_looked_up(shardings, monkeypatch):
    asked = []
    look_up = collocates.word_frequencies

    def noting(snapshot, words, *rest):
        asked.append(len(words.starts))
        return look_up(snapshot, words, *rest)

    monkeypatch.setattr(collocates, "word_frequencies", noting)
    answer = ask(shardings[0], requests.Collocates, word="w1", limit=5)
    assert 0 < sum(asked) < answer["distinct"] / 4
