"""Keyness, association and intervals equal their definitions, NLTK's and SciPy's."""

import math
from collections import Counter

import pytest
from nltk.metrics import BigramAssocMeasures
from scipy import stats

from searchd.errors import Refusal
from searchd.requests import requests, statistics
from tests import oracle
from tests.indexes import ask, build, fields_of, random_texts

TEXTS = [*random_texts(8, 40), "Don't rare"]
CORPUS = oracle.Corpus(TEXTS)
ALL = 1000


@pytest.fixture(scope="module")
def shardings(tmp_path_factory):
    return [build(tmp_path_factory.mktemp("index"), TEXTS, size) for size in (10**6, 60)]


def words_of(*years):
    own = (p for p in CORPUS.paragraphs if fields_of(p.document).get("year", "") in years)
    return Counter(word for paragraph in own for word in paragraph.words)


def keyness(measure, count, size, other_count, other_size):
    if measure == "log_likelihood":
        rate = (count + other_count) / (size + other_size)
        expected = [rate * size, rate * other_size]
        return stats.power_divergence([count, other_count], expected, lambda_=0).statistic
    if measure == "log_ratio":
        return math.log2((count or 0.5) / size / ((other_count or 0.5) / other_size))
    return (1e6 * count / size + 1) / (1e6 * other_count / other_size + 1)


REFERENCES = [
    ({}, words_of("", "1999", "2000", "2001", "2002")),
    ({"reference": ["year:1999", "year:"]}, words_of("", "1999")),
    (
        {"frequencies": {"A": 40, "a": 2, "Don't": 3, "...": 9, "zinc": 1, "run": 0}},
        Counter(a=42, don=3, t=3, zinc=1),
    ),
]


@pytest.mark.parametrize("measure", ["log_likelihood", "simple_maths", "log_ratio"])
@pytest.mark.parametrize("direction", ["positive", "negative"])
@pytest.mark.parametrize(("reference", "others"), REFERENCES)
def test_keywords_against_each_kind_of_reference(shardings, measure, direction, reference, others):
    own = words_of("1998")
    sign = 1 if direction == "positive" else -1
    rows = []
    for word in sorted((own | others).keys() - {"b"}):
        counts = own[word], own.total(), others[word], others.total()
        is_key = sign * (own[word] * others.total() - others[word] * own.total()) > 0
        if is_key and (own if sign > 0 else others)[word] >= 2:
            scores = {
                "score": keyness(measure, *counts),
                "log_ratio": keyness("log_ratio", *counts),
            }
            rows.append({"word": word, "count": own[word], "other_count": others[word], **scores})
    rows.sort(
        key=lambda row: round(row["score"], 6) * (-1 if measure == "log_likelihood" else -sign)
    )
    assert rows
    options = {"where": "year:1998", "measure": measure, "direction": direction, "min_count": 2}
    for snapshot in shardings:
        answer = ask(snapshot, statistics.KeywordsAgainstList, stop="B", **options, **reference)
        assert answer["keywords"] == [pytest.approx(row, abs=1e-6) for row in rows]
        assert (answer["words"], answer["other_words"]) == (own.total(), others.total())


def test_a_list_that_was_cut_keeps_the_size_of_its_corpus(shardings):
    def against(**options):
        return ask(shardings[0], statistics.KeywordsAgainstList, **options)

    answer = against(frequencies={"a": 30, "b": 1}, reference_words=500)
    assert (answer["words"], answer["other_words"]) == (shardings[0].index.manifest.words, 500)
    assert "lack its corpus's rarer words" in answer["notes"][0]
    assert against(frequencies="#Word Tokens: 500\n1\t30\ta\n2\t1\tb") == answer
    assert "notes" not in against(frequencies={"a": 30, "b": 1})
    for options, cause in [
        ({"frequencies": {"a": 30}, "reference_words": 20}, "the list alone has 30"),
        ({"frequencies": {"a": 10**30}}, "add up to more than"),
        ({"frequencies": {"!": 3}}, "holds no words"),
        ({"reference": "year:1066"}, "holds no words"),
    ]:
        with pytest.raises(Refusal, match=cause):
            against(**options)


@pytest.mark.parametrize("sort", ["t_score", "mi3", "log_likelihood"])
@pytest.mark.parametrize(
    ("subject", "passages"),
    [
        ({"word": "runner"}, CORPUS.query(("phrase", "runner"))),
        ({"q": "c*é *"}, CORPUS.query(("phrase", "c*é *"))),
        ({"a": "café", "b": "b", "max_gap": 1}, CORPUS.pair("café", "b", max_gap=1)),
    ],
)
def test_collocates_of_a_word_a_query_and_a_pair(shardings, sort, subject, passages):
    frequencies = Counter(word for paragraph in CORPUS.paragraphs for word in paragraph.words)
    near = Counter(
        word
        for paragraph, start, end, _ in passages
        for word in paragraph.words[max(start - 2, 0) : start] + paragraph.words[end + 1 : end + 3]
    )
    expected = {}
    for word in near.keys() - {"a", "run"}:
        size = frequencies.total()
        table = near[word], (near.total(), frequencies[word]), size
        chance = near.total() * frequencies[word] / size
        expected[word] = {
            "count": near[word],
            "expected": chance,
            "t_score": BigramAssocMeasures.student_t(*table),
            "mi3": math.log2(BigramAssocMeasures.mi_like(*table) * size),
            "log_likelihood": math.copysign(
                BigramAssocMeasures.likelihood_ratio(*table), near[word] - chance
            ),
        }
    assert len(expected) > 3
    for snapshot in shardings:
        answer = ask(snapshot, requests.Collocates, window=2, sort=sort, stop="A, run", **subject)
        rows = answer["collocates"]
        assert (answer["frequency"], len(rows)) == (len(passages), len(expected))
        assert rows == sorted(rows, key=lambda row: (-row[sort], row["word"]))
        for row in rows:
            own = expected[row["word"]]
            assert {name: row[name] for name in own} == pytest.approx(own, abs=1e-8)
        behind = ask(snapshot, requests.Passages, window=2, collocate=row["word"], **subject)
        assert behind["count"] == row["count"]


def test_windows_that_overlap_still_give_every_measure(shardings):
    [answer] = ask(shardings[0], requests.CollocatesBatch, queries=["*"], window=17)["results"]
    assert any(row["count"] > row["frequency"] for row in answer["collocates"])
    assert None not in {value for row in answer["collocates"] for value in row.values()}


@pytest.mark.parametrize("query", ["a", "rare", "absent", "*"])
def test_a_rate_has_wilsons_interval(shardings, query):
    answer = ask(shardings[1], statistics.Frequency, q=query, by="year")
    for rate in (answer, *answer["groups"]):
        interval = stats.binomtest(rate["count"], rate["words"]).proportion_ci(method="wilson")
        own = rate["per_million_low"], rate["per_million_high"]
        assert own == pytest.approx((1e6 * interval.low, 1e6 * interval.high))
    frequent = ask(shardings[1], statistics.Frequency, q=query, by="year", min_count=25)
    assert frequent["groups"] == [group for group in answer["groups"] if group["count"] >= 25]


def test_passages_that_outnumber_the_words_have_an_interval_too(tmp_path):
    answer = ask(build(tmp_path, ["a b " * 20]), statistics.Frequency, a="a", b="b", max_gap=9)
    assert 1e6 < answer["per_million_low"] < answer["per_million"]
    assert answer["per_million_high"] == pytest.approx(answer["per_million"])


def test_a_concordance_shows_whole_sentences(shardings, tmp_path):
    passages = CORPUS.query(("phrase", "b *"))
    answer = ask(shardings[1], requests.Passages, q="b *", context="sentence", limit=ALL)
    for shown, (paragraph, start, end, _) in zip(answer["passages"], passages, strict=True):
        [first] = (sentence[0] for sentence in paragraph.sentences if start in sentence)
        [last] = (sentence[-1] for sentence in paragraph.sentences if end in sentence)
        assert oracle.words_of(shown["left"]) == paragraph.words[first:start]
        assert oracle.words_of(shown["right"]) == paragraph.words[end + 1 : last + 1]
    quoted = build(tmp_path, ['He left. "Mr. Poe cut the stone!" (Then rain fell.) End'])
    [shown] = ask(quoted, requests.Passages, q="cut", context="sentence")["passages"]
    assert (shown["left"], shown["right"]) == ('"Mr. Poe ', ' the stone!"')
