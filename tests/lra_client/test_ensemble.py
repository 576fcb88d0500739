"""The ensemble, the inventory that it learns, and naming a relation."""

import json
import pickle
import re
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

from fitting.inventory import labelled_pairs, pair_key, without
from lra_client import InputError, Model, Pair, Question, Settings
from lra_client.inventory.relations import BUILT_IN, read_inventory
from lra_client.measures.ensemble.measure import Ensemble
from lra_client.remote.corpus import Corpus
from tests.lra_client import toy
from tests.lra_client.conftest import needs_wordnet

ROOT = Path(__file__).parents[2]
EVAL = ROOT.parent / "shared" / "eval"
FAMILIES = {
    *("class-inclusion", "part-whole", "similar", "contrast", "attribute", "non-attribute"),
    *("case-relation", "cause-purpose", "space-time", "reference", "word-form", "fact"),
}
PAIRS = [Pair(*pair) for pairs in toy.PAIRS.values() for pair in pairs[:3]]


@pytest.fixture(scope="module")
def model(url, files):
    return Model("ensemble", server=url, settings=Settings(inventory=files / "inventory.toml"))


def test_the_built_in_inventory_covers_every_family():
    inventory = read_inventory(BUILT_IN)
    assert {relation.family for relation in inventory} == FAMILIES
    assert min(len(relation.pairs) for relation in inventory) >= 30
    pairs = [frozenset(pair) for relation in inventory for pair in relation.pairs]
    assert len(set(pairs)) == len(pairs)


@pytest.mark.skipif(not EVAL.is_dir(), reason="the labelled data is not beside the checkout")
def test_the_inventory_has_no_pair_of_the_labelled_data():
    taken = set(map(pair_key, labelled_pairs(EVAL)))
    assert len(taken) > 10_000
    assert [p for one in read_inventory(BUILT_IN) for p in one.pairs if pair_key(p) in taken] == []


def test_the_check_removes_other_forms_and_either_order():
    text = 'pairs = """\nstones:mason, walk:walked\nwalk:walking, ice cream:cone\n"""\n'
    taken = {pair_key(("Mason", "stone")), pair_key(("walk", "walked"))}
    assert without(text, taken) == 'pairs = """\nwalk:walking, ice cream:cone\n"""\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[a]\npairs = "a:b, c:d, e:f"', "give from 2 to 1,000 relations, not 1"),
        ('[a]\npairs = "a:b, c:d"\n[b]\npairs = "a:b, c:d, e:f"', "'a' has 2 of the 3"),
        ('[a]\npairs = "a:b, c, e:f"', "under 'a'.*not a pair"),
        ('[a]\npairs = "a:b"\nfamly = "x"', "no key 'famly'"),
        ('[a]\npairs = "a:b"\nsymmetric = "no"', "symmetric cannot be"),
        ('[a]\npairs = "a:b', "not TOML"),
        ('pairs = "a:b"', "outside any relation"),
        ("a,b\nc,d", "no label"),
    ],
)
def test_a_faulty_inventory_is_told_its_fault(tmp_path, text, message):
    (tmp_path / "mine").write_text(text)
    with pytest.raises(InputError, match=message):
        read_inventory(tmp_path / "mine")


def test_a_table_of_labelled_pairs_is_an_inventory(files):
    found = read_inventory(files / "pairs.csv")
    assert [(one.name, one.family, len(one.pairs)) for one in found] == [
        (name, toy.GROUPS[name], 12) for name in toy.PAIRS
    ]


@needs_wordnet
def test_profiles_are_plain_ridge_regression_on_every_pair_and_its_reversal(client, files):
    profiler = Ensemble(Corpus(client), Settings(inventory=files / "inventory.toml")).profiler
    taught = [(pair, number) for number, one in enumerate(profiler.inventory) for pair in one.pairs]
    taught += [(pair[::-1], number + 4) for pair, number in taught]
    asked = [pair.words for pair in PAIRS] + [("walk", "walked"), ("stone", "mason")]
    points = profiler.points(profiler.evidence([*asked, *(pair for pair, _ in taught)]))
    links = (
        own[:, np.unique(own.indices)].toarray() for own in (points.even_links, points.odd_links)
    )
    rows = np.hstack([points.even, points.odd, *links]).astype(float) / 1024
    squares = np.square(rows).sum(axis=1)
    kernel = np.exp(rows @ rows.T - (squares[:, None] + squares) / 2)[:, len(asked) :]
    known = kernel[len(asked) :]
    targets = np.eye(8)[[number for _, number in taught]]
    expected = kernel[: len(asked)] @ np.linalg.solve(known + 0.15 * np.eye(len(known)), targets)
    np.testing.assert_allclose(profiler.profiles(profiler.evidence(asked)), expected, atol=2e-3)


@needs_wordnet
def test_scores_are_calibrated_symmetric_and_free_of_their_batch(model, url):
    left, right = zip(*product(PAIRS, repeat=2), strict=True)
    scores = model.similarities(left, right).reshape(12, 12)
    same = np.arange(12)[:, None] // 3 == np.arange(12) // 3
    assert np.array_equal(scores, scores.T)
    assert scores.diagonal().min() > 0.95
    assert np.median(scores[same]) > 0.5
    assert np.median(scores[~same]) < 0.1
    assert Model(**model.get_params()).similarity(PAIRS[0], PAIRS[1]) == scores[0, 1]
    assert model.similarity("mason:stone", "wood:carpenter") < scores[0, 1] / 2
    assert model.similarity("mason:stone", "zzqx:qqzv") == 0


@needs_wordnet
def test_one_threshold_parts_every_analogy_from_every_other_match(model):
    """Of pairs that the inventory lacks, in either order. Made-up words leave only the corpus."""
    unseen = {name: [Pair(*pair) for pair in pairs[3:15]] for name, pairs in toy.PAIRS.items()}
    kinds = {pair: name for name, pairs in unseen.items() for pair in pairs}
    kinds |= {Pair(pair.b, pair.a): f"{name}, reversed" for pair, name in kinds.items()}
    left, right = zip(*combinations(kinds, 2), strict=True)
    scores = model.similarities(left, right)
    same = np.array([kinds[one] == kinds[other] for one, other in zip(left, right, strict=True)])
    assert scores[same].min() > 0.5 > scores[~same].max()


@needs_wordnet
def test_each_choice_gets_a_probability(model, run, files):
    result = model.answer([*toy.QUESTIONS, Question("zzqx:qqzv", PAIRS[:2])])
    assert result.recall > 0.95
    for answer in result.answers[:-1]:
        assert sum(answer.probabilities) == pytest.approx(1)
        assert np.argmax(answer.probabilities) == answer.predicted
    assert (result.answers[-1].predicted, result.answers[-1].probabilities) == (None, (0.5, 0.5))
    flags = files / "questions.jsonl", "--method=ensemble", "--inventory", files / "inventory.toml"
    printed = run("sat", *flags, "--json").json["questions"][0]["probabilities"]
    assert printed == list(result.answers[0].probabilities)


@needs_wordnet
def test_a_saved_model_keeps_its_inventory_and_its_weights(url, files, tmp_path, monkeypatch):
    (tmp_path / "mine.toml").write_bytes((files / "inventory.toml").read_bytes())
    model = Model("ensemble", server=url, settings=Settings(inventory=tmp_path / "mine.toml"))
    model.fit(PAIRS).save(tmp_path / "model")
    (tmp_path / "mine.toml").unlink()
    monkeypatch.setattr("lra_client.measures.ensemble.measure.PRIOR", 0.0)
    for again in (Model.load(tmp_path / "model", server=url), pickle.loads(pickle.dumps(model))):
        assert again.nearest(PAIRS[0]) == model.nearest(PAIRS[0])


@needs_wordnet
@pytest.mark.parametrize("method", ["ensemble", "hybrid"])
def test_relation_names_pairs_in_their_order(run, files, tmp_path, method):
    (tmp_path / "pairs").write_text("cat:lion\nzzqx:qqzv\n")
    flags = (
        "--file",
        tmp_path / "pairs",
        "--inventory",
        files / "inventory.toml",
        "--method",
        method,
    )
    works, kind, unknown = run("relation", "mason:stone", *flags, "--json").json["results"]
    assert (works["pair"], unknown["relations"]) == (["mason", "stone"], [])
    best = [
        [one["relations"][0][key] for key in ("name", "family", "reversed")]
        for one in (works, kind)
    ]
    assert best == [["works", "acts", False], ["kind", "is", True]]
    assert tuple(kind["relations"][0]["examples"][0][::-1]) in toy.PAIRS["kind"]
    assert works["passage"] in toy.LINES
    assert "zzqx" in run("relation", *flags).err


@needs_wordnet
def test_an_explanation_leads_with_what_people_can_read(model, run, files, tmp_path):
    flags = "--method=ensemble", "--inventory", files / "inventory.toml"
    shown = run("explain", "mason:stone", "carpenter:wood", *flags).out
    places = [shown.index(s) for s in ("Relations", "a craftsman who", "Commonest", "Parts of")]
    assert places == sorted(places)
    found = run("explain", "mason:stone", "carpenter:wood", *flags, "--json").json
    assert found["relations"]["mason:stone"]["name"] == "works"
    assert all(
        set(one["pattern"].split()) > {"X", "Y"} | {*one["pattern"]} & {"*"}
        for one in found["patterns"]
    )
    run("sat", files / "questions.jsonl", *flags, "--report", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert page.index("<h2>Evidence") < page.index("Time of each step")


@needs_wordnet
def test_the_built_in_relations_are_learnt_once_and_told_apart_by_wordnet_alone(run):
    done = run("relation", "heron:bird", "inaudible:hear", "sparrow:sparrows", "--json")
    assert [one["relations"][0]["family"] for one in done.json["results"]] == [
        *("class-inclusion", "non-attribute", "word-form")
    ]
    assert done.err.count("Learning") == 1
    assert "Learning" not in run("relation", "trout:fish").err


@needs_wordnet
@pytest.mark.parametrize("page", ["docs/python.md", "README.md"])
def test_the_first_example_runs(page, url, monkeypatch, capsys):
    block = re.search(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert block, f"{page} has no Python example"
    monkeypatch.setenv("LRA_SERVER", url)
    exec(block[1], {})
    alike, unlike = map(float, capsys.readouterr().out.splitlines()[:2])
    assert alike > unlike


@needs_wordnet
def test_pairs_outside_a_narrow_inventory_are_not_all_alike(url, tmp_path):
    (tmp_path / "two.toml").write_text(
        "\n".join(f"[{n}]\npairs = {json.dumps(toy.PAIRS[n][15:35])}" for n in ("works", "kind"))
    )
    model = Model("ensemble", server=url, settings=Settings(inventory=tmp_path / "two.toml"))
    parts = [
        model.explain(toy.PAIRS[one][5], toy.PAIRS[other][6], passages=0).parts["relations"]
        for one, other in (("part", "home"), ("works", "works"))
    ]
    assert parts[0] < 0.1 < parts[1]
