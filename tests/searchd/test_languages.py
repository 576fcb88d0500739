"""Queries on indexes in other languages than English. The texts are model-written."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpus_tools import ReadOptions, Report, find_sources, read_documents
from indexer.text.model import model_of
from searchd.requests import requests
from searchd.requests.ranking import Search
from tests.indexes import ask, build

CHINESE = [
    "我们在大学研究生命的起源。他们喜欢喝茶，也喜欢读书！",
    "大学生喜欢Python和绿茶。研究生在图书馆读书。",
    "東京の図書館で本を読みました。ฉันดื่มน้ำก่อนไปทำงาน",
]


def count(snapshot, q, **options):
    return ask(snapshot, requests.Count, q=q, **options)["count"]


@pytest.fixture(scope="module", params=[10**7, 1])
def chinese(request, tmp_path_factory):
    return build(tmp_path_factory.mktemp("zh"), CHINESE, request.param, language="zh")


def test_a_query_is_cut_as_the_text_was(chinese):
    assert count(chinese, "喜欢") == 3
    assert count(chinese, "喜欢喝茶") == count(chinese, "喜欢喝茶", match="written") == 1
    assert count(chinese, '("喜欢" .. "读书") < <sentence>') == 1
    assert ask(chinese, requests.Count, a="研究生命", b="起源")["count"] == 1
    [passage] = ask(chinese, requests.Passages, q="喜欢python", context=1)["passages"]
    assert (passage["match"], passage["right"][0]) == ("喜欢Python", "和")
    [hit] = ask(chinese, Search, q="生命的起源是什么？")["hits"]
    assert [hit["text"][slice(*span)] for span in hit["highlights"]] == ["生命", "的", "起源"]


def test_every_listed_word_is_found_as_often_as_it_is_listed(chinese):
    for row in ask(chinese, requests.Phrases, q="*")["phrases"]:
        assert count(chinese, row["text"]) == row["count"]


@given(st.sampled_from(CHINESE), st.integers(0, 30), st.integers(2, 6))
def test_any_run_of_the_text_is_found_or_gets_a_note(chinese, line, start, length):
    run = line[start : start + length]
    if run.isalpha() and not any(map(str.isascii, run)):
        answer = ask(chinese, requests.Count, q=run)
        assert answer["count"] >= "".join(CHINESE).count(run) or answer["notes"]


def test_the_note_offers_a_query_that_finds_the_other_cuts(chinese):
    assert model_of("zh").split_words("研究生命") == ["研究", "生命"]
    [note] = ask(chinese, requests.Count, q="究生", match="exact")["notes"][-1:]
    assert count(chinese, note.partition("search for ")[2]) == "".join(CHINESE).count("究生")
    assert "notes" not in ask(chinese, requests.Count, q="喜欢")


def test_an_index_that_does_not_cut_chinese_says_so(tmp_path):
    answer = ask(build(tmp_path, CHINESE), requests.Count, q="喜欢")
    assert "--text-language zh" in answer["notes"][-1]


def test_german_stems_and_lemmas(tmp_path):
    snapshot = build(tmp_path, ["Er ging ins Haus. Wir gehen zu den Häusern."], language="de")
    assert count(snapshot, "Häuser") == count(snapshot, "Häuser", match="lemma") == 2
    assert (count(snapshot, "gehen"), count(snapshot, "gehen", match="lemma")) == (1, 2)


def test_turkish_has_two_kinds_of_i(tmp_path):
    snapshot = build(tmp_path, ["SIR sır Sır sir SİR"], language="tr")
    counts = [count(snapshot, word, match="exact") for word in ("SIR", "sır", "sir", "SİR")]
    assert counts == [3, 3, 2, 2]
    assert count(snapshot, "sir", match="exact", accents="ignore") == 5


@pytest.mark.parametrize(
    ("language", "ordered"),
    [("en", "dates eclairs éclairs figs"), ("sv", "zon åka äpple"), ("cs", "čaj hrad chata jaro")],
)
def test_lines_are_sorted_as_a_dictionary_is(tmp_path, language, ordered):
    texts = [f"x {word}" for word in reversed(ordered.split())]
    snapshot = build(tmp_path, texts, 4, ranked=False, language=language)
    passages = ask(snapshot, requests.Passages, q="x", sort="right")["passages"]
    assert [passage["right"].strip() for passage in passages] == ordered.split()


def test_a_treebank_keeps_its_own_word_bounds(tmp_path):
    rows = (
        f"{n}\t{form}" + "\t_" * 7 + "\tSpaceAfter=No\n"
        for n, form in enumerate(["我", "喜欢", "茶"], 1)
    )
    (tmp_path / "zh.conllu").write_text("".join(rows))
    sources = find_sources([str(tmp_path / "zh.conllu")])
    [(_, document)] = read_documents(sources, ReadOptions(), Report(), 1)
    assert model_of("en").split_words(document.paragraphs[0]) == ["我", "喜欢", "茶"]
