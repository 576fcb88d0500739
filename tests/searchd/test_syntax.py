import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.text.model import MODEL
from searchd.errors import Refusal
from searchd.query.syntax import parse
from searchd.requests import requests
from tests.indexes import ask, build


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    texts = ["a b a c a b c", "quart x quart x volume", "mile of distance", "x" * 70_000 + " y"]
    return build(tmp_path_factory.mktemp("index"), texts)


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ('"a" .. "b" .. "c"', 2),
        ('"quart" .. "volume"', 1),
        ('("mile" .. "distance") < [5]', 1),
        ("“mile” ^ “distance”", 1),
        ("Miles, * (distance)...", 1),
        ("a a", 0),
        ("c a b c", 1),
        ("c quart", 0),
        ("[5]", 4),
        ("xx* y", 1),
        ("quarts|mile x|of", 3),
        ("*ance", 1),
        ("d*c?e", 0),
        ("v?l*e", 1),
        ("?ile", 1),
        ("mil?", 0),
        ("mile? of", 1),
        ("mile？of", 1),
        ("mile | of", 1),
        ('2 OF ("a", "b", "nothing")', 3),
    ],
)
def test_examples(snapshot, query, count):
    assert ask(snapshot, requests.Count, q=query)["count"] == count


def test_a_pair_counts_every_pair_of_positions(snapshot):
    assert ask(snapshot, requests.Count, a="quart", b="volume")["count"] == 2


@pytest.mark.parametrize(
    ("query", "position", "problem"),
    [
        ('"a" .. ', 7, "expected a"),
        ('"a" "b"', 4, "expected an operator"),
        ('("a" + "b"', 10, "or )"),
        ('"a" .. "b', 7, "never closed"),
        ("quart .. volume", 0, "in quotes"),
        ("2 of (a, b)", 6, "in quotes"),
        ('3 of ("a", "b")', 0, "from 1 to 2"),
        ('"a" < [0]', 7, "at least one word"),
        ('"a" + " , "', 7, "at least one word"),
        ("the **ing", 4, "for two words"),
        ("", 0, "at least one word"),
    ],
)
def test_a_syntax_error_shows_its_place(query, position, problem):
    with pytest.raises(Refusal) as caught:
        parse(query, MODEL)
    message, _, caret = caught.value.detail.split("\n")
    assert problem in message
    assert caught.value.extra == {"position": position}
    assert caret == " " * position + "^"


@pytest.mark.parametrize(
    ("query", "limit"),
    [
        ("a" * 2_001, "query_length"),
        ("(" * 40 + '"a"' + ")" * 40, "query_depth"),
        ('"a"' + ' + "a"' * 128, "query_operands"),
        ("|".join("a" * 257), "alternatives"),
        ("a " * 49, "phrase_words"),
        ("[" + "9" * 30 + "]", "window"),
    ],
)
def test_limits(query, limit):
    with pytest.raises(Refusal, match=limit):
        parse(query, MODEL)


_TOKENS = [
    '"a"',
    '"b c"',
    '"* a*"',
    *'"()[],^+<>/*?| 20ab\x00½²٣',
    "..",
    "/<",
    " of (",
    "[3]",
    "<sentence>",
]


@settings(max_examples=1500)
@given(st.one_of(st.lists(st.sampled_from(_TOKENS), max_size=12).map("".join), st.text()))
def test_any_text_is_answered_or_refused(snapshot, query):
    try:
        count = ask(snapshot, requests.Count, q=query)["count"]
    except Refusal as refusal:
        assert refusal.extra.keys() & {"position", "limit"}  # noqa: PT017
    else:
        rows = ask(snapshot, requests.Phrases, q=query, limit=1_000)["phrases"]
        assert sum(row["count"] for row in rows) == count
