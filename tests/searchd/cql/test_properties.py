"""Every answer to CQL equals the literal one, however the corpus is sharded."""

import math
from collections import Counter
from unittest.mock import patch

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from searchd.query.cql import marks, matching
from searchd.requests import requests
from searchd.requests.statistics import Frequency, Plot
from tests.indexes import ask
from tests.searchd.cql import twin
from tests.searchd.cql.conftest import PARAGRAPHS

ANY = ("token", None)
RARE = ("token", ("=", "lemma", "rare", ""))
scopes = st.fixed_dictionaries(
    {"within": st.sampled_from(["paragraph", "sentence"])},
    optional={"where": st.sampled_from(["year:2001", "speaker:A"])},
)
attributes = st.sampled_from(["lc", "word", "lemma", "pos"])


def value(row, by):
    return row.word.lower() if by == "lc" else getattr(row, by)


def shown(passage):
    return passage["document"]["number"], passage["paragraph"], passage["match"]


def expected(span):
    text = span.paragraph.text[span.rows[0].start : span.rows[-1].stop]
    return span.paragraph.document, span.paragraph.number, text


@settings(max_examples=150)
@given(twin.patterns, scopes)
@example(("series", RARE, ("repeat", ANY, (0, None))), {})
@example(("series", ("repeat", ANY, (65, 70)), RARE), {"where": "speaker:A"})
@example(("repeat", ("series", "<s>", ("repeat", ANY, (0, 2))), (1, None)), {})
def test_counts(shardings, pattern, scope):
    count = len(twin.find(PARAGRAPHS, pattern, **scope))
    cql = twin.written(pattern)
    for snapshot in shardings:
        assert (
            ask(snapshot, requests.CountBatch, cql=[cql], **scope)["results"][0]["count"] == count
        )
    # In short stretches, always from postings, and never from the planes of tags.
    with (
        patch.multiple(matching, _STRETCH_BITS=300, _TOKENS_A_POSTING=0.1),
        patch.object(marks, "_MOST_TAGS", -1),
    ):
        assert ask(shardings[0], requests.Count, cql=cql, **scope)["count"] == count


@settings(max_examples=25)
@given(twin.patterns, scopes, attributes)
def test_phrases_and_the_passages_of_each(shardings, pattern, scope, by):
    found = twin.find(PARAGRAPHS, pattern, **scope)
    texts = [" ".join(value(row, by) for row in span.rows) for span in found]
    rows = sorted(Counter(texts).items(), key=lambda row: (-row[1], row[0]))
    asked = {"cql": twin.written(pattern), "by": by, **scope}
    for snapshot in shardings:
        listing = ask(snapshot, requests.Phrases, limit=50, **asked)
        assert (listing["count"], listing["distinct"]) == (len(found), len(rows))
        assert [(row["text"], row["count"]) for row in listing["phrases"]] == rows[:50]
    for text, count in rows[:2]:
        page = ask(shardings[1], requests.Passages, phrase=text, limit=5, **asked)
        own = [span for span, its in zip(found, texts, strict=True) if its == text]
        assert (page["count"], [*map(shown, page["passages"])]) == (
            count,
            [*map(expected, own[:5])],
        )


@settings(max_examples=25)
@given(twin.patterns, scopes, st.sampled_from([None, "left", "match", "right"]), attributes)
def test_concordances(shardings, pattern, scope, sort, by):
    def sides(span):
        rows = span.paragraph.rows
        return {"left": rows[: span.start][::-1], "match": span.rows, "right": rows[span.stop :]}

    found = twin.find(PARAGRAPHS, pattern, **scope)
    if sort:
        found.sort(key=lambda span: [value(row, by) for row in sides(span)[sort]])
    asked = {"cql": twin.written(pattern), "sort": sort, "by": by, "show": "pos", **scope}
    for snapshot in shardings:
        page = ask(snapshot, requests.Passages, offset=3, limit=12, context=2, **asked)
        assert [*map(shown, page["passages"])] == [*map(expected, found[3:15])]
        for passage, span in zip(page["passages"], found[3:], strict=False):
            around = span.paragraph.rows[max(span.start - 2, 0) : span.stop + 2]
            line = passage["left"] + passage["match"] + passage["right"]
            assert line == span.paragraph.text[around[0].start : around[-1].stop]
            tokens = [token for side in passage["tokens"].values() for token in side]
            assert tokens == [{"word": row.word, "pos": row.pos} for row in around]


@settings(max_examples=20)
@given(twin.patterns, scopes, st.sampled_from(["year", "speaker"]))
def test_frequencies(shardings, pattern, scope, by):
    found = twin.find(PARAGRAPHS, pattern, **scope)
    counts = Counter(s.paragraph.year if by == "year" else s.rows[0].speaker for s in found)
    for snapshot in shardings:
        answer = ask(snapshot, Frequency, cql=twin.written(pattern), by=by, **scope)
        assert {row["value"]: row["count"] for row in answer["groups"] if row["count"]} == counts
        assert answer["documents"] == len({span.paragraph.document for span in found})


@settings(max_examples=20)
@example(("series", ANY, ANY), {"within": "paragraph", "where": "speaker:A"}, "lemma", "both")
@given(twin.patterns, scopes, attributes, st.sampled_from(["both", "left", "right"]))
def test_collocates_and_the_passages_of_each(shardings, pattern, scope, by, side):
    found = twin.find(PARAGRAPHS, pattern, **scope)
    near = Counter()
    for paragraph, start, stop in found:
        rows = paragraph.rows
        before = range(max(start - 2, 0), start) if side != "right" else ()
        after = range(stop, min(stop + 2, len(rows))) if side != "left" else ()
        for at in (*before, *after):
            crossed = rows[min(at, start) + 1 : max(at + 1, stop)]
            speakers = {row.speaker for row in rows[min(at, start) : max(at, start) + 1]}
            if scope.get("where") == "speaker:A" and speakers != {"A"}:
                continue
            if scope["within"] == "paragraph" or not any(row.opens for row in crossed):
                near[value(rows[at], by)] += 1
    everywhere = Counter(value(s.rows[0], by) for s in twin.find(PARAGRAPHS, ANY, **scope))
    asked = {"cql": twin.written(pattern), "by": by, "window": 2, "side": side, **scope}
    for snapshot in shardings:
        rows = ask(snapshot, requests.Collocates, **asked)["collocates"]
        assert {row["word"]: row["count"] for row in rows} == near
        for row in rows:
            assert row["frequency"] == everywhere[row["word"]]
            dice = 2 * row["count"] / (len(found) + row["frequency"])
            assert row["log_dice"] == pytest.approx(14 + math.log2(dice))
    for word, count in near.most_common(2):
        assert ask(shardings[1], requests.Passages, collocate=word, **asked)["count"] == count


@settings(max_examples=12)
@given(twin.patterns, scopes)
def test_dispersion_and_whole_sentences(shardings, pattern, scope):
    found = twin.find(PARAGRAPHS, pattern, **scope)
    asked = {"cql": twin.written(pattern), **scope}
    plot, *others = (ask(snapshot, Plot, bins=5, limit=100, **asked) for snapshot in shardings)
    assert others == [plot, plot]
    counts = Counter(span.paragraph.document for span in found)
    assert {row["document"]["number"]: sum(row["bins"]) for row in plot["documents"]} == counts
    assert (sum(plot["bins"]), plot["range"]) == (len(found), len(counts))
    listing = ask(shardings[1], requests.Phrases, by="pos", dispersion=True, limit=3, **asked)
    for row in listing["phrases"]:
        own = [span for span in found if " ".join(one.pos for one in span.rows) == row["text"]]
        assert row["range"] == len({span.paragraph.document for span in own})
    page = ask(shardings[1], requests.Passages, context="sentence", show="pos", **asked)
    for passage, span in zip(page["passages"], found, strict=False):
        rows = span.paragraph.rows
        bounds = [*(at for at, row in enumerate(rows) if row.opens), len(rows)]
        assert len(passage["tokens"]["left"]) == min(
            span.start - at for at in bounds if at <= span.start
        )
        assert len(passage["tokens"]["right"]) == min(
            at - span.stop for at in bounds if at >= span.stop
        )
