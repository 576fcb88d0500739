from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from searchd.requests import requests
from searchd.requests.ranking import Search
from searchd.requests.statistics import Keywords
from tests import oracle
from tests.indexes import ask, build

TEXTS = [
    "C++ and vice versa, and vice versa. A vice, or versa.",
    "The masons' café sells stone, stone and stones.",
    "a ab ba abé éab baba babé abab ababa abéab bbbbb éé aab abba",
]


@pytest.fixture(scope="module")
def shardings(tmp_path_factory):
    return [build(tmp_path_factory.mktemp("index"), TEXTS, size) for size in (10**6, 1)]


@pytest.mark.parametrize(
    ("options", "notes"),
    [
        ({"q": "stone  and"}, []),
        ({"q": "mason"}, []),
        ({"q": "versa stone"}, []),
        ({"q": "C++", "match": "written"}, []),
        ({"q": "C++"}, ["“C++” was searched as “c”. With match=written"]),
        ({"q": '"stone, stone" .. "stones?"'}, ["“stone stone”, and “stones?” was searched as"]),
        ({"a": "stone|café", "b": "the"}, ["as “stone café”. Alternatives go in a query"]),
        ({"q": "mason", "match": "exact"}, ["“mason” does not occur in the corpus. Near spell"]),
        ({"q": "stone|sotne zz*"}, ["“sotne” does not occur in the corpus. Near", "fits “zz*”."]),
        ({"q": "stone?s|sto*"}, ["fits “stone?s”. A ? stands for exactly one letter"]),
        ({"q": "C++|C#", "match": "written"}, ["“C++|C#” was not searched as whole alternatives"]),
        ({"q": "a|vice-versa"}, ["“a|vice-versa” was not searched as whole alternatives"]),
        ({"q": "café|stone, stone", "match": "written"}, []),
        ({"a": "*ice", "b": "a"}, ["Wildcards go in a query", "“ice” does not occur"]),
        ({"q": "stone", "where": ["year:2000", "year:1066"]}, ["No document has “year:1066”."]),
        ({"q": "stone", "where": ["year:2000", "year:2002", "year:", "year:1..2"]}, []),
        ({"q": "q1 q2 q3 q4 q5 q6"}, ["“q1”", "“q2”", "“q3”", "“q4”", "“q5”", "either: “q6”."]),
        ({"a": "vice", "b": "versa"}, ["2 passages where the two are adjacent were left out"]),
        ({"a": "vice", "b": "versa", "min_gap": 2}, ["5 passages where the two are adjacent or"]),
        ({"a": "vice", "b": "versa", "min_gap": 0}, []),
        ({"a": "vice", "b": "versa", "where": ["year:2000"]}, []),
        ({"q": "stone", "where": ["year:1066"]}, ["No document has the values"]),
    ],
)
@pytest.mark.parametrize("kind", [requests.Count, requests.Phrases, requests.Passages])
def test_notes(shardings, kind, options, notes):
    whole, sharded = (ask(snapshot, kind, **options) for snapshot in shardings)
    assert whole == sharded
    assert ("notes" in whole) == bool(notes)
    for note, part in zip(whole.get("notes", []), notes, strict=True):
        assert part in note


def test_a_search_names_the_words_that_took_no_part(shardings):
    assert "notes" not in ask(shardings[0], Search, q="Mason, stoned")
    answer = ask(shardings[0], Search, q="stone vicce")
    assert answer["total"] == 1
    assert answer["notes"] == ["“vicce” does not occur in the corpus. Near spellings: vice."]


@pytest.mark.parametrize(("kind", "options"), [(Keywords, {}), (Search, {"q": "stone"})])
def test_every_filtered_answer_says_when_nothing_was_searched(shardings, kind, options):
    assert "notes" not in ask(shardings[1], kind, where="year:2000", **options)
    [note] = ask(shardings[1], kind, where="year:1066", **options)["notes"]
    assert "nothing was searched" in note


@settings(max_examples=100)
@given(st.text("abé", min_size=1, max_size=7))
def test_near_spellings(shardings, word):
    counts = Counter(oracle.words_of(" ".join(TEXTS)))
    ranked = sorted((oracle.edits(word, other), -count, other) for other, count in counts.items())
    near = [other for edits, _, other in ranked if edits <= (2 if len(word) > 4 else 1)][:3]
    offer = f" Near spellings: {', '.join(near)}." if near else ""
    expected = None if word in counts else [f"“{word}” does not occur in the corpus.{offer}"]
    assert ask(shardings[1], requests.Count, q=word, match="exact").get("notes") == expected
