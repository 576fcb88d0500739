"""Every operator equals its literal twin, at any sharding, in any format, ranked or not."""

import random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from searchd.query.ranked import nearness
from searchd.requests.ranking import Search, SearchBatch
from tests import oracle
from tests.indexes import WORDS, ask, build, fields_of, random_texts
from tests.searchd.ranking.twin import Twin, typed

TEXTS = random_texts(11, 30)
TWIN = Twin(oracle.Corpus(TEXTS))
ALL = 1000

words = st.sampled_from([*WORDS[:9], "a", "b", "c", "absent"])
leaves = st.one_of(
    st.tuples(st.just("word"), words),
    st.tuples(
        st.just("phrase"),
        st.lists(words, min_size=1, max_size=3).map(tuple),
        st.sampled_from([0, 0, 1, 2, 3, 7, 50]),
    ),
    st.tuples(st.just("wildcard"), st.sampled_from(["run*", "runn*", "c*", "*s", "r?n", "x*"])),
    st.tuples(
        st.just("fuzzy"), st.sampled_from(["rnu", "cafe", "runing", "b", "fin"]), st.integers(0, 2)
    ),
)


def compounds(inner):
    signed = st.lists(st.tuples(st.sampled_from(["", "", "+", "-"]), inner), min_size=1, max_size=4)
    looking = signed.filter(lambda members: any(sign != "-" for sign, _ in members))
    return st.one_of(
        st.tuples(st.just("group"), looking.map(tuple)),
        st.tuples(st.just("and"), st.lists(inner, min_size=2, max_size=3).map(tuple)),
        st.tuples(st.just("boost"), inner, st.sampled_from([0, 0.25, 2, 30])),
    )


trees = st.recursive(leaves, compounds, max_leaves=6)


@pytest.fixture(scope="module")
def shardings(tmp_path_factory):
    kinds = [{}, {"shard_words": 40}, {"shard_words": 150, "ranked": False}, {"version": 2}]
    return [build(tmp_path_factory.mktemp("index"), TEXTS, **kind) for kind in kinds]


def agreed(shardings, **options):
    first, *others = (ask(snapshot, Search, syntax="query", **options) for snapshot in shardings)
    assert all(other == first for other in others)
    return first


def place(hit):
    return hit["document"]["number"], hit["paragraph"]


@settings(max_examples=250)
@given(trees)
@example(("phrase", ("a", "b", "a"), 4))
@example(("phrase", ("a", "a"), 0))
@example(("group", (("", ("and", (("word", "a"), ("word", "café")))), ("", ("word", "c")))))
def test_matches_scores_and_highlights(shardings, tree):
    expected = {(one.document, one.number): (one, found) for one, found in TWIN.ranked(tree)}
    answer = agreed(shardings, q=typed(tree), limit=ALL)
    assert answer["total"] == len(expected)
    assert sorted(map(place, answer["hits"])) == sorted(expected)
    assert answer["hits"] == sorted(answer["hits"], key=lambda hit: (-hit["score"], place(hit)))
    for hit in answer["hits"]:
        paragraph, found = expected[place(hit)]
        assert hit["score"] == pytest.approx(found.amount)
        before = [len(oracle.words_of(hit["text"][:start])) for start, _ in hit["highlights"]]
        assert before == sorted(found.words)
        marked = [oracle.words_of(hit["text"][start:stop]) for start, stop in hit["highlights"]]
        assert marked == [[paragraph.words[at]] for at in before]


@settings(max_examples=80)
@given(
    trees,
    st.sampled_from(["paragraph", "document"]),
    st.sampled_from([None, "1999", "2001", "1066"]),
    st.integers(0, 3),
    st.integers(0, 4),
    st.booleans(),
)
def test_options_choose_from_the_whole_ranking(shardings, tree, unit, year, offset, limit, total):
    hits = agreed(shardings[:1], q=typed(tree), limit=ALL)["hits"]
    hits = [hit for hit in hits if not year or fields_of(place(hit)[0]).get("year") == year]
    if unit == "document":
        documents = [place(hit)[0] for hit in hits]
        hits = [hit for at, hit in enumerate(hits) if documents[at] not in documents[:at]]
    where = [f"year:{year}"] if year else []
    page = {"offset": offset, "limit": limit}
    answer = agreed(shardings, q=typed(tree), unit=unit, where=where, total=total, **page)
    assert answer["hits"] == hits[offset:][:limit]
    assert answer.get("total") == (len(hits) if total else None)


@settings(max_examples=15)
@given(st.lists(trees.map(typed), max_size=5))
def test_a_batch_equals_its_queries_one_by_one(shardings, queries):
    alone = [agreed(shardings[:1], q=query) for query in queries]
    for answer in alone:
        answer.pop("notes", None)
    assert ask(shardings[1], SearchBatch, queries=queries, syntax="query") == {"results": alone}


@given(st.lists(words, min_size=1, max_size=6).map(" ".join))
@settings(max_examples=20)
def test_plain_words_mean_the_same_in_both_syntaxes(shardings, query):
    assert agreed(shardings, q=query) == ask(shardings[0], Search, q=query)


def test_a_phrase_is_counted_whole_when_the_work_takes_several_calls(tmp_path):
    filler = " ".join(f"w{n}" for n in range(46))
    paragraphs = nearness._WORK_A_CALL // (48 * 48) + 50
    snapshot = build(tmp_path, [f"a {filler} b"] * paragraphs + [f"a {filler} c b"], ranked=False)
    for slop, total in ((0, paragraphs), (1, paragraphs + 1)):
        query = f'"a {filler} b"~{slop}'
        assert ask(snapshot, Search, q=query, syntax="query", limit=0)["total"] == total


def test_highlights_from_the_codes_are_those_of_splitting_the_text(tmp_path):
    """A snippet takes the second way."""
    rng = random.Random(0)
    signs = [*"\u00a0…½™\u00ad\u0301\u200d\ufeff😀(ﬁİ", " ", " ", " ", " ", ", ", "\u00a0"]
    pieces = ["run", "Café", "RUNS", "1", "Straße", *signs]
    texts = ["".join(rng.choices(pieces, k=12)) + " b" for _ in range(300)]
    snapshot = build(tmp_path, texts, ranked=False)
    options = {"queries": ["run café", "b 1 strasse 2"], "limit": ALL}
    split = ask(snapshot, SearchBatch, snippet=5, **options)
    for hit in (hit for result in split["results"] for hit in result["hits"]):
        del hit["snippet"]
    assert ask(snapshot, SearchBatch, **options) == split
