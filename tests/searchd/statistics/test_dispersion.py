"""Range, Gries's DP and the plot equal a scan of the words, with fields of parts and lists."""

from collections import Counter

import pytest

from searchd.requests import requests, statistics
from tests.indexes import ask, build, reopen
from tests.searchd import test_parts
from tests.searchd.test_parts import DOCUMENTS, FILTERS, SUBJECTS, WORDS, values

CHOSEN = [(), ("speaker:Ann",), ("year:..1990",)]


@pytest.fixture(scope="module", params=[10**7, 40])
def snapshot(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("index")
    test_parts.build(folder, DOCUMENTS, request.param)
    return reopen(folder)


def spread(hits, sizes):
    """As Gries (2008) defines it. Both count by part."""
    if not hits:
        return {"range": 0, "dp": None}
    differences = (abs(hits[part] / hits.total() - sizes[part] / sizes.total()) for part in sizes)
    return {"range": len(hits), "dp": pytest.approx(sum(differences) / 2, abs=1e-9)}


def by_document(words):
    return Counter(word.document for word in words)


def only(row, *keys):
    return {key: row[key] for key in keys or ("range", "dp")}


def test_dp_at_its_extremes(tmp_path):
    snapshot = build(tmp_path, ["even lumped lumped", "even x x", "even x x"])
    rows = ask(snapshot, requests.Phrases, q="*", dispersion=True)["phrases"]
    assert {row["text"]: (row["range"], round(row["dp"], 3)) for row in rows} == {
        "even": (3, 0),
        "x": (2, 0.333),
        "lumped": (1, 0.667),
    }


@pytest.mark.parametrize("where", CHOSEN)
@pytest.mark.parametrize(("subject", "runs"), [*SUBJECTS, ({"q": "absent"}, [])])
def test_frequency_phrases_and_the_plot(snapshot, where, subject, runs):
    searched = [*filter(FILTERS[where], WORDS)]
    runs = [run for run in runs if FILTERS[where](run[0])]
    starts = [run[0] for run in runs]
    sizes = by_document(searched)
    whole = {"parts": len(sizes)} | spread(by_document(starts), sizes)
    asked = {"where": where, **subject}

    answer = ask(snapshot, statistics.Frequency, by="tags", dispersion=True, **asked)
    assert only(answer, *whole) == whole
    hits, words = (
        Counter(tag for word in some for tag in values(word, "tags")) for some in (starts, searched)
    )
    assert answer["across_groups"] == {"parts": len(words)} | spread(hits, words)

    listing = ask(snapshot, requests.Phrases, dispersion=True, offset=1, limit=5, **asked)
    assert listing["parts"] == len(sizes)
    for row in listing["phrases"]:
        own = [run[0] for run in runs if " ".join(word.text for word in run) == row["text"]]
        assert only(row) == spread(by_document(own), sizes)

    def bins(words):
        counts = Counter(map(id, starts))
        filled = [0] * 7
        for number, word in enumerate(words):
            filled[number * 7 // len(words)] += counts[id(word)]
        return filled

    plot = ask(snapshot, statistics.Plot, bins=7, offset=1, limit=12, **asked)
    assert only(plot, *whole) == whole
    assert (plot["count"], plot["words"], plot["bins"]) == (
        len(runs),
        len(searched),
        bins(searched),
    )
    leaders = sorted(by_document(starts).items(), key=lambda one: (-one[1], one[0]))[1:13]
    assert [
        (row["document"]["number"], row["count"], row["words"], row["bins"])
        for row in plot["documents"]
    ] == [
        (number, count, sizes[number], bins([w for w in searched if w.document == number]))
        for number, count in leaders
    ]


@pytest.mark.parametrize("where", CHOSEN[1:])
def test_keywords(snapshot, where):
    searched = [*filter(FILTERS[where], WORDS)]
    options = {"where": where, "frequencies": {"a": 1, "absent": 9}, "dispersion": True}
    for direction in ("positive", "negative"):
        answer = ask(snapshot, statistics.KeywordsAgainstList, direction=direction, **options)
        assert answer["keywords"]
        for row in answer["keywords"]:
            own = by_document(word for word in searched if word.text == row["word"])
            assert only(row) == spread(own, by_document(searched))


def test_a_filter_that_lets_nothing_through(snapshot):
    asked = {"q": "*", "where": "year:1066"}
    nothing = {"parts": 0, "range": 0, "dp": None}
    assert only(ask(snapshot, statistics.Plot, **asked), *nothing) == nothing
    answer = ask(snapshot, statistics.Frequency, by="tags", dispersion=True, **asked)
    assert only(answer, *nothing) == answer["across_groups"] == nothing
    assert ask(snapshot, requests.Phrases, dispersion=True, **asked)["parts"] == 0
