"""What an index's language decides when it is built and changed. The texts are model-written."""

import pytest
import Stemmer
from hypothesis import given
from hypothesis import strategies as st
from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

from corpus_tools import Document
from indexer.building.batches import Recipe, cut_batches
from indexer.building.build import Mode, merge_shards
from indexer.building.language_check import LanguageCheck
from indexer.building.upgrade import upgrade_index
from indexer.errors import IndexFault
from indexer.text import model as text
from indexer.text.language.collation import collation_of
from indexer.text.language.table import find_language, languages
from indexer.text.model import MODEL, model_of
from indexer.text.tokenise import tokenise
from searchd.requests import requests
from tests.indexes import ask, build, job, reopen

GERMAN = "Die Kinder spielten am Abend vor den alten Häusern, bis es im Dorf dunkel wurde."
CHINESE = "我们在大学研究生命的起源。他们喜欢喝茶，也喜欢读书！"
ENGLISH = "The children played in front of the old houses until it grew dark in the village."

_PIECES = [
    *("研究", "生命", "大学", "的", "東京", "ました", "カタカナ", "ｶﾞ"),
    *("น้ำ", "ทำงาน", "ก่อน", "ສະບາຍ", "ខ្មែរ"),
    *"ー々𠮷aIİı7１ 。，！?\u00ad\u2060\u0301\u0345\u0e31\u0ec9ß½",
]


def count(snapshot, q, **options):
    return ask(snapshot, requests.Count, q=q, **options)["count"]


def test_the_table_names_what_the_libraries_have():
    assert {each.simplemma for each in languages().values()} <= {"", *SUPPORTED_LANGUAGES}
    named = {each.snowball for each in languages().values()}
    assert set(Stemmer.algorithms()) - named <= {"porter", "dutch_porter"}


def test_a_language_is_found_as_people_name_it():
    assert {find_language(name).code for name in ("de", "DE", "de-AT", "de_DE", "German")} == {"de"}
    with pytest.raises(IndexFault, match="no such language"):
        find_language("klingon")


@given(st.lists(st.sampled_from(_PIECES), max_size=20).map("".join), st.sampled_from(["zh", "tr"]))
def test_a_text_and_a_query_are_cut_alike(line, language):
    model = model_of(language)
    tokens = tokenise(f"{line}\n".encode(), model)
    words = [tokens.words[word] for word in tokens.ids if word]
    assert words == model.split_words(line)
    assert len(model.word_spans(line)) == len(words)
    assert all(model.split_words(word) == [word] for word in words)


@pytest.mark.parametrize(
    ("language", "line", "words"),
    [
        ("zh", "我们喜欢Python和茶。", "我们 喜欢 python 和 茶"),
        ("ja", "東京の図書館", "東京 の 図書館"),
        ("th", "ฉันไปโรงเรียน", "ฉัน ไป โรงเรียน"),
        ("tr", "ISPARTA İzmir", "ısparta izmir"),
        ("en", "ISPARTA İzmir 我们喜欢", "isparta izmir 我们喜欢"),
    ],
)
def test_words(language, line, words):
    assert model_of(language).split_words(line) == words.split()


@pytest.mark.parametrize(
    ("language", "line", "sentences"),
    [
        ("de", "Am 3. Mai kam Hr. Roth bzw. Frau Roth. Es war 1990. Dann nie.", 3),
        ("en", "Am 3. Mai kam Hr. Roth bzw. Frau Roth. Es war 1990. Dann nie.", 6),
        ("de", "Er backt z. B. Brot, d. h. Laibe. Gut.", 2),
        ("el", "Ποιος ήρθε; Ο κ. Νίκος; Ναι.", 3),
        ("hi", "वह घर गया। वह सो गया।", 2),
        ("zh", "你好！你是谁？我是学生。", 3),
    ],
)
def test_sentences(language, line, sentences):
    assert tokenise(f"{line}\n".encode(), model_of(language)).sentence_starts.sum() == sentences


@pytest.mark.parametrize(
    ("language", "ordered"),
    [
        ("en", "cote coté côte cotes eclair éclair éclairs figs œuf zoo"),
        ("de", "apfel äpfel bär zug"),
        ("sv", "apa zon åka äta öga"),
        ("es", "nube ñandú oso"),
        ("cs", "cukr čaj hrad chata jaro"),
        ("tr", "hız ılık iğne"),
        ("ru", "еда ёж жук иней йод кот"),
    ],
)
def test_dictionary_order(language, ordered):
    words = ordered.split()
    keys = collation_of(languages()[language]).keys(words)
    assert keys == sorted(set(keys))


def test_a_german_plural_is_not_taken_for_a_verb():
    words = ["freunde", "freunden", "fälle", "fragen", "fragte", "waren"]
    assert model_of("de").lemmas(words) == ["freund", "freund", "fall", "fragen", "fragen", "sein"]


def test_english_lemmas():
    words = ["went", "gone", "playing", "francs", "france", "mice", "zzyzxes"]
    assert MODEL.lemmas(words) == ["go", "go", "play", "franc", "france", "mouse", "zzyzxes"]


@pytest.mark.parametrize(
    ("own", "texts", "found"),
    [
        ("en", [GERMAN], "de"),
        ("en", [CHINESE] * 2_000, "zh"),
        ("de", [ENGLISH] * 9, "en"),
        ("de", [GERMAN], None),
        ("en", [ENGLISH] * 90 + [GERMAN] * 10, None),
        ("en", ["Der Wolf"], None),
    ],
)
def test_another_language_is_noticed(own, texts, found):
    check = LanguageCheck()
    documents = (Document("", "", "", (each,)) for each in texts)
    for _ in check.watch(cut_batches(documents, 500, Recipe.of())):
        pass
    assert check.other_language(languages()[own]) == languages().get(found)


def test_an_index_keeps_its_language(tmp_path):
    build(tmp_path, [GERMAN], language="de")
    assert count(build(tmp_path, ["Ein Haus."], mode=Mode.APPEND), "Haus") == 2
    with pytest.raises(IndexFault, match="--text-language fr"):
        build(tmp_path, ["Une maison."], mode=Mode.APPEND, language="fr")
    assert len(merge_shards(job(tmp_path)).shards) == 1
    assert count(reopen(tmp_path), "Haus") == 2
    assert upgrade_index(job(tmp_path)) is None


def test_upgrade_changes_the_language(tmp_path):
    assert count(build(tmp_path, [CHINESE]), "喜欢") == 0
    upgrade_index(job(tmp_path, language="zh"))
    snapshot = reopen(tmp_path)
    assert count(snapshot, "喜欢") == 2
    assert snapshot.index.shards[0].text.lines(0, 1) == [CHINESE]


def test_another_segmenter_is_refused_until_an_upgrade(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(text, "segmenter_identity", lambda: "icu-1")
        patch.setattr("indexer.folder.index.segmenter_identity", lambda: "icu-1")
        build(tmp_path, [CHINESE], language="zh")
    with pytest.raises(IndexFault, match=r"cut by icu-1.*searchd upgrade"):
        reopen(tmp_path)
    upgrade_index(job(tmp_path))
    assert count(reopen(tmp_path), "喜欢") == 2
