"""Tagging plain text, and what becomes of annotations when an index changes."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus_tools import Document
from indexer.building.build import Mode, merge_shards
from indexer.building.upgrade import upgrade_index
from indexer.errors import IndexFault
from indexer.tagging import network, pipelines
from indexer.tagging.cutting import cut_chunk, cut_simple
from indexer.tagging.english import tag_english
from indexer.tagging.lemmas import lemmas_of
from indexer.tagging.taggers import BUILT_IN
from indexer.text.model import MODEL
from searchd.requests import requests
from tests.indexes import ask, build, job, lines, reopen
from tests.searchd.cql import twin

TEXTS = [
    "The masons didn't cut the larger stones. They went home, and slept.",
    "Water boils quickly.\nShe waters her plants in Paris.",
    "* * *",
    "\"I can't,\" said Dr. Brown's children.",
]


def documents(texts, first=0):
    numbered = enumerate(texts, first)
    return [Document(f"d{n}", "", "", tuple(text.split("\n"))) for n, text in numbered]


def tagged(snapshot, cql="<s> []+ </s> within <s/>", show="lemma,pos"):
    page = ask(snapshot, requests.Passages, cql=cql, show=show, limit=1000)
    matches = (passage["tokens"]["match"] for passage in page["passages"])
    return [" ".join("/".join(token.values()) for token in match) for match in matches]


@pytest.mark.parametrize(
    "tokens",
    [
        "ca n't",
        "would n’t ’ve",
        "Bo 's .",
        "boys '",
        "can not",
        "( well - known )",
        "e-mail ,",
        "U.S.",
        "Mr.",
        "$ 1,200.50",
        "12 %",
        "10 km",
        "ann@mill.test .",
        "http://mill.test/a?b=c )",
        "what ?!",
        ":-)",
    ],
)
def test_tokens_are_cut_as_in_universal_dependencies(tokens):
    chunk = tokens.replace(" ", "")
    assert [chunk[start:stop] for start, stop in cut_chunk(chunk)] == tokens.split()


def test_the_quick_way_to_cut_agrees():
    words = ["stone", "Mr", "etc", "re", "cannot", "I", "US", "12", "pdf", "km", "www"]
    middles = [*words, *map("-".join, product(words, words))]
    chunks = map("".join, product(["", "(", '"'], middles, ["", ")", '"'], ["", *".,;:"]))
    cut = {chunk: tokens for chunk in chunks if (tokens := cut_simple(chunk))}
    assert len(cut) > 1000
    assert cut == {chunk: [chunk[slice(*span)] for span in cut_chunk(chunk)] for chunk in cut}


def test_a_lemma_follows_the_tag():
    said = """thought/VERB/think thought/NOUN/thought building/VERB/build building/NOUN/building
        Leaves/NOUN/leaf leaves/VERB/leave saw/VERB/see saw/NOUN/saw singing/VERB/sing
        news/NOUN/news women/NOUN/woman better/ADJ/good Larger/ADJ/large French/ADJ/French
        Wales/PROPN/Wales"""
    words, tags, lemmas = zip(*(token.split("/") for token in said.split()), strict=True)
    assert lemmas_of(words, tags) == [*lemmas]


def test_the_built_in_tagger(tmp_path):
    snapshot = twin.index(tmp_path, documents(TEXTS), tagger=BUILT_IN)
    assert tagged(snapshot)[:4] == [
        "The/the/DET masons/mason/NOUN did/do/AUX n't/not/PART cut/cut/VERB the/the/DET "
        "larger/large/ADJ stones/stone/NOUN ././PUNCT",
        "They/they/PRON went/go/VERB home/home/ADV ,/,/PUNCT and/and/CCONJ slept/sleep/VERB "
        "././PUNCT",
        "Water/water/NOUN boils/boil/VERB quickly/quickly/ADV ././PUNCT",
        "She/she/PRON waters/water/VERB her/her/PRON plants/plant/NOUN in/in/ADP "
        "Paris/Paris/PROPN ././PUNCT",
    ]


def tokens_of(paragraphs):
    text = "".join(f"{paragraph}\n" for paragraph in paragraphs).encode()
    annotation = tag_english(text, MODEL, network.read_network())
    return [annotation.types[number] for number in annotation.type_ids if number]


@settings(max_examples=60)
@given(st.lists(lines.filter(str.strip) | st.sampled_from(TEXTS[::3]), min_size=1, max_size=3))
def test_no_character_is_lost_and_paragraphs_are_tagged_alone(paragraphs):
    together = tokens_of(paragraphs)
    assert together == [token for paragraph in paragraphs for token in tokens_of([paragraph])]
    assert "".join("".join(t.word for t in together).split()) == "".join(
        "".join(paragraphs).split()
    )


def test_the_kernels_equal_the_network_in_whole_numbers(monkeypatch):
    monkeypatch.setattr(network, "_TOKENS_A_PRODUCT", 5)
    net = network.read_network()
    words = ["", *TEXTS[0].split()]
    rows = net.table[network.feature_rows(words, len(net.table))]
    vectors = rows.sum(axis=1).clip(-network.LARGEST, network.LARGEST)
    order = np.array([0, *np.random.default_rng(0).integers(1, len(words), 40), 0], np.uint32)
    padded = np.pad(order, network.REACH)
    windows = [vectors[padded[at : at + 2 * network.REACH + 1]].ravel() for at in range(len(order))]
    sums = np.array(windows) @ net.hidden.astype(int) + net.hidden_bias.astype(int)
    hidden = np.floor(sums * float(net.hidden_step[0])).clip(0, network.LARGEST_HIDDEN)
    after, own, before = np.hsplit(hidden * (order > 0)[:, None] @ net.scores, 3)
    expected = (after[:-2] + own[1:-1] + before[2:] + net.score_bias).argmax(axis=1)
    assert net.tag(net.vectors(words), order)[1:-1].tolist() == expected.tolist()


def test_appends_are_tagged_too_and_a_merge_changes_nothing(tmp_path):
    annotated, _ = twin.random_corpus(2, 5)
    plain = documents(TEXTS, 10)
    whole = twin.index(tmp_path / "whole", plain + annotated, tagger=BUILT_IN)
    assert ask(whole, requests.Count, cql='[word="le" & xpos="D2"]')["count"] > 0
    twin.index(tmp_path / "grown", plain[:2], 5, tagger=BUILT_IN)
    grown = twin.index(tmp_path / "grown", plain[2:] + annotated, 5, Mode.APPEND)
    assert tagged(grown) == tagged(whole)
    assert len(merge_shards(job(tmp_path / "grown", ranked=False)).shards) == 1
    assert tagged(reopen(tmp_path / "grown")) == tagged(whole)


def test_an_upgrade_tags_what_is_bare_and_keeps_the_rest(tmp_path):
    mixed, _ = twin.random_corpus(2, 5)
    before = tagged(twin.index(tmp_path / "mixed", mixed, 50))
    upgrade_index(job(tmp_path / "mixed"))
    assert tagged(reopen(tmp_path / "mixed")) == before
    tagging = replace(job(tmp_path / "mixed"), tagger=BUILT_IN)
    upgrade_index(tagging)
    after = tagged(reopen(tmp_path / "mixed"))
    assert after == tagged(twin.index(tmp_path / "fresh", mixed, tagger=BUILT_IN)) != before
    assert upgrade_index(tagging) is None

    build(tmp_path / "old", TEXTS, version=2)
    upgrade_index(replace(tagging, folder=tmp_path / "old"))
    assert tagged(reopen(tmp_path / "old"), '[lemma="go"]') == ["went/go/VERB"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tagger": BUILT_IN, "language": "de"}, "for English.*spacy:NAME"),
        ({"tagger": "brill"}, "no tagger 'brill'"),
        ({"tagger": "spacy:no_such_pipeline"}, "spaCy"),
    ],
)
def test_a_tagger_that_cannot_be_had_is_refused(tmp_path, options, cause):
    with pytest.raises(IndexFault, match=cause):
        twin.index(tmp_path, documents(TEXTS), **options)


def test_a_spacy_pipeline(tmp_path, monkeypatch):
    spacy = pytest.importorskip("spacy")
    pipeline = spacy.blank("de")
    ruler = pipeline.add_pipe("attribute_ruler")
    plural = {"POS": "NOUN", "TAG": "NN", "LEMMA": "Haus", "MORPH": "Number=Plur"}
    ruler.add([[{"LOWER": "häuser"}]], plural)
    ruler.add([[{"LOWER": "alte"}]], {"POS": "ADJ", "TAG": "ADJA", "LEMMA": "alt"})
    pipeline.to_disk(tmp_path / "de")
    monkeypatch.setattr(pipelines, "_LONGEST_PIECE", 30)
    texts = ["Alte  Häuser stehen hier. Sie sind alte. Häuser auch.\nZwei", "alte Häuser"]
    tagger = f"spacy:{tmp_path / 'de'}"
    snapshot = twin.index(tmp_path / "index", documents(texts), tagger=tagger, language="de")
    assert snapshot.index.manifest.tagger.startswith(f"{tagger} (version")
    assert tagged(snapshot, '[pos="ADJ"] [lemma="Haus"]', "xpos,feats") == [
        "Alte/ADJA/ Häuser/NN/Number=Plur",
        "alte/ADJA/ Häuser/NN/Number=Plur",
    ]
    assert tagged(snapshot, "<s> []", "word") == ["Alte", "Sie", "Häuser", "Zwei", "alte"]
