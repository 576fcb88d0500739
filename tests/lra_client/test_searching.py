"""`complete`, `find` and `map`."""

import csv
import io
from itertools import permutations

import numpy as np
import pytest

from lra_client import Client, InputError, Model
from lra_client.files.gaps import read_analogies
from lra_client.suggestions.spelling import changed
from lra_client.tasks.mapping import assignment
from tests.lra_client import toy
from tests.lra_client.conftest import served

CAPITALS = {
    "france": "paris", "japan": "tokyo", "kenya": "nairobi", "peru": "lima", "norway": "oslo",
    "sri lanka": "colombo", "argentina": "buenos aires", "cuba": "havana", "egypt": "cairo",
}  # fmt: skip
VERBS = {"walk": "walked", "jump": "jumped", "stop": "stopped", "carry": "carried", "bake": "baked"}


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    """The toy corpus, with capitals, verbs, and a sentence that a spreadsheet would run."""
    lines = [
        line
        for country, city in CAPITALS.items()
        for line in (
            f"{city.title()} is the capital of {country.title()}.",
            f"The government of {country.title()} sits in {city.title()}.",
            f"Farmers all over {country.title()} export grain.",
            f"The streets and suburbs of {city.title()} are busy.",
        )
    ] * 4
    lines = [f"=1+1 {line} <i>" if "Oslo" in line else line for line in lines]
    lines += [
        s for v, past in VERBS.items() for s in (f"they will {v} today", f"he {past} then")
    ] * 4
    yield from served(tmp_path_factory.mktemp("atlas"), [*toy.TEXTS, "\n".join(lines)])


@pytest.fixture(scope="module")
def model(atlas):
    return Model("hybrid", server=atlas)


def test_a_change_of_spelling_is_adjusted_at_the_join():
    assert all(past in changed(verb, (("open", "opened"),)) for verb, past in VERBS.items())
    assert all(verb in changed(past, (("opened", "open"),)) for verb, past in VERBS.items())
    assert "cars" in changed("car", (("city", "cities"),))
    assert changed("kind", (("happy", "unhappy"),))["unkind"] == 1
    assert changed("walk", (("mason", "stone"),)) == {}


def test_complete_offers_forms_that_never_stand_near_the_word(model):
    assert [model.complete("walk:walked", verb)[0][0] for verb in ("stop", "carry")] == [
        *("stopped", "carried")
    ]
    ranking = model.complete(["france:paris", "japan:tokyo"], "kenya")
    assert ranking[0][0] == "nairobi"
    assert [score for _, score in ranking] == sorted((s for _, s in ranking), reverse=True)
    assert 0.5 < sum(score for _, score in ranking) <= 1.00001
    together = model.completions(
        [(["france:paris", "japan:tokyo"], "kenya:?"), ("france:paris", "?:lima")]
    )
    assert (together[0], together[1][0][0]) == (ranking, "peru")
    assert model.complete("france:paris", "?:lima") == together[1]


@pytest.mark.parametrize(
    "text",
    [
        ": capitals\nFrance Paris Peru Lima\n\n: more\nJapan Tokyo Cuba Havana\n",
        "france paris peru lima\njapan:tokyo::cuba:havana",
        "a,b,c,d\nfrance,paris,peru,lima\njapan,tokyo,cuba,havana",
        "answer,note,C,B,A\nlima,,peru,paris,france\nhavana,x,cuba,tokyo,japan",
        "france\xa0paris\xa0peru\xa0lima\njapan tokyo cuba havana",
        "My analogies\nfrance:paris::peru:lima\njapan : tokyo :: cuba : havana",
        "france:paris peru:lima\njapan:tokyo cuba:havana",
        '{"stem": "france:paris", "choices": ["a:b", "peru:lima"], "answer": 1}\n'
        '{"stem": "japan:tokyo", "choices": ["cuba:havana", "a:b"], "answer": 0}',
    ],
)
def test_every_layout_of_a_file_gives_the_same_analogies(tmp_path, text):
    (tmp_path / "file").write_text(text)
    found = [(str(one), one.answer) for one in read_analogies(tmp_path / "file", None)]
    assert found == [("france:paris::peru:?", "lima"), ("japan:tokyo::cuba:?", "havana")]


def test_complete_takes_a_file(run, atlas, tmp_path):
    (tmp_path / "file").write_text("france:paris japan:tokyo::?:lima\nwalk:walked::bake:baked")
    found = run("complete", "--file", tmp_path / "file", "--json", "--server", atlas).json
    assert [one["results"][0]["word"] for one in found["questions"]] == ["peru", "baked"]
    assert (found["total"], found["graded"], found["first"]) == (2, 1, 1)
    (tmp_path / "file").write_text("walk walked bake baked\nwalk walked")
    assert "line 2" in run("complete", "--file", tmp_path / "file").err


def test_find_gives_whole_terms_with_exact_counts_and_never_pads(model, atlas, caplog):
    found = model.find(["france:paris", "japan:tokyo"], limit=200)
    assert {one.pair.words for one in found[:7]} == set(list(CAPITALS.items())[2:])
    assert f"Found {len(found)} of the 200" in caplog.text
    counts = Client(atlas).count([one.pair for one in found[:7]], min_gap=0, max_gap=16)
    assert [one.count for one in found[:7]] == [one["count"] for one in counts] == [8] * 7
    assert all(w in one.passage["match"].lower() for one in found[:7] for w in one.pair.words)
    assert [one.score for one in found] == sorted((one.score for one in found), reverse=True)


def test_find_obeys_a_fixed_side_and_counter_examples(model):
    assert str(model.find("france:paris", first="Argentina")[0].pair) == "argentina:buenos aires"
    assert str(model.find("france:paris", second="colombo")[0].pair) == "sri lanka:colombo"
    found = model.find(["france:paris", "japan:tokyo"], counter_examples=["cuba:havana"])
    assert "cuba:havana" not in [str(one.pair) for one in found]


def test_find_starts_from_a_named_relation(run, files):
    flags = "--method=hybrid", "--inventory", files / "inventory.toml", "--limit=10", "--json"
    found = run("find", "--relation", "Works", *flags).json["results"]
    pairs = [(a, b.removesuffix("s")) for a, b in (one["pair"] for one in found)]
    assert [pair in toy.PAIRS["works"] for pair in pairs] == [True] * 10
    assert "try works" in run("find", "--relation", "work", *flags).err


def test_a_word_that_the_corpus_lacks_is_named_with_near_spellings(model, caplog):
    assert model.find("france:pariss") == model.complete("france:paris", "kenyya") == []
    assert all(word in caplog.text for word in ("pariss", ": paris", "kenyya", ": kenya"))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["similarity", "masom:stone", "C++:wood"], ["spellings: mason", "'C++' is read as 'c'"]),
        (["explain", "mason:stone", "potter:clai"], ["spellings: clay"]),
        (["find", "france:paris,japan:tokyo", "--not", "peru:limma"], ["spellings: lima"]),
        (["find", "france:paris", "--first", "kenyas"], ["“kenyas” does not occur", "its stem"]),
        (["find", "sri", "lanka:colombo"], ["in quotes"]),
        (["find", "france:paris", "--where", "source:corpus"], ["values of source are 'corpus."]),
    ],
)
def test_a_slip_in_a_command_is_named(run, atlas, arguments, said):
    messages = run(*arguments, "--method=hybrid", "--server", atlas).err
    assert [part for part in said if part not in messages] == []


def test_exported_text_stays_text(run, atlas, tmp_path, model):
    flags = "--method=hybrid", "--server", atlas, "-o", tmp_path / "found.csv"
    printed = run("find", "france:paris", "--first=norway", "--csv", *flags).out
    assert (tmp_path / "found.csv").read_text("utf-8-sig") == printed
    row = next(csv.DictReader(io.StringIO(printed)))
    assert (row["first"], row["second"], row["count"]) == ("norway", "oslo", "8")
    assert row["id"] == Client(atlas).passages(query="oslo")["passages"][0]["document"]["id"]
    assert not row["passage"].startswith("=")
    html = model.find("france:paris", first="norway")._repr_html_()
    assert ("<table>" in html, "&lt;i" in html, "<i>" in html) == (True, True, False)


def random_gains(rng, terms, places):
    gains = rng.normal(size=(terms, terms, places, places))
    return gains + gains.transpose(1, 0, 3, 2)


@pytest.mark.parametrize(("terms", "places"), [(2, 2), (5, 5), (3, 6), (6, 7)])
def test_both_ways_of_assigning_find_the_best_of_all(terms, places):
    for seed in range(3):
        gains = random_gains(np.random.default_rng(seed), terms, places)

        def total(image, gains=gains):
            return sum(gains[i, j, k, m] for i, k in enumerate(image) for j, m in enumerate(image))

        best = list(max(permutations(range(places), terms), key=total))
        assert assignment.enumerated(gains).tolist() == assignment.searched(gains).tolist() == best


def test_the_search_finds_a_mapping_hidden_among_thirty_terms():
    rng = np.random.default_rng(0)
    gains = random_gains(rng, 30, 30)
    hidden = rng.permutation(30)
    terms = np.arange(30)
    gains[terms[:, None], terms, hidden[:, None], hidden] += 2
    assert assignment.assign(gains).tolist() == hidden.tolist()
    assert (assignment.is_exact(9, 9), assignment.is_exact(10, 10)) == (True, False)


def test_map_keeps_relations_and_leaves_spare_terms_over(run, atlas, model):
    flags = "--method=hybrid", "--server", atlas, "--json"
    found = run(
        "map", "--source=Peru,lima,mason,stone,lion", "--target=wood,oslo,carpenter,norway", *flags
    ).json
    assert [(one["source"], one["target"]) for one in found["mapping"]] == [
        *(("peru", "norway"), ("lima", "oslo"), ("mason", "carpenter"), ("stone", "wood")),
        ("lion", None),
    ]
    support = found["mapping"][0]["support"][0]
    assert (support["source"], support["target"]) == (["peru", "lima"], ["norway", "oslo"])
    assert model.map(["peru", "lima"], ["oslo", "cat", "norway"]).unmatched == ("cat",)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: m.map(["a"], ["b", "c"]), "source needs from 2 to 30 terms"),
        (lambda m: m.map(["a", "A"], ["b", "c"]), "'a' twice"),
        (lambda m: m.map("a,b", ["b", "c"]), "one string"),
        (lambda m: m.map(["a", "b"], map(str, range(31))), "from 2 to 30"),
        (lambda m: m.answer("questions.csv"), "read_questions"),
        (lambda m: m.classify([("olive:oil", "source")]), "list of LabelledPair"),
        (lambda m: m.find(), "from 1 to 100 examples"),
        (lambda m: m.find("a:b", first="c", second="d"), "fix one"),
        (lambda m: m.find("a:b", counter_examples="a:b"), "choose one"),
        (lambda m: m.find("a:b", limit=201), "from 1 to 200"),
        (lambda m: m.completions([("a:b", "c:d")]), "a word and a ?"),
    ],
)
def test_a_faulty_question_is_told_its_fault(model, ask, message):
    with pytest.raises(InputError, match=message):
        ask(model)
