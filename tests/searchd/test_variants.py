"""`match=lemma`, `accents=ignore` and `forms`, against their definitions read literally."""

import random
import re
import unicodedata
from collections import Counter
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.building.build import Mode
from indexer.text import model as text
from indexer.text.model import MODEL
from searchd import limits
from searchd.errors import NeedsUpgrade, Refusal
from searchd.requests import requests
from tests import oracle
from tests.indexes import ask, build

WORDS = [
    *("go", "goes", "went", "gone", "be", "is", "was", "being", "franc", "francs", "France"),
    *("cafe", "café", "Café", "CAFÉ", "cafés", "resumes", "résumé", "résumés", "Größe", "grosse"),
]
ASKED = [*WORDS, "going", "cafes", "Cafe", "resume", "Große", "zebra"]
PATTERNS = ["caf*", "*é", "gr??e", "Gro?e", "r?sume*", "went|cafe", "is|franc*", "*"]
lemma = cache(lambda word: MODEL.lemmas([word])[0])


def bare(letters):
    return "".join(c for c in unicodedata.normalize("NFD", letters) if not unicodedata.combining(c))


_rng = random.Random(5)
LINES = [_rng.choices(WORDS, k=_rng.randint(1, 14)) for _ in range(150)]
VOCABULARY = {word.casefold() for line in LINES for word in line}


@cache
def matches(slot, spelling, match, accents):
    plain = bare if accents == "ignore" else str
    if "|" in slot:
        return any(matches(choice, spelling, match, accents) for choice in slot.split("|"))
    if match == "written":
        return oracle.fits(plain(slot), plain(spelling))
    asked = slot.casefold()
    word = spelling.casefold()
    if match == "exact" or re.search("[*?]", slot):
        return oracle.fits(plain(asked), plain(word))
    key = {"stem": oracle.stem, "lemma": lemma}[match]
    same_letters = {each for each in VOCABULARY if plain(each) == plain(asked)}
    by_spelling = key(word) in map(key, {asked, *same_letters})
    as_lemma = match == "lemma" and lemma(word) == asked
    return by_spelling or as_lemma or plain(key(word)) == plain(key(plain(asked)))


def stands(slots, line, at, matching):
    own = line[at : at + len(slots)]
    return len(own) == len(slots) and all(
        matches(*two, *matching) for two in zip(slots, own, strict=True)
    )


def phrases(slots, matching):
    return Counter(
        " ".join(line[at : at + len(slots)]).casefold()
        for line in LINES
        for at in range(len(line))
        if stands(slots, line, at, matching)
    )


def pair_phrases(a, b, matching):
    """Where either member can be taken for the other, the passage counts once, with a first."""
    found = Counter()
    for line in LINES:
        for at, gap in ((at, gap) for at in range(len(line)) for gap in range(3)):
            orders = [
                order
                for order, first, second in (("ab", a, b), ("ba", b, a))
                if stands(first, line, at, matching)
                and stands(second, line, at + len(first) + gap, matching)
            ]
            is_twin = matching[0] != "written" or bare(" ".join(a)) == bare(" ".join(b))
            for order in orders[: 1 if len(a) == len(b) and is_twin else 2]:
                found[" ".join(line[at : at + len(a) + gap + len(b)]).casefold(), order] += 1
    return found


@pytest.fixture(scope="module", params=[10**7, 90])
def snapshot(request, tmp_path_factory):
    texts = [" ".join(line) for line in LINES]
    return build(tmp_path_factory.mktemp("variants"), texts, request.param, ranked=False)


matchings = st.sampled_from(
    [("lemma", "keep"), ("written", "keep")]
    + [(match, "ignore") for match in ("stem", "lemma", "exact", "written")]
)
members = st.lists(st.sampled_from(ASKED), min_size=1, max_size=2)


@given(st.lists(st.lists(st.sampled_from(ASKED + PATTERNS), min_size=1, max_size=4)), matchings)
def test_queries(snapshot, queries, matching):
    asked = {"queries": [*map(" ".join, queries)], "match": matching[0], "accents": matching[1]}
    counts = ask(snapshot, requests.CountBatch, **asked)["results"]
    listings = ask(snapshot, requests.PhrasesBatch, limit=10_000, **asked)["results"]
    for slots, count, listing in zip(queries, counts, listings, strict=True):
        expected = phrases(slots, matching)
        assert count["count"] == expected.total()
        assert {row["text"]: row["count"] for row in listing["phrases"]} == expected


@given(st.lists(st.one_of(st.tuples(members, members), members.map(lambda m: (m, m)))), matchings)
def test_pairs(snapshot, pairs, matching):
    asked = {"pairs": [[" ".join(a), " ".join(b)] for a, b in pairs], "min_gap": 0, "max_gap": 2}
    asked |= {"match": matching[0], "accents": matching[1]}
    counts = ask(snapshot, requests.CountBatch, **asked)["results"]
    listings = ask(snapshot, requests.PhrasesBatch, limit=10_000, **asked)["results"]
    for (a, b), count, listing in zip(pairs, counts, listings, strict=True):
        expected = pair_phrases(a, b, matching)
        assert count["count"] == expected.total()
        assert count["b_first"] == sum(n for (_, order), n in expected.items() if order == "ba")
        assert {(r["text"], r["order"]): r["count"] for r in listing["phrases"]} == expected


@given(st.sampled_from(ASKED + PATTERNS), st.one_of(matchings, st.just(("stem", "keep"))))
def test_forms(snapshot, word, matching):
    answer = ask(
        snapshot, requests.Count, q=word, match=matching[0], accents=matching[1], forms=True
    )
    spelt = str if matching[0] == "written" else str.casefold
    forms = Counter(spelt(one) for line in LINES for one in line if matches(word, one, *matching))
    expected = sorted(forms.items(), key=lambda row: (-row[1], row[0].casefold(), row[0]))
    assert [(form["word"], form["count"]) for form in answer["forms"]] == expected
    assert answer["count"] == sum(count for _, count in expected)


def test_a_phrase_of_many_combinations_and_the_algebra(snapshot):
    line = max(LINES, key=lambda line: sum(lemma(word) in ("be", "go") for word in line))
    found = ask(snapshot, requests.Count, q=" ".join(line), match="lemma")["count"]
    assert found == phrases(line, ("lemma", "keep")).total() > 0
    either = ask(snapshot, requests.Count, q='"go" + "be"', match="lemma")["count"]
    assert either == phrases(["go|be"], ("lemma", "keep")).total()


def test_collocates_are_those_of_every_form(snapshot):
    answer = ask(snapshot, requests.Collocates, word="go", match="lemma", window=1, side="right")
    expected = Counter()
    for phrase, count in phrases(["go", "*"], ("lemma", "keep")).items():
        expected[phrase.split()[1]] += count
    assert {row["word"]: row["count"] for row in answer["collocates"]} == expected


def test_lemmas_are_inflected_forms_only(tmp_path):
    snapshot = build(
        tmp_path, ["A franc in France. Francs go, went, goes and are gone. Buildings!"]
    )

    def forms(word, **options):
        answer = ask(snapshot, requests.Count, q=word, forms=True, **options)
        return [form["word"] for form in answer["forms"]]

    assert forms("franc") == ["franc", "france", "francs"]
    assert forms("franc", match="lemma") == ["franc", "francs"]
    assert forms("going", match="lemma") == ["go", "goes", "gone", "went"]
    assert forms("building", match="lemma") == ["buildings"]
    assert "forms" not in ask(snapshot, requests.Count, q="a franc", forms=True)


def test_what_cannot_be_answered_is_refused(snapshot, tmp_path, monkeypatch):
    with pytest.raises(Refusal, match="combinations"):
        ask(snapshot, requests.Count, a="be " * 8, b="be " * 8, match="lemma")
    monkeypatch.setattr(limits, "WALKED_WORDS", 10)
    with pytest.raises(Refusal, match="smaller batch"):
        ask(snapshot, requests.CountBatch, pairs=[["be", "go"]] * 3, match="lemma")
    older = build(tmp_path / "older", ["went"], version=2)
    for option in ({"match": "lemma"}, {"accents": "ignore"}):
        with pytest.raises(NeedsUpgrade, match="searchd upgrade"):
            ask(older, requests.Count, q="go", **option)
    korean = build(tmp_path / "korean", ["학교"], language="ko")
    with pytest.raises(Refusal, match="none for Korean"):
        ask(korean, requests.Count, q="학교", match="lemma")


def test_stored_lemmas_outlive_a_change_of_dictionary(tmp_path, monkeypatch):
    snapshot = build(tmp_path, ["went gone", "goes mice"], 1)
    monkeypatch.setattr(text, "lemmatise", lambda words, language: [word[:1] for word in words])
    monkeypatch.setattr(text, "lemmatiser_identity", lambda language: "first-letters")
    assert ask(snapshot, requests.Count, q="went", match="lemma") == {
        "count": 3,
        "a_first": 3,
        "b_first": 0,
    }
    notes = ask(snapshot, requests.Count, q="going", match="lemma")["notes"]
    assert "The lemma of “going” is from first-letters" in notes[-1]
    appended = build(tmp_path, ["mouse maps"], mode=Mode.APPEND)
    assert ask(appended, requests.Count, q="mice", match="lemma")["count"] == 3
