"""The hybrid measure: each part beside its definition, and the fitting of the weights."""

import math
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from fitting.weights import Measured, fit_weights, measure_questions, weights_from_other_sets
from lra_client import Model, Pair, Question, Settings
from lra_client.measures.hybrid.measure import WEIGHTS, Hybrid
from lra_client.measures.hybrid.members import spelling_change
from lra_client.measures.lra.measure import Lra
from lra_client.measures.lra.space import project
from lra_client.remote.corpus import Corpus
from tests.lra_client import brute, toy
from tests.lra_client.conftest import served

PAIRS = [Pair(*pair) for pairs in toy.PAIRS.values() for pair in pairs[:3]]
PAIRS += [Pair("stone", "mason"), Pair("mason", "masons"), Pair("mason", "unheard of")]
FIXTURE = Path(__file__).with_name("hybrid-1.lra")
LEFT, RIGHT = zip(*product(PAIRS, repeat=2), strict=True)


def unit(vector):
    return vector / (np.linalg.norm(vector) or 1)


def test_the_parts_follow_their_definitions(client):
    hybrid = Hybrid(Corpus(client), Settings())
    lra = Lra(Corpus(client), Settings())
    hybrid.fit(PAIRS)
    lra.fit(PAIRS)
    analysis = lra.analysis
    scales = client.singular_values()
    stems = Counter(brute.stem(word) for words in brute.WORDS for word in words)

    def vector(word):
        spaces = client.vectors([word])
        function, kind = (unit(spaces[n][0] * scales[n] ** 0.5) for n in ("function", "kind"))
        return unit(np.concatenate([function, kind / 2]))

    def patterns(pair):
        counts = analysis.counts[[analysis.rows.index(words) for words in analysis.versions[pair]]]
        own, *alternates = map(unit, project(counts, analysis.space))
        matches = counts.sum(axis=1)
        evidence = matches[0] + min(sum(matches[1:]), 20) / 4
        return unit((6 * own + sum(alternates))[1:]) * evidence / (evidence + 5)

    def association(pair):
        expected = stems[brute.stem(pair.a)] * stems[brute.stem(pair.b)] * 34 / stems.total()
        together = client.count([pair.words], min_gap=0, max_gap=16)[0]["count"]
        return math.sqrt(math.log(1 + together / (expected + 0.1), 1001))

    def parts(pair):
        a, b = map(vector, pair.words)
        [spelling] = spelling_change([pair.words])
        own = [patterns(pair), unit(a - b) * b.any(), b, [0], spelling, [association(pair)]]
        return [np.array(part) / max(np.linalg.norm(np.concatenate(own)), 1) for part in own]

    of = {pair: parts(pair) for pair in PAIRS}
    expected = [list(map(np.dot, of[x], of[y])) for x, y in zip(LEFT, RIGHT, strict=True)]
    assert np.count_nonzero(np.ptp(expected, axis=0) > 0.05) == 5  # The toy has no polarity.
    np.testing.assert_allclose(hybrid.likenesses(LEFT, RIGHT), expected, atol=1e-5)


def test_spelling_matches_the_same_change_between_forms_of_a_word():
    pairs = "enjoy:enjoyment improve:improvement adjust:adjustable improvement:improve cup:basement"
    asked, same, other, backward, unrelated = spelling_change([p.split(":") for p in pairs.split()])
    assert asked @ same > 0.5 > 0.2 > abs(asked @ other)
    assert asked @ backward == pytest.approx(-asked @ same)
    assert abs(asked @ unrelated) < 0.1


def test_polarity_tells_opposites_from_words_that_agree(tmp_path):
    moods = {"": "love", "un": "hate"}
    lines = [f"{moods[p]} topic{n} {p}word{n} {moods[p]}" for n in range(40) for p in moods] * 3
    for url in served(tmp_path, ["\n".join(lines)]):
        model = Model("hybrid", server=url)
        opposed, agreeing = (
            model.explain("word0:unword1", other).parts["polarity"]
            for other in ("unword2:word3", "word2:word3")
        )
        assert agreeing < 0 < opposed


def test_the_score_is_a_dot_product_within_one(client):
    model = Model("hybrid", server=client)
    vectors = model.fit_transform(PAIRS)
    assert model.similarities(LEFT, RIGHT) == pytest.approx((vectors @ vectors.T).ravel(), abs=1e-5)
    assert np.linalg.norm(vectors, axis=1).max() <= 1
    assert model.similarity("mason:stone", "unheard:of words") == 0


@pytest.mark.parametrize("settings", [Settings(), Settings(svd=False), Settings(symmetry=False)])
def test_pattern_shares_make_up_the_patterns_part(client, settings, monkeypatch):
    monkeypatch.setattr(
        "lra_client.measures.hybrid.patterns.leading", lambda shares, *_: range(len(shares))
    )
    model = Model("hybrid", server=client, settings=settings).fit(PAIRS)
    explanation = model.explain("mason:stone", "carpenter:wood", passages=0)
    assert list(explanation.parts) == list(WEIGHTS)
    shares = sum(one.share for one in explanation.patterns)
    assert shares == pytest.approx(explanation.parts["patterns"], abs=1e-5)
    assert shares > 0.01
    best = max(explanation.patterns, key=lambda one: one.share)
    assert [seen.pair for seen in best.occurrences] == [explanation.left, explanation.right]


def test_it_solves_the_toy_tasks_whatever_the_order_or_repetition(client):
    model = Model("hybrid", server=client)
    result = model.answer(toy.QUESTIONS)
    assert result.recall > 0.9
    turned = [Question(one.stem, one.choices[::-1]) for one in toy.QUESTIONS]
    again = model.answer(turned + turned[:5] * 3).answers
    assert [one.scores[::-1] for one in again[:48]] == [one.scores for one in result.answers]
    assert model.classify(toy.EXAMPLES).classes.accuracy > 0.9
    assert model.complete("mason:stone", "carpenter")[0][0] == "wood"


def test_a_saved_model_needs_no_server_and_keeps_its_weights(url, tmp_path, monkeypatch):
    model = Model("hybrid", server=url).fit(PAIRS)
    model.save(tmp_path / "model")
    monkeypatch.setitem(WEIGHTS, "offset", 0.9)
    loaded = Model.load(tmp_path / "model", server=url)
    loaded.get_params()["server"].close()
    assert loaded.nearest(PAIRS[0]) == model.nearest(PAIRS[0]) != []
    loaded.save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == (tmp_path / "model").read_bytes()


def test_format_1_still_opens_and_takes_new_pairs_from_another_index(url):
    """The fixture is never to be written again: it stands for the models that users have."""
    model = Model.load(FIXTURE, server=url)
    [(nearest, score)] = model.nearest("mason:stone", limit=1)
    assert (nearest, score) == (Pair("carpenter", "wood"), pytest.approx(0.195833))
    loaded, fresh = (
        one.explain("mason:stone", "potter:clay").parts["offset"]
        for one in (model, Model("hybrid", server=url))
    )
    assert loaded > fresh / 2 > 0


def test_without_a_thesaurus_the_remedy_is_named(run, bare_url):
    done = run("similarity", "mason:stone", "lion:cat", "--method=hybrid", "--server", bare_url)
    assert done.status != 0
    assert "searchd thesaurus" in done.err


def drawn(name, weights, seed):
    """Questions whose answers follow the softmax of known weights."""
    rng = np.random.default_rng(seed)
    parts = rng.normal(size=(2000, 3, len(weights)))
    answers = (parts @ weights + rng.gumbel(size=(2000, 3))).argmax(axis=1).tolist()
    questions = [Question((name, f"w{n}"), PAIRS[:3], answer) for n, answer in enumerate(answers)]
    return Measured(questions, parts, np.full((2000, 3), True), 2000)


def test_fitting_recovers_known_weights_and_holds_a_set_out():
    sets = {"x": drawn("x", [3, 1, 0], 0), "y": drawn("y", [0, 2, 2], 1)}
    used = np.full(3, True)
    assert fit_weights([sets["x"]], used) == pytest.approx([3, 1, 0], abs=0.15)
    assert fit_weights([sets["x"]], np.array([False, True, True]))[0] == 0
    assert weights_from_other_sets(sets, used)["x"] == pytest.approx([0, 2, 2], abs=0.2)
    assert sets["x"].apart_from(drawn("x", [1], 2)).questions == []


def test_the_benchmark_marks_questions_as_sat_does(client):
    marks = measure_questions(toy.QUESTIONS, Hybrid(Corpus(client), Settings())).marks(
        np.array([*WEIGHTS.values()])
    )
    answers = Model("hybrid", server=client).answer(toy.QUESTIONS).answers
    assert marks.tolist() == [one.predicted == one.question.answer for one in answers]


def test_a_word_without_a_vector_is_named(client, caplog):
    Hybrid(Corpus(client), Settings()).fit([Pair("mason", "zzqx")])
    assert "for a vector (1): zzqx" in caplog.text
