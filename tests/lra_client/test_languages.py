"""The client on an index in German: the toy corpus, with German phrases and capitalised nouns."""

import random

import pytest

from lra_client import Client, InputError, Model
from lra_client.data.language import ENGLISH, Language
from lra_client.remote.corpus import Corpus
from tests.lra_client import toy
from tests.lra_client.conftest import needs_wordnet, served

TEMPLATES = {
    "works": ["der {a} arbeitet mit {b}", "ein {a} formt den {b}", "das {b} schneidet ein {a}"],
    "kind": ["der {a} ist ein {b}", "ein {b} wie der {a}", "das {a} und andere {b}"],
    "part": ["der {a} des {b}", "ein {b} hat einen {a}", "das {b} ohne seinen {a}"],
    "home": ["der {a} wohnt im {b}", "ein {b} schützt den {a}", "das {a} aus dem {b}"],
}
WORKS = [f"{a}:{b}" for a, b in toy.PAIRS["works"][3:]]


def lines():
    rng = random.Random(3)
    for relation, pairs in toy.PAIRS.items():
        for a, b in pairs:
            for _ in range(24):
                partner = b if rng.random() < 0.85 else rng.choice(pairs)[1]
                inflected = partner.title() + rng.choice(["", "", "ern"])
                yield rng.choice(TEMPLATES[relation]).format(a=a.title(), b=inflected)


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("german")
    yield from served(folder, ["\n".join(lines())], "--text-language", "de")


def test_the_client_stems_as_the_index_does(client):
    language = Corpus(client).language
    assert language.code == "de"
    assert language.stem("häuser") == language.stem("haus") != ENGLISH.stem("häuser")
    assert Language("uk", "simplemma-uk-2.0.0").stem("книги") == "книга"


def test_nouns_are_not_taken_for_names(client):
    corpus = Corpus(client)
    [similar] = corpus.similar(["mason"], 5)
    assert len(similar) == 5
    assert all(map(corpus.language.is_usual, similar))


def test_words_of_other_scripts_can_be_alternates():
    usual = Language("zh", "none").is_usual
    assert all(map(usual, ["大学", "학교", "किताब", "หนังสือ", "بيت"]))
    assert not any(map(usual, ["的", "して", "1990", "km"]))


@pytest.mark.parametrize("method", ["lra", "hybrid"])
def test_analogies_are_answered(url, method):
    with Client(url) as client:
        result = Model(method, server=client).answer(toy.QUESTIONS)
    assert result.correct >= 0.9 * len(toy.QUESTIONS)


def test_complete_and_find_choose_a_method_that_knows_no_english(run):
    given, wanted = WORKS[5].split(":")
    done = run("complete", WORKS[0], f"{given}:?")
    assert done.status == 0, done.err
    assert wanted in "".join(done.out.splitlines()[:4])
    found = run("find", *WORKS[:4], "--limit", 5, "--json").json["results"]
    pairs = [f"{one['pair'][0]}:{one['pair'][1].removesuffix('ern')}" for one in found]
    assert len(set(pairs) & set(WORKS)) >= 4


@pytest.mark.parametrize(
    "arguments",
    [
        ["similarity", WORKS[0], WORKS[1], "--method", "vsm"],
        pytest.param(["similarity", *WORKS[:2], "--method", "ensemble"], marks=needs_wordnet),
        ["similarity", WORKS[0], WORKS[1], "--method", "wordnet-lin"],
        ["relation", WORKS[0]],
    ],
)
def test_what_needs_english_says_so(run, url, arguments):
    done = run(*arguments, "--server", url)
    assert done.status == 1
    assert "knows only English, and the index has the language de" in done.err


def test_relations_are_named_from_the_users_inventory(run, files):
    [named] = run("relation", WORKS[0], "--inventory", files / "inventory.toml", "--json").json[
        "results"
    ]
    assert named["relations"][0]["name"] == "works"


def test_forms_of_a_word(client):
    word = toy.PAIRS["works"][3][1]
    assert [form["word"] for form in client.forms(word)] == [word, f"{word}ern"]
    with pytest.raises(InputError, match="not one word"):
        client.forms("der mason")


def test_extract_says_that_its_reader_knows_only_english(client):
    found = Model(server=client).extract(WORKS[:3], read=2_000, encoder="none")
    assert any("fitted on English alone" in note for note in found.notes)
