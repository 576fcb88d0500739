"""Filters, written forms and patterns equal brute force, however the corpus is sharded."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from searchd.errors import Refusal
from searchd.execution.snapshot import Snapshot
from searchd.requests import requests
from tests import oracle
from tests.indexes import ask, build, fields_of

ALL = 10**6
WORDS = ["us", "us", "US", "Us", "uS", "c", "C", "5", "runs", "Run", "café", "CAFÉ", "Straße", "ﬁn"]
GAPS = [" "] * 9 + ["  ", ", ", ",", ". ", "++ ", "+ ", " $", "'", "’", "? ", "\u00a0"]


def _texts():
    rng = random.Random(4)

    def paragraph():
        words = rng.choices(WORDS, k=rng.choice([1, 2, 4, 9, 25]))
        return rng.choice(["", "", "$"]) + "".join(word + rng.choice(GAPS) for word in words)

    return ["\n".join(paragraph() for _ in range(rng.randint(1, 3))) for _ in range(40)]


TEXTS = _texts()
CORPUS = oracle.Corpus(TEXTS)
CONDITIONS = {
    "year:2000": lambda year: year == "2000",
    "year:1999..2001": lambda year: year in ("1999", "2000", "2001"),
    "year:2002..": lambda year: year == "2002",
    "year:..01998.5": lambda year: year == "1998",
    "year:3000": lambda year: False,
    "source:part0.txt": lambda source: source == "part0.txt",
    "source:part1..part9": lambda source: source in ("part1.txt", "part2.txt"),
    "genre:blog: ünï": lambda genre: genre == "blog: ünï",
    "genre:": lambda genre: genre is None,
}


def chosen(where):
    def holds(fields, name):
        own = (CONDITIONS[each] for each in where if each.startswith(f"{name}:"))
        return any(test(fields.get(name)) for test in own)

    names = {each.partition(":")[0] for each in where}
    return CORPUS.only(
        {n for n in range(len(TEXTS)) if all(holds(fields_of(n), name) for name in names)}
    )


def phrases_of(slots):
    return st.builds(
        lambda before, rest, last, after: before + "".join(map("".join, rest)) + last + after,
        st.sampled_from(["", "", "", "", "$", " ", ", "]),
        st.lists(st.tuples(slots, st.sampled_from(GAPS)), max_size=2),
        slots,
        st.sampled_from(["", "", "", "", "++", "+", "?", "’", " "]),
    )


members = phrases_of(st.sampled_from([*WORDS, "fin", "none"]))
PATTERNS = ["*", "us|c", "US|run", "*s", "*S", "caf?*", "?s", "C*É", "r*|5|none", "Str??e", "*|5"]
phrases = phrases_of(st.sampled_from([*WORDS, *PATTERNS]))
quoted = st.tuples(st.just("phrase"), phrases)
trees = st.one_of(quoted, st.tuples(st.sampled_from(["..", "+", "/>"]), quoted, quoted))
filters = st.one_of(st.just([]), st.lists(st.sampled_from([*CONDITIONS]), max_size=3))
matching = st.fixed_dictionaries(
    {
        "match": st.sampled_from(["written", "written", "exact", "stem"]),
        "within": st.sampled_from(["paragraph", "sentence"]),
    }
)


def spelt_row(row):
    return (
        row["text"],
        " ".join(oracle.WORDS[2].findall(oracle.composed(row["written"]))),
        row["count"],
    )


class EachShardApart:
    """An executor that gives a part for each shard, as many threads or machines would."""

    def __init__(self, shards):
        self._shards = shards

    def run(self, task, budget, heavy=False):
        return [task([numbered], budget) for numbered in enumerate(self._shards)]


@pytest.fixture(scope="module")
def shardings(tmp_path_factory):
    return [build(tmp_path_factory.mktemp("index"), TEXTS, size) for size in (ALL, 200)]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    texts = ["$5 buys us C++ in the US, or 5 of us C.", "(stone  wall), stone, wall, Stone wall"]
    nests = "a bird's nest? A bird’s nest, a bird s nest"
    return build(tmp_path_factory.mktemp("examples"), [*texts, nests])


@settings(max_examples=100)
@given(st.lists(st.tuples(members, members), max_size=3), st.integers(0, 2), matching, filters)
def test_pairs(shardings, pairs, min_gap, matching, where):
    found = [chosen(where).pair(a, b, min_gap, **matching) for a, b in pairs]
    options = {"pairs": pairs, "min_gap": min_gap, "where": where, **matching}
    rows = [
        oracle.listed(passages, *(len(oracle.words_of(member)) for member in pair))
        for pair, passages in zip(pairs, found, strict=True)
    ]
    for snapshot in shardings:
        counts = ask(snapshot, requests.CountBatch, **options)["results"]
        assert counts == [*map(oracle.counted, found)]
        listings = ask(snapshot, requests.PhrasesBatch, limit=ALL, **options)["results"]
        assert [listing["phrases"] for listing in listings] == rows


@settings(max_examples=120)
@given(st.lists(trees, min_size=1, max_size=2), matching, filters)
def test_queries(shardings, trees, matching, where):
    found = [chosen(where).query(tree, **matching) for tree in trees]
    queries = [tree[1] if len(tree) == 2 else oracle.spelled(tree) for tree in trees]
    options = {"queries": queries, "where": where, **matching}
    for snapshot in shardings:
        counts = ask(snapshot, requests.CountBatch, **options)["results"]
        assert counts == [*map(oracle.counted, found)]
        listings = ask(snapshot, requests.PhrasesBatch, limit=ALL, **options)["results"]
        for listing, passages in zip(listings, found, strict=True):
            if matching["match"] == "written":
                expected = [(*key, len(own)) for key, own in oracle.by_spelling(passages).items()]
                assert [*map(spelt_row, listing["phrases"])] == expected
            else:
                assert listing["phrases"] == oracle.listed(passages)


@settings(max_examples=40)
@given(phrases, matching, filters)
def test_passages(shardings, phrase, matching, where):
    found = chosen(where).query(("phrase", phrase), **matching)
    for snapshot in shardings:
        answer = ask(snapshot, requests.Passages, q=phrase, where=where, limit=999, **matching)
        assert [(each["document"]["number"], each["paragraph"]) for each in answer["passages"]] == [
            (paragraph.document, paragraph.number) for paragraph, *_ in found
        ]


@settings(max_examples=60)
@given(
    st.one_of(st.sampled_from(["*", "* *", "* * *"]), phrases, st.tuples(members, members)),
    matching,
    filters,
    st.sampled_from([slice(0, 3), slice(2, 9), slice(0, ALL)]),
)
def test_rows_have_their_commonest_spelling(shardings, asked, matching, where, page):
    if isinstance(asked, str):
        options = {"q": asked}
        found = chosen(where).query(("phrase", asked), **matching)
    else:
        options = {"a": asked[0], "b": asked[1]}
        found = chosen(where).pair(*asked, **matching)
    spellings = oracle.spellings(found)
    expected = [(row["text"], spellings[row["text"], row["order"]]) for row in oracle.listed(found)]
    if "q" in options and matching["match"] == "written":
        groups = oracle.by_spelling(found).items()
        expected = [(text, oracle.spellings(own)[text, "ab"]) for (text, _), own in groups]
    options |= {"offset": page.start, "limit": page.stop - page.start, "where": where, **matching}
    for snapshot in shardings:
        rows = ask(snapshot, requests.Phrases, **options)["phrases"]
        assert [(row["text"], row["written"]) for row in rows] == expected[page]


@pytest.mark.parametrize("query", ["US|us", "*", "* * *"])
def test_written_forms_are_listed_apart_in_a_batch_and_in_little_room(shardings, query):
    groups = oracle.by_spelling(CORPUS.query(("phrase", query), match="written"))
    expected = [(*key, len(own)) for key, own in groups.items()][:5]
    options = {"queries": [query], "match": "written", "limit": 5}
    for snapshot in shardings:
        [listing] = ask(snapshot, requests.PhrasesBatch, group_bytes=2_000, **options)["results"]
        assert listing["distinct"] == len(groups) > 1
        assert [
            (row["text"], row["written"], row["count"]) for row in listing["phrases"]
        ] == expected


@pytest.mark.parametrize("queries", [["* * *"], ["* *s|c * *"], ["* *", "none", "us * * *", "* *"]])
@pytest.mark.parametrize(("offset", "limit"), [(0, 0), (0, 4), (3, 2)])
def test_the_top_rows_come_when_the_phrases_do_not_fit(shardings, queries, offset, limit):
    found = [CORPUS.query(("phrase", query)) for query in queries]
    expected = [(len(passages), oracle.listed(passages)) for passages in found]
    assert sum(len(rows) for _, rows in expected) * 32 > 2 * 2_000
    in_parts = Snapshot(shardings[1].index, EachShardApart(shardings[1].index.shards))
    for snapshot in (*shardings, in_parts):
        options = {"queries": queries, "offset": offset, "limit": limit}
        listings = ask(snapshot, requests.PhrasesBatch, group_bytes=2_000, **options)["results"]
        assert [(each["count"], each["distinct"], each["phrases"]) for each in listings] == [
            (count, len(rows), rows[offset:][:limit]) for count, rows in expected
        ]


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("US", 1),
        ("us", 2),
        ("C++", 1),
        ("C", 2),
        ("$5", 1),
        ("5", 2),
        ("stone wall", 1),
        ("stone, wall", 1),
        ("bird's nest", 2),
        ("bird’s nest?", 1),
    ],
)
def test_written_examples(examples, query, count):
    assert ask(examples, requests.Count, q=query, match="written")["count"] == count


@pytest.mark.parametrize(
    ("where", "problem"),
    [
        (["year"], "not FIELD:VALUE"),
        (["yaer:2000"], "Its fields are genre, source, year"),
        (["year:2001..1999"], "ends before it starts"),
        (["year:2000"] * 257, "where limit"),
    ],
)
def test_a_bad_filter_is_refused(shardings, where, problem):
    with pytest.raises(Refusal, match=problem):
        ask(shardings[0], requests.Count, q="us", where=where)


@pytest.mark.parametrize("batch", [{"pairs": [("us", "c\ud800")]}, {"queries": ["u* \ud800"]}])
def test_half_a_character_cannot_be_matched_as_written(shardings, batch):
    with pytest.raises(Refusal, match="half of a character"):
        ask(shardings[0], requests.CountBatch, match="written", **batch)


@pytest.mark.parametrize("options", [{"match": "written"}, {"where": ["year:2000"]}])
def test_format_1_names_the_upgrade(tmp_path, options):
    snapshot = build(tmp_path, TEXTS[:9], version=1)
    assert "written" not in ask(snapshot, requests.Phrases, q="us|c *s")["phrases"][0]
    with pytest.raises(Refusal, match="searchd upgrade"):
        ask(snapshot, requests.Count, q="us", **options)
