"""The public API and saved models."""

import copy
import json
import pickle
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

import lra_client
from harness.servers import searchd, serve, write_corpus
from lra_client import InputError, Model, Pair, Settings
from lra_client.measures.lra.shares import pattern_shares
from tests.lra_client import brute, toy

ROOT = Path(__file__).parents[2]
FIXTURE = Path(__file__).with_name("format-1.lra")
PAIRS = [one.pair for one in toy.EXAMPLES]


@pytest.fixture
def model(client):
    return Model(server=client, settings=Settings(background=False, k=12)).fit(PAIRS)


def test_the_documented_api_is_the_whole_api():
    page = (ROOT / "docs/python.md").read_text()
    names = [*lra_client.__all__, *dir(Model), *dir(lra_client.Client)]
    assert [n for n in names if n[0] != "_" and not re.search(rf"`(\w+\.)?{n}\b", page)] == []
    assert all(getattr(lra_client, name).__name__ == name for name in lra_client.__all__)


def test_scikit_learns_habits(model):
    clone = Model(**copy.deepcopy(model.get_params()))
    with pytest.raises(InputError, match="call fit"):
        clone.transform(PAIRS)
    vectors = clone.fit_transform(np.array([pair.words for pair in PAIRS]), y=None)
    assert vectors.shape == (len(PAIRS), 12)
    assert np.array_equal(vectors, model.transform(PAIRS))
    assert clone.set_params(method="vsm").fit_transform(PAIRS).shape[1] == 128
    with pytest.raises(InputError, match="list of pairs"):
        clone.fit("mason:stone")


def test_a_real_pipeline_is_fitted_in_parallel_and_pickled_without_the_token(url):
    from sklearn.exceptions import NotFittedError
    from sklearn.linear_model import RidgeClassifier
    from sklearn.model_selection import cross_val_score
    from sklearn.pipeline import make_pipeline
    from sklearn.utils.validation import check_is_fitted

    client = lra_client.Client(url, token="not-for-pickles")
    model = Model(server=client, settings=Settings(background=False, k=12))
    pipeline = make_pipeline(model, RidgeClassifier())
    labels = [o.label for o in toy.EXAMPLES]
    pairs = list(map(str, PAIRS))
    assert cross_val_score(pipeline, pairs, labels, cv=2, n_jobs=2, error_score="raise").min() > 0.8
    with pytest.raises(NotFittedError):
        check_is_fitted(model)
    saved = pickle.dumps(pipeline.fit(pairs, labels))
    assert b"not-for-pickles" not in saved
    check_is_fitted((again := pickle.loads(saved))[0])
    assert again.predict(pairs).tolist() == pipeline.predict(pairs).tolist()


def test_a_grid_search_reaches_the_settings(url):
    from sklearn.linear_model import RidgeClassifier
    from sklearn.model_selection import GridSearchCV
    from sklearn.pipeline import make_pipeline

    model = Model(server=url, settings=Settings(background=False, synonyms=False))
    grid = {"model__settings__k": [1, 12]}
    search = GridSearchCV(make_pipeline(model, RidgeClassifier()), grid, cv=2, error_score="raise")
    best = search.fit(list(map(str, PAIRS)), [one.label for one in toy.EXAMPLES]).best_estimator_[0]
    assert (best.method, best.server) == ("lra", url)
    assert best.settings == Settings(background=False, synonyms=False, k=12)
    assert model.settings.k == Settings().k
    model.method = "vsm"
    assert model.get_params()["method"] == "vsm"
    for wrong in ({"settings__kk": 3}, {"settings__k": 0}):
        with pytest.raises(InputError, match="k"):
            model.set_params(**wrong)


@pytest.mark.parametrize("method", ["lra", "vsm", "hybrid"])
def test_columns_have_names_and_can_come_as_a_frame(url, method):
    import pandas as pd
    import sklearn
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    model = Model(method, server=url, settings=Settings(background=False, k=12))
    table = pd.DataFrame([pair.words for pair in PAIRS], index=range(100, 100 + len(PAIRS)))
    vectors = model.fit_transform(iter(PAIRS))
    names = model.get_feature_names_out().tolist()
    assert names == [f"{method}{column}" for column in range(vectors.shape[1])]
    with sklearn.config_context(transform_output="pandas"):
        assert model.transform(PAIRS).to_numpy().tolist() == vectors.tolist()
    pipeline = make_pipeline(model, StandardScaler()).set_output(transform="pandas")
    frame = sklearn.clone(pipeline).fit_transform(table)
    assert (frame.columns.tolist(), frame.index.tolist()) == (names, table.index.tolist())
    assert isinstance(pickle.loads(pickle.dumps(model)).transform(PAIRS), pd.DataFrame)


def test_ridge_leaves_one_out_exactly(model):
    examples = toy.EXAMPLES[::3]
    together = model.classify(examples, classifier="ridge").predictions
    for place, found in enumerate(together):
        rest = [*examples[:place], *examples[place + 1 :]]
        [alone] = model.classify([examples[place]], train=rest, classifier="ridge").predictions
        assert (found.label, found.neighbour) == (alone.label, alone.neighbour)
        assert found.score == pytest.approx(alone.score, abs=2e-6)


def test_results_are_tables_in_a_notebook(model):
    results = model.explain(*PAIRS[:2]), model.answer(toy.QUESTIONS), model.classify(toy.EXAMPLES)
    for result in (*results, model.nearest(PAIRS[1]), model.map(["mason", "stone"], ["a", "the"])):
        assert re.search(r"<td[^>]*>[^<]*(mason|stone)", result._repr_html_())


def test_a_model_with_a_filter_learns_from_that_part_alone(tmp_path):
    texts = {"old": "\n".join(toy.LINES), "new": "mason or stone\ncarpenter or wood\nlion or cat"}
    for name, text in texts.items():
        write_corpus(tmp_path / f"{name}.jsonl", [text])
    assert (
        searchd("index", *tmp_path.glob("*.jsonl"), "--index", tmp_path / "index").returncode == 0
    )
    with serve(tmp_path / "index") as server:

        def asked(method, where):
            return Model(method, server=server.url, settings=Settings(where=where))

        assert asked("highest-frequency", "source:new.jsonl").similarity("a:b", "mason:stone") == 1
        asked("vsm", ["source:new.jsonl"]).fit().save(tmp_path / "model")
        explained = Model.load(tmp_path / "model", server=server.url).explain(
            "mason:stone", "lion:cat"
        )
        assert (explained.score, [p.text for p in explained.phrases]) == (
            1,
            ["mason or stone", "lion or cat"],
        )
        assert asked("vsm", "source:old.jsonl").similarity("mason:stone", "lion:cat") < 0.5
        with pytest.raises(InputError, match="no document has source:other"):
            asked("vsm", "source:other").similarity("mason:stone", "lion:cat")


def test_new_pairs_are_taken_in_without_changing_old_scores(model):
    before = model.similarities(PAIRS, PAIRS[::-1])
    new = Pair(*toy.PAIRS["home"][-1])
    assert model.add([new]).pairs == [*PAIRS, new]
    assert np.array_equal(model.similarities(PAIRS, PAIRS[::-1]), before)
    nearest = model.nearest(new, limit=5)
    exact = sorted(model.similarities([new] * len(PAIRS), PAIRS), reverse=True)
    assert [score for _, score in nearest] == exact[:5]
    assert all(pair.words in toy.PAIRS["home"] for pair, _ in nearest)


@pytest.mark.parametrize("change", [{"k": 12}, {"svd": False}, {"top_n": 9}], ids=str)
def test_the_shares_of_all_patterns_add_up_to_the_score(client, change, monkeypatch):
    shares = []
    spy = lambda *arguments: shares.append(pattern_shares(*arguments)) or shares[-1]  # noqa: E731
    monkeypatch.setattr("lra_client.measures.lra.measure.pattern_shares", spy)
    model = Model(server=client, settings=Settings(background=False, **change)).fit(PAIRS)
    explanation = model.explain("mason:stone", "carpenter:wood", passages=0)
    assert shares[0].sum() == pytest.approx(explanation.score, abs=1e-5)
    assert {"X", "Y", "*"} | set(explanation.patterns[0].pattern.split()) > {"X", "Y", "*"}
    every = model.explain("mason:stone", "carpenter:wood", patterns=10_000, passages=0).patterns
    assert max(one.share for one in every) == shares[0].max()


def test_an_explanation_shows_real_counts_and_passages(model):
    explanation = model.explain("mason:stone", "carpenter:wood", patterns=3)
    counted = [one.cosine for one in explanation.comparisons if one.counted]
    assert np.mean(counted) == pytest.approx(explanation.score, abs=1e-6)
    assert len(explanation.patterns) == 3
    for share in explanation.patterns:
        assert share.occurrences
        for seen in share.occurrences:
            assert seen.count == brute.pattern_counts(seen.pair.words, 3)[share.pattern]
            assert any(seen.passages[0]["match"] in line for line in toy.LINES)


def test_a_saved_model_answers_without_the_server(model, tmp_path):
    model.save(tmp_path / "model")
    loaded = Model.load(tmp_path / "model", server=model.get_params()["server"])
    loaded.get_params()["server"].close()
    assert loaded.nearest(PAIRS[0]) == model.nearest(PAIRS[0]) != []
    loaded.save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == (tmp_path / "model").read_bytes()


def test_format_1_still_opens(url, caplog):
    """The fixture is never to be written again: it stands for the models that users have."""
    model = Model.load(FIXTURE, server=url)
    assert [str(pair) for pair in model.pairs] == ["mason:stone", "carpenter:wood", "lion:cat"]
    assert model.nearest("mason:stone", limit=1) == [(Pair("carpenter", "wood"), 1.0)]
    assert model.similarity("ostrich:bird", "lion:cat") > 0.5
    assert "another index" in caplog.text


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda header: header.update(version=3), "format 3.*upgrade"),
        (lambda header: header.update(format="other"), "not a saved model"),
        (lambda header: header["values"].pop("measure.rows"), "damaged"),
        (lambda header: header["values"]["measure.columns"].pop(), "damaged"),
        (lambda header: header["values"].update(method="future"), "no method 'future'"),
    ],
)
def test_a_newer_or_altered_model_is_refused(tmp_path, edit, message):
    with zipfile.ZipFile(FIXTURE) as old, zipfile.ZipFile(tmp_path / "model", "w") as new:
        header = json.loads(old.read("model.json"))
        edit(header)
        for name in old.namelist():
            new.writestr(name, json.dumps(header) if name == "model.json" else old.read(name))
    with pytest.raises(InputError, match=message):
        Model.load(tmp_path / "model")


def test_a_truncated_or_pickled_model_is_refused(tmp_path):
    path = tmp_path / "model"
    path.write_bytes(FIXTURE.read_bytes()[:-40])
    with pytest.raises(InputError, match="damaged"):
        Model.load(path)
    path.write_bytes(FIXTURE.read_bytes())
    with zipfile.ZipFile(path, "a") as archive, archive.open("objects.npy", "w") as member:
        np.save(member, np.array([{}]), allow_pickle=True)
    with pytest.raises(InputError, match="damaged"):
        Model.load(path)
