"""Breakdowns, keywords, sorted concordances and one-sided collocates equal brute force."""

import math
from collections import Counter
from unittest.mock import ANY

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from searchd import limits
from searchd.answers.reading import ordering
from searchd.errors import Refusal
from searchd.requests import requests, statistics
from searchd.requests.ranking import Search
from tests import oracle
from tests.indexes import ask, build, fields_of, random_texts

LONG = "a very long paragraph which says the same thing as another up to its last word "
TEXTS = [*random_texts(3, 36), *(f"{end} {LONG} b c {LONG} {end}" for end in ("y", "x", "xy", "x"))]
CORPUS = oracle.Corpus(TEXTS)
ALL = 10**4

FILTERS = {
    (): lambda fields: True,
    ("year:2000",): lambda fields: fields.get("year") == "2000",
    ("year:1999..2001",): lambda fields: fields.get("year") in ("1999", "2000", "2001"),
    ("year:",): lambda fields: "year" not in fields,
    ("year:1900",): lambda fields: False,
    ("genre:blog: ünï", "genre:news"): lambda fields: "genre" in fields,
    ("source:part1.txt", "year:2001.."): lambda fields: (
        fields["source"] == "part1.txt" and fields.get("year") in ("2001", "2002")
    ),
}
filters = st.sampled_from(list(FILTERS))
asked = st.sampled_from(
    [
        {"q": "*"},
        {"q": "run"},
        {"q": "b c"},
        {"q": "a * *"},
        {"q": "no"},
        {"a": "a", "b": "b"},
        {"a": "c", "b": "run"},
    ]
)
pages = st.tuples(st.integers(0, 60), st.sampled_from([0, 1, 7, ALL]))


@pytest.fixture(scope="module")
def shardings(tmp_path_factory):
    return [build(tmp_path_factory.mktemp("index"), TEXTS, size) for size in (10**6, 150, 1)]


def paragraphs_where(where):
    return [p for p in CORPUS.paragraphs if FILTERS[where](fields_of(p.document))]


def passages_where(options, where):
    found = CORPUS.query(("phrase", options["q"])) if "q" in options else CORPUS.pair(**options)
    return [one for one in found if FILTERS[where](fields_of(one[0].document))]


def words_in(paragraphs):
    return Counter(word for paragraph in paragraphs for word in paragraph.words)


def rates(passages, paragraphs):
    words = words_in(paragraphs).total()
    return {
        "count": len(passages),
        "documents": len({paragraph.document for paragraph, *_ in passages}),
        "words": words,
        "per_million": pytest.approx(1e6 * len(passages) / (words or 1)),
        "per_million_low": ANY,
        "per_million_high": ANY,
    }


@settings(max_examples=60)
@given(asked, filters, st.sampled_from(["year", "source", "genre"]))
def test_frequency(shardings, options, where, by):
    def value(paragraph):
        return fields_of(paragraph.document).get(by, "")

    found = passages_where(options, where)
    searched = paragraphs_where(where)
    groups = [
        {"value": own}
        | rates([f for f in found if value(f[0]) == own], [p for p in searched if value(p) == own])
        for own in sorted(set(map(value, searched)), key=lambda own: (not own, own))
    ]
    options = options | {"where": where}
    for snapshot in shardings:
        answer = ask(snapshot, statistics.Frequency, by=by, **options)
        answer.pop("notes", None)
        listing = {"distinct": len(groups), "truncated": False, "groups": groups}
        assert answer == rates(found, searched) | listing
    whole = ask(snapshot, statistics.Frequency, **options)
    assert whole.items() >= (answer | {"distinct": 0, "groups": []}).items()
    top = ask(snapshot, statistics.Frequency, by=by, sort="count", limit=2, **options)
    assert top["groups"] == sorted(groups, key=lambda group: -group["count"])[:2]


@pytest.mark.parametrize("measure", ["log_likelihood", "simple_maths"])
@pytest.mark.parametrize("where", list(FILTERS)[1:])
def test_keywords(shardings, where, measure):
    own = words_in(paragraphs_where(where))
    rest = words_in(CORPUS.paragraphs) - own
    size = own.total()
    other_size = rest.total()

    def score(a, b):
        if measure == "simple_maths":
            return (1e6 * a / size + 1) / (1e6 * b / other_size + 1)
        rate = (a + b) / (size + other_size)
        return 2 * sum(n * math.log(n / rate / of) for n, of in ((a, size), (b, other_size)) if n)

    ranked = sorted(
        (-round(score(count, rest[word]), 6), word, count)
        for word, count in own.items()
        if count >= 2 and count * other_size > rest[word] * size
    )
    assert ranked or not size
    rows = [
        {"word": word, "count": count, "other_count": rest[word], "score": pytest.approx(-negated)}
        | {"log_ratio": ANY}
        for negated, word, count in ranked
    ]
    options = {"where": where, "measure": measure, "min_count": 2, "offset": 1}
    for snapshot in shardings:
        answer = ask(snapshot, statistics.Keywords, **options)
        assert answer["keywords"] == rows[1:]
        assert (answer["words"], answer["other_words"]) == (size, other_size)
        assert answer["distinct"] == len(rows)


def sort_key(order, paragraph, start, end):
    words = paragraph.words
    sides = {
        "left": words[:start][::-1],
        "right": words[end + 1 :],
        "match": words[start : end + 1],
    }
    return sides[order]


def places(answer):
    """Needs a context that reaches the start of the paragraph."""
    return [
        (
            p["document"]["number"],
            p["paragraph"],
            start,
            start + len(oracle.words_of(p["match"])) - 1,
        )
        for p in answer["passages"]
        for start in [len(oracle.words_of(p["left"]))]
    ]


@settings(max_examples=80)
@given(asked, filters, st.sampled_from(["left", "right", "match"]), pages, st.booleans())
def test_sorted_concordances(shardings, options, where, order, page, narrow):
    found = sorted(passages_where(options, where), key=lambda one: sort_key(order, *one[:3]))
    offset = page[0] % (len(found) + 2)
    limit = page[1]
    expected = [(p.document, p.number, start, end) for p, start, end, _ in found[offset:][:limit]]
    options = options | {"where": where, "offset": offset, "limit": limit, "context": 100}
    with pytest.MonkeyPatch.context() as patch:
        if narrow:
            patch.setattr(ordering, "_COLUMNS_A_ROUND", 1)
            patch.setattr(ordering, "_BYTES_A_CALL", 64)
        for snapshot in shardings[:2]:
            answer = ask(snapshot, requests.Passages, sort=order, **options)
            assert (answer["count"], places(answer)) == (len(found), expected)


def test_a_sample_is_sorted_and_too_many_passages_are_refused(shardings, monkeypatch):
    monkeypatch.setattr(limits, "SORTED", 20)
    options = {"q": "a", "sample": 15, "seed": 2, "context": 100}
    drawn = set(places(ask(shardings[0], requests.Passages, **options)))
    found = sorted(CORPUS.query(("phrase", "a")), key=lambda one: sort_key("right", *one[:3]))
    expected = [(p.document, p.number, start, end) for p, start, end, _ in found]
    for snapshot in shardings:
        answer = ask(snapshot, requests.Passages, sort="right", **options)
        assert places(answer) == [place for place in expected if place in drawn]
    with pytest.raises(Refusal, match="sorted limit"):
        ask(shardings[0], requests.Passages, q="a", sort="left")


@settings(max_examples=40)
@given(
    st.sampled_from(["a", "run", "b c", "no"]),
    filters,
    st.sampled_from(["left", "right", "both"]),
    st.integers(1, 4),
    st.sampled_from(["paragraph", "sentence"]),
)
def test_collocates_and_the_passages_that_they_count(shardings, word, where, side, window, within):
    searched = paragraphs_where(where)
    near = {}
    own = 0
    for p in searched:
        for unit in p.units(within):
            for start, end in oracle.occurrences(word.split(), p.words, unit, "stem"):
                own += 1
                for at in unit:
                    left = 0 < start - at <= window
                    right = 0 < at - end <= window
                    if (left and side != "right") or (right and side != "left"):
                        place = p.document, p.number, min(at, start), max(at, end)
                        near.setdefault(p.words[at], []).append(place)
    frequencies = words_in(searched)
    size = frequencies.total()
    options = {"word": word, "where": where, "side": side, "window": window, "within": within}
    for snapshot in shardings[:2]:
        answer = ask(snapshot, requests.Collocates, **options)
        assert answer["frequency"] == own
        assert {row["word"] for row in answer["collocates"]} == set(near)
        for row in answer["collocates"]:
            count = len(near[row["word"]])
            frequency = frequencies[row["word"]]
            assert (row["count"], row["frequency"]) == (count, frequency)
            assert row["pmi"] == pytest.approx(math.log2(count * size / own / frequency), abs=1e-8)
        for other in ("a", "café", "no"):
            behind = ask(
                snapshot, requests.Passages, collocate=other, limit=ALL, context=100, **options
            )
            assert places(behind) == sorted(near.get(other, []))
            assert behind["count"] == len(near.get(other, []))


@pytest.mark.parametrize("where", FILTERS)
def test_a_filter_takes_rows_from_a_search_or_a_word_list_and_changes_no_score(shardings, where):
    hits = ask(shardings[0], Search, q="runs c", limit=ALL)["hits"]
    hits = [hit for hit in hits if FILTERS[where](fields_of(hit["document"]["number"]))]
    for snapshot in shardings:
        answer = ask(snapshot, Search, q="runs c", where=where, limit=5)
        assert ["nothing was searched" in n for n in answer.pop("notes", [])] == [True] * (not hits)
        assert answer == {"total": len(hits), "hits": hits[:5]}
        for q in ("*", "* *"):
            rows = ask(snapshot, requests.Phrases, q=q, where=where, limit=ALL)["phrases"]
            expected = oracle.listed(passages_where({"q": q}, where))
            assert [(r["text"], r["count"]) for r in rows] == [
                (r["text"], r["count"]) for r in expected
            ]


def test_a_search_and_collocates_say_what_was_not_found(shardings):
    [note] = ask(shardings[1], Search, q="run paragrahp")["notes"]
    assert "“paragrahp” does not occur" in note
    assert "Near spellings: paragraph" in note
    assert "searched as “c”" in ask(shardings[1], requests.Collocates, word="C++")["notes"][0]
    assert "notes" not in ask(shardings[1], requests.Collocates, word="c")


def test_a_document_gives_its_fields_when_asked(shardings):
    assert ask(shardings[1], requests.Text, number=19, fields=True)["fields"] == fields_of(19)


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        (
            statistics.Frequency,
            {"q": "a", "by": "author"},
            "no field 'author'.*genre, source, year",
        ),
        (statistics.Keywords, {"where": "source:a..z"}, "leaves none to compare"),
        (statistics.Keywords, {"where": "year"}, "not FIELD:VALUE"),
        (statistics.Keywords, {"where": "year:2001..999"}, "ends before it starts"),
        (requests.Passages, {"word": "a", "collocate": "b c"}, "not one word"),
    ],
)
def test_refusals(shardings, kind, options, cause):
    with pytest.raises(Refusal, match=cause):
        ask(shardings[0], kind, **options)


def test_format_1_answers_what_it_can_and_names_the_upgrade_for_the_rest(shardings, tmp_path):
    old = build(tmp_path, TEXTS, 300, version=1)
    for kind, options in [
        (statistics.Frequency, {"q": "run"}),
        (requests.Passages, {"q": "run", "sort": "left"}),
        (requests.Collocates, {"word": "run", "side": "left"}),
    ]:
        assert ask(old, kind, **options) == ask(shardings[0], kind, **options)
    for kind, options in [
        (statistics.Frequency, {"q": "run", "by": "year"}),
        (statistics.Keywords, {"where": "year:2000"}),
        (Search, {"q": "run", "where": "year:2000"}),
    ]:
        with pytest.raises(Refusal, match="searchd upgrade"):
            ask(old, kind, **options)
