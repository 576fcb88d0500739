"""The whole algorithm over HTTP."""

import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lra_client import Model, Pair, Question, ServerError, Settings
from lra_client.data.questions import pairs_of
from lra_client.measures.lra import background
from lra_client.measures.lra.measure import Lra
from lra_client.remote.corpus import Corpus
from tests.lra_client import brute, toy

ODD = [("mason", "masons"), ("stone", "mason"), ("mason", "nowhere"), ("ostrich", "clay")]
PAIRS = sorted({pair.words for pair in pairs_of(toy.QUESTIONS[:12])} | set(ODD))
LEFT, RIGHT = (random.Random(seed).choices(PAIRS, k=150) for seed in (1, 2))
LEFT = LEFT + ODD
RIGHT = RIGHT + ODD[1:] + ODD[:1]


@pytest.fixture
def settings(files):
    return Settings(k=20, num_patterns=60, background=False, thesaurus=files / "synonyms.tsv")


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"svd": False},
        {"synonyms": False},
        {"symmetry": False},
        {"combine": "all"},
        {"combine": "original"},
        {"combine": "highest"},
        {"top_n": 7, "symmetry": False},
        {"num_sim": 4, "num_filter": 2, "max_phrase": 6, "num_patterns": 150, "k": 300},
    ],
    ids=str,
)
def test_scores_agree_with_brute_force(client, settings, change, monkeypatch):
    monkeypatch.setattr("lra_client.remote.corpus._PAIRS_AT_ONCE", 50)
    monkeypatch.setattr("lra_client.measures.lra.analysis._CELLS_AT_ONCE", 10_000)
    settings = replace(settings, **change)
    exact = brute.lra(PAIRS, settings)
    expected = [exact(left, right) for left, right in zip(LEFT, RIGHT, strict=True)]
    model = Model(server=client, settings=settings).fit(PAIRS)
    assert np.ptp(expected) > 0.5
    np.testing.assert_allclose(model.similarities(LEFT, RIGHT), expected, atol=1e-4)


@pytest.mark.parametrize("use_background", [False, True])
def test_reversing_both_pairs_changes_nothing(client, settings, use_background):
    model = Model(server=client, settings=replace(settings, background=use_background)).fit(PAIRS)
    left, right = ([pair[::-1] for pair in side] for side in (LEFT, RIGHT))
    scores = model.similarities(LEFT, RIGHT)
    assert np.array_equal(scores, model.similarities(left, right))
    assert np.abs(scores - model.similarities(left, RIGHT)).max() > 0.5


def test_the_order_of_questions_and_choices_changes_nothing(client, settings):
    model = Model(server=client, settings=settings)
    turned = [Question(q.stem, q.choices[::-1]) for q in toy.QUESTIONS[::-1]]
    first = model.answer(toy.QUESTIONS)
    second = model.answer(turned)
    assert first.recall > 0.9
    for one, other in zip(first.answers, second.answers[::-1], strict=True):
        assert one.scores == other.scores[::-1]
        assert one.question.choices[one.predicted] == other.question.choices[other.predicted]


def test_a_narrowed_fit_equals_a_fresh_one(client, settings):
    pairs, left, right = ([Pair(*words) for words in side] for side in (PAIRS, LEFT, RIGHT))
    wide = Lra(Corpus(client), settings)
    wide.fit(pairs)
    for change in ({"k": 8}, {"svd": False}, {"top_n": 5, "combine": "all"}):
        fresh = Model(server=client, settings=replace(settings, **change)).fit(pairs)
        narrowed = wide.narrowed(replace(settings, **change))
        assert narrowed.score(left, right) == pytest.approx(
            fresh.similarities(left, right), abs=1e-5
        )
    assert wide.narrowed(replace(settings, k=21)) is None
    assert wide.narrowed(replace(settings, num_sim=3)) is None


def test_a_question_alone_scores_as_it_does_among_a_few_others(client):
    together = Model(server=client).answer(toy.QUESTIONS)
    assert together.recall > 0.9
    for answer in together.answers[:3]:
        assert Model(server=client).answer([answer.question]).answers[0].scores == answer.scores


def test_the_background_is_cached_by_settings_and_rebuilt_if_damaged(client, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    draws = []
    draw = background.draw_pairs
    monkeypatch.setattr(background, "draw_pairs", lambda corpus: draws.append(1) or draw(corpus))

    def score(k):
        model = Model(server=client, settings=Settings(k=k))
        return model.similarity("mason:stone", "carpenter:wood")

    cold = score(10)
    assert (score(10), len(draws)) == (cold, 1)
    [entry] = Path(tmp_path, "lra-search").iterdir()
    entry.write_bytes(entry.read_bytes()[:-99])
    assert (score(10), len(draws)) == (cold, 2)
    assert score(3) != cold
    monkeypatch.setenv("XDG_CACHE_HOME", str(entry))
    assert score(10) == cold


def test_a_corpus_too_small_for_a_background(bare_url):
    model = Model(server=bare_url, settings=Settings(synonyms=False))
    questions = [
        Question("mason:stone", ["lion:cat", "carpenter:wood"], 1),
        Question("no:evidence", ["lion:cat", "carpenter:wood"], 1),
    ]
    result = model.answer(questions)
    assert [answer.predicted for answer in result.answers] == [1, None]
    assert (result.precision, result.recall) == (1, 0.5)


def test_no_evidence_at_all(bare_url):
    model = Model(server=bare_url, settings=Settings(synonyms=False, background=False))
    assert model.similarity("p:q", "r:s") == model.explain("p:q", "r:s").score == 0


def test_an_index_without_a_thesaurus_names_the_ways_out(bare_url):
    with pytest.raises(ServerError, match="--no-synonyms"):
        Model(server=bare_url).similarity("mason:stone", "carpenter:wood")
