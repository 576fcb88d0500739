"""A query is answered, or refused with its position or its limit, whatever is typed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from searchd import limits
from searchd.answers.ranking import selecting
from searchd.errors import Refusal
from searchd.limits import Allowance, Budget
from searchd.requests.ranking import Search, SearchBatch
from tests.indexes import ask, build, lines, random_texts

PIECES = [
    *["a", "b", "run", "café", "rnu", " ", " ", " ", " AND ", " OR ", " NOT ", "&&", "||", "TO"],
    *'""()+-!*?~^\\:/[]{}.“”',
    *["0", "1", "2", "~1", "^2", "^0", "^.000001", "^1000000", "9" * 30, "\u0301", "\0", "½", "ŉ"],
]
typed = st.one_of(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), lines)


@pytest.fixture(scope="module")
def indexes(tmp_path_factory):
    texts = random_texts(3, 20)
    kinds = [{"shard_words": 150}, {"ranked": False}]
    return [build(tmp_path_factory.mktemp("index"), texts, **kind) for kind in kinds]


def outcome(snapshot, text, syntax="query"):
    try:
        return ask(snapshot, Search, q=text, syntax=syntax, limit=3, snippet=9)
    except Refusal as refusal:
        return {"detail": str(refusal), **refusal.extra}


@settings(max_examples=300)
@given(typed, st.sampled_from(["query", "query", "query", "words"]))
def test_any_text_is_answered_or_refused(indexes, text, syntax):
    ranked, plain = (outcome(snapshot, text, syntax) for snapshot in indexes)
    assert ranked == plain
    if "detail" in ranked and "limit" not in ranked and "holds no word" not in ranked["detail"]:
        assert 0 <= ranked["position"] <= len(text)
    for hit in ranked.get("hits", ()):
        start, stop = hit["snippet"]
        assert 0 < stop - start <= 9
        assert any(first < stop and last > start for first, last in hit["highlights"])


@pytest.mark.parametrize(
    ("text", "position", "problem"),
    [
        ('a "b c', 2, "never closed"),
        ("a (b c", 2, "never closed"),
        ("a b) c", 3, "never opened"),
        ("a AND", 5, "expected a word"),
        ("OR a", 0, "expected a word"),
        ("-a", 0, "only excludes"),
        ("a run~3", 6, "0 to 2 edits"),
        ('"a b"~x', 6, "how far"),
        ("a^high", 2, "boost"),
        ('"a run*"', 6, "no wildcards"),
        ("a title:b", 2, "use `where`"),
        ("a [1 TO 2]", 2, "use `where`"),
    ],
)
def test_a_syntax_error_gives_its_position(indexes, text, position, problem):
    refusal = outcome(indexes[0], text)
    assert refusal["position"] == position
    assert problem in refusal["detail"]


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("a " * 1001, "query_length"),
        ("(" * 900 + "a" + ")" * 900, "query_depth"),
        ("a~1 " * 129, "query_operands"),
        ('"' + "a " * 49 + '"', "phrase_words"),
        ('"a b"~1000001', "window"),
    ],
    ids=lambda value: value[:16],
)
def test_a_query_past_a_limit_is_refused(indexes, text, limit):
    assert outcome(indexes[0], text)["limit"] == limit


@pytest.mark.parametrize("text", ["run*", "run~2"])
def test_an_expansion_is_limited_over_the_whole_index(indexes, monkeypatch, text):
    monkeypatch.setattr(limits, "PREFIX_EXPANSION", 1)
    assert [outcome(snapshot, text)["limit"] for snapshot in indexes] == ["prefix_expansion"] * 2


@pytest.mark.parametrize("boost", ["1000000", ".000001"])
def test_the_most_extreme_boosts_leave_tantivy_sound(indexes, monkeypatch, boost):
    depth = limits.QUERY_DEPTH - 1
    text = "(" * depth + "run b" + f")^{boost}" * depth + " a"
    monkeypatch.setattr(selecting, "_FEW_POSTINGS", 0)
    ranked, plain = (outcome(snapshot, text) for snapshot in indexes)
    assert ranked == plain
    assert len(ranked["hits"]) == 3


def test_a_batch_names_the_query_at_fault_and_keeps_to_its_limits(indexes):
    with pytest.raises(Refusal, match=r"queries\[1\]: Syntax error at character 3"):
        ask(indexes[0], SearchBatch, queries=["a", 'b "c'], syntax="query")
    with pytest.raises(Refusal, match="hits limit"):
        ask(indexes[0], SearchBatch, queries=["a"] * 11, limit=limits.PAGE)
    with pytest.raises(Refusal, match="time limit"):
        SearchBatch(queries=["a b"] * 1000).answer(indexes[0], Budget(Allowance(seconds=1e-3)))


def test_a_bag_of_words_says_which_operators_it_dropped(indexes):
    [note] = ask(indexes[0], Search, q='run* -b "a c"')["notes"]
    assert '* - " had no effect' in note
    assert "! ? had no effect" in ask(indexes[0], Search, q="!a b?c")["notes"][0]
    assert "notes" not in ask(indexes[0], Search, q="a-b, run?")
