"""The worked numbers of Turney (2006)."""

from types import SimpleNamespace

import numpy as np
import pytest

from lra_client import Pair
from lra_client.data.language import ENGLISH
from lra_client.measures.lra.alternates import filter_alternates, find_alternates, usual_synonyms
from lra_client.measures.lra.cosines import calculate_similarity
from lra_client.output.comparisons import against
from lra_client.tasks.sat import Tally
from lra_client.tasks.significance import LEVEL, fisher, interval, paired_t

WITH_VOLUME = {
    **{"pint": 372, "gallon": 1500, "liter": 3323, "squirt": 54, "pail": 28, "vial": 373},
    **{"pumping": 1386, "ounce": 430, "spoonful": 42, "tablespoon": 96},
}
WITH_QUART = {
    **{"turnover": 0, "output": 34, "export": 7, "value": 266, "import": 16, "revenue": 0},
    **{"sale": 119, "investment": 11, "earnings": 0, "profit": 24},
}
COSINES = [
    [0.525, 0.464, 0.634, 0.499],
    [0.736, 0.687, 0.745, 0.576],
    [0.763, 0.710, 0.781, 0.615],
    [0.412, 0.439, 0.446, 0.491],
]


def tally(correct, incorrect, skipped):
    return Tally(total=374, graded=374, correct=correct, incorrect=incorrect, skipped=skipped)


BASELINE = tally(210, 160, 4)


def test_the_three_alternates_of_quart_volume():
    lists = {"quart": list(WITH_VOLUME), "volume": list(WITH_QUART)}
    pair = Pair("quart", "volume")
    alternates = find_alternates(
        [pair], lambda members, n: [lists[w] for w, _ in members], 10, ENGLISH
    )
    assert len(alternates[pair]) == 20
    corpus = SimpleNamespace(
        counts=lambda pairs, *gaps: [WITH_VOLUME.get(a) or WITH_QUART[b] for a, b in pairs]
    )
    kept = filter_alternates(alternates, corpus, 3, 3)[pair]
    assert kept == [(word, "volume") for word in ("quart", "liter", "gallon", "pumping")]


def test_unusual_synonyms_do_not_use_up_places():
    similar = [
        "half-pint",
        "cup",
        "r2d2",
        "fluid ounce",
        "Pyrex",
        "quarts",
        "pint",
        "pints",
        "café",
    ]
    assert usual_synonyms("quart", [*similar, "gallon"], 2, ENGLISH) == ["pint", "café"]


def test_a_list_that_starts_with_many_unusual_words_is_read_further():
    similar = [f"x{n}" for n in range(50)] + ["pint"]
    pair = Pair("quart", "pints")
    found = find_alternates([pair], lambda members, n: [similar[:n] for _ in members], 1, ENGLISH)
    assert found[pair] == []  # Both alternates would pair a word with itself.
    pair = Pair("quart", "volume")
    found = find_alternates([pair], lambda members, n: [similar[:n] for _ in members], 1, ENGLISH)
    assert set(found[pair]) == {("pint", "volume"), ("quart", "pint")}


@pytest.mark.parametrize(
    ("combine", "expected"),
    [("better", 0.677), ("original", 0.525), ("highest", 0.781), ("all", np.mean(COSINES))],
)
def test_the_sixteen_cosines(combine, expected):
    assert calculate_similarity(np.array([COSINES]), combine) == pytest.approx([expected], abs=5e-4)


def test_precision_recall_and_f():
    fractions = BASELINE.precision, BASELINE.recall, BASELINE.f
    assert [round(100 * fraction, 1) for fraction in fractions] == [56.8, 56.1, 56.5]


def test_the_interval():
    assert interval(210, 374) == pytest.approx((0.510, 0.612), abs=0.001)


def test_fisher_is_one_sided_whichever_run_comes_first():
    assert fisher(210, 374, 185, 374) == pytest.approx(0.039, abs=5e-4)
    assert fisher(185, 374, 210, 374) == pytest.approx(0.039, abs=5e-4)


@pytest.mark.parametrize(
    ("run", "other", "precision", "recall"),
    [
        pytest.param(tally(198, 172, 4), BASELINE, False, False, id="no SVD"),
        pytest.param(tally(185, 167, 22), BASELINE, False, True, id="no synonyms"),
        pytest.param(tally(178, 173, 23), BASELINE, False, True, id="neither"),
        pytest.param(tally(144, 196, 34), tally(178, 173, 23), True, True, id="VSM"),
        pytest.param(tally(207, 163, 4), BASELINE, False, False, id="no symmetry"),
        pytest.param(tally(151, 219, 4), BASELINE, True, True, id="all alternates"),
        pytest.param(tally(178, 192, 4), BASELINE, True, True, id="top 100"),
        pytest.param(tally(192, 178, 4), BASELINE, False, False, id="top 300"),
    ],
)
def test_the_verdicts_on_the_ablations(run, other, precision, recall):
    p = against(run, other)
    assert (p["p_precision"] < LEVEL, p["p_recall"] < LEVEL) == (precision, recall)


def test_the_paired_t_test():
    # Differences 1, 2, 3 give t = 2 sqrt(3) on two degrees of freedom, where p has a closed form.
    assert paired_t([2, 4, 6], [1, 2, 3]) == pytest.approx(1 - (12 / 14) ** 0.5)
    assert paired_t([1, 2], [1, 2]) == paired_t([1], [0]) == 1
    assert paired_t([1, 2], [0, 1]) == 0
