"""What CQL refuses and where, what it notes, and that no query runs away."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus_tools import Document
from corpus_tools.tokens import Token
from searchd.errors import NeedsUpgrade, Refusal
from searchd.limits import Allowance, Budget
from searchd.query.cql.syntax import quoted
from searchd.requests import requests
from searchd.requests.sentences import MatchSentences
from searchd.requests.statistics import Frequency
from tests.indexes import ask, build
from tests.searchd.cql import twin


def count(snapshot, cql, **options):
    return ask(snapshot, requests.Count, cql=cql, **options)["count"]


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ('[pos="ADJ"¶', "expected ], but found the end"),
        ("[pos=¶ADJ]", "quotation marks"),
        ("[pos=¶“ADJ”]", "straight"),
        ('[pos=¶"ADJ]', "never closed"),
        ('[¶colour="red"]', "They have word, lemma, pos, xpos"),
        ("¶tea", "expected a token"),
        ("¶", "expected a token"),
        ('"a" ¶)', "expected a token or the end"),
        ("[]¶{3,2}", "ends before it starts"),
        ('"a"¶%x', "flags"),
        ('"a(b¶"', "regular expression"),
        ('"¶?"', "put a \\ before it"),
        ('"a¶(?R)"', "cannot have"),
        ('"a" within ¶<doc/>', "use `where`"),
        ('"a" ¶containing "b"', "not supported"),
        ('¶1:"a"', "put @ before it"),
        ('¶a:"a"', "put @ before it"),
        ('"a" ¶:: match.year="1"', "use `where`"),
        ('"a" ¶:', "expected a token or the end"),
        ('[]? ¶@"a" []?', "fixed distance"),
    ],
)
def test_an_error_gives_its_position(snapshot, marked, cause):
    with pytest.raises(Refusal) as caught:
        count(snapshot, marked.replace("¶", ""))
    assert caught.value.extra == {"position": marked.index("¶")}
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ('[lc="the"]', '"the"%c'),
        ('[tag="N3"]', '[xpos="N3"]'),
        ("[upos='NOUN'];", '[pos="NOUN"]'),
        ('[word=="U.S."]', '"U\\.S\\."'),
        ('"the" ![pos="NOUN"] !"the"', '"the" [pos!="NOUN"] [word!="the"]'),
        ('"U.S."%l', '"U\\.S\\."'),
        ('"(?i)cafe"', '"CAFE"'),
        ('"the" []{,2} within s', '"the" []{0,2} within <s/>'),
        ('"cafe\u0301"', '"café"'),
        ('"the" | "red" "tea"', '("the") | ("red" "tea")'),
        ('[word="run" | word="tea" & pos="VERB"]', '"run"'),
    ],
)
def test_other_ways_to_write_a_query(snapshot, theirs, ours):
    assert count(snapshot, theirs) == count(snapshot, ours) > 0


def test_the_marked_token_is_what_is_listed(snapshot):
    for cql in '"the" []? @[pos="NOUN"]', '@[pos="NOUN"] []? "the"':
        listing = ask(snapshot, requests.Phrases, cql=cql, by="lemma")
        assert {row["text"] for row in listing["phrases"]} == {"run", "tea", "café"}
        assert listing["count"] == count(snapshot, cql.replace("@", ""))


def test_a_row_has_its_commonest_spelling(snapshot):
    rows = ask(snapshot, requests.Phrases, cql='[lemma="the|café"]')["phrases"]
    assert [row["text"] for row in rows] == ["the", "café", "cafe"]
    assert [row["written"] for row in rows] == ["the", "café", "CAFE"]


@pytest.mark.parametrize(
    ("cql", "limit"),
    [
        ("([]{40}){40}", "cql_tokens"),
        ("[]{" + "9" * 1000 + "}", "cql_tokens"),
        ('"((a{99}){99}){99}"', "cql_expression"),
        ("(" * 99 + "[]" + ")" * 99, "query_depth"),
        ("[" + "!" * 999 + 'word="a"]', "query_depth"),
        ("!" * 999 + "[]", "query_depth"),
        ('"' + "(" * 900 + ")" * 900 + '"', "query_depth"),
        ("[] " * 999, "query_length"),
    ],
    ids=range(8),
)
def test_limits(snapshot, cql, limit):
    with pytest.raises(Refusal) as caught:
        count(snapshot, cql)
    assert caught.value.extra == {"limit": limit}


def test_a_regular_expression_stays_within_the_time_and_the_memory(tmp_path):
    words = "a" * 60 + "!", "b" * 100_000
    tokens = tuple(Token(word, word, "X") for word in words)
    snapshot = twin.index(tmp_path, [Document("", "", "", (" ".join(words),), tokens=(tokens,))])
    assert count(snapshot, '"a+!"') == 1
    for cql, limit in ('"a(a|aa|a?)+\\1"', "time"), ('"b(.?){99}.*"', "groups"):
        with pytest.raises(Refusal) as caught:
            requests.Count(cql=cql).answer(snapshot, Budget(Allowance(0.5, 1 << 20)))
        assert caught.value.extra == {"limit": limit}


_SIGNS = [*"[]()|&!?*+{},@\"'\\%<>/;:^$.-=a1 é\ud800\n", "word=", '"the"', "within", "<s>", "</s>"]
_SIGNS += ["(?!", "(?<=", "(?i)", "{2}", "{99999999999}", "\\p{L}", "\\N{x}", "\\x", "[:alpha:]"]
_noise = st.lists(st.sampled_from(_SIGNS), max_size=8).map("".join)


@st.composite
def _damaged(draw):
    text = twin.written(draw(twin.patterns))
    at = draw(st.integers(0, len(text)))
    return text[:at] + draw(_noise) + text[at + draw(st.integers(0, 2)) :]


@settings(max_examples=500)
@given(st.one_of(_noise, _noise.map('"{}"%c'.format), _damaged(), st.text(max_size=12)))
def test_any_text_is_answered_or_refused(shardings, text):
    try:
        outcome = requests.Count.model_construct(cql=text).answer(shardings[0], Budget(Allowance()))
    except Refusal as refusal:
        outcome = refusal.extra
    assert "count" in outcome or "limit" in outcome or 0 <= outcome["position"] <= len(text)


@pytest.mark.parametrize("word", ['"', "U.S.", "n't"])
def test_a_quoted_value_matches_itself_alone(snapshot, word):
    listing = ask(snapshot, requests.Phrases, cql=quoted(word), by="word")
    assert [row["text"] for row in listing["phrases"]] == [word]


def test_notes_say_why_nothing_was_found(snapshot):
    notes = ask(snapshot, requests.Count, cql='[pos="NN"] "Tea" "the"')["notes"]
    assert "No token has the pos “NN”. The commonest are DET, " in notes[0]
    assert "“Tea”" in notes[1]
    assert "%c" in notes[1]
    assert "paragraphs have annotations" in notes[2]
    assert "need a \\" in ask(snapshot, requests.Count, cql='"$"')["notes"][0]


def test_one_token_has_forms_and_lower_case_is_shown_so(snapshot):
    answer = ask(snapshot, requests.Count, cql='[lemma="run"]', forms=True)
    forms = {form["word"]: form["count"] for form in answer["forms"]}
    assert forms == {word: count(snapshot, f'"{word}"') for word in ("run", "ran")}
    assert "forms" not in ask(snapshot, requests.Count, cql='"run" []?', forms=True)
    [line] = ask(snapshot, requests.Passages, cql='"The"', show="lc", limit=1)["passages"]
    assert line["tokens"]["match"] == [{"word": "The", "lc": "the"}]


def test_a_question_in_the_wrong_place_is_told_the_right_one(snapshot):
    for kind, options, advice in (
        (requests.Count, {"q": '"the" [pos="NOUN"]'}, "with --cql"),
        (requests.Phrases, {"cql": "[]", "by": "year"}, "use frequency"),
        (Frequency, {"cql": "[]", "by": "lemma"}, "use phrases"),
        (MatchSentences, {"cql": ["[]"]}, "ask /passages"),
        (requests.Passages, {"cql": "[]", "context": "line"}, "number of words, or sentence"),
    ):
        with pytest.raises((Refusal, ValueError), match=advice):
            ask(snapshot, kind, **options)


def test_what_does_not_go_with_cql(snapshot, tmp_path):
    for options in {"q": "a", "cql": "[]"}, {"q": "a", "by": "lemma"}, {"cql": "[]", "max_gap": 9}:
        with pytest.raises(ValueError, match=r"cql|pairs"):
            requests.Phrases(**options)
    with pytest.raises(Refusal, match="match does not apply"):
        count(snapshot, "[]", match="exact")
    with pytest.raises(Refusal, match=r"cql\[1\]"):
        ask(snapshot, requests.CountBatch, cql=["[]", "["])
    with pytest.raises(NeedsUpgrade, match="searchd upgrade --index DIR --tag"):
        count(build(tmp_path, ["plain text"]), "[]")
