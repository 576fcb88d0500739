"""The routes' contract, on a real server."""

import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from harness.servers import build_index, serve
from searchd import limits
from tests import oracle
from tests.indexes import random_texts

TEXTS = random_texts(4)
CORPUS = oracle.Corpus(TEXTS)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    index = build_index(tmp_path_factory.mktemp("http"), TEXTS, "--shard-words", "200")
    with serve(index, "--quiet") as server:
        yield server


@pytest.fixture
def client(server):
    with httpx.Client(base_url=server.url, trust_env=False, timeout=60) as client:
        yield client


def test_pairs(client):
    found = CORPUS.pair("A", "runs", min_gap=0, max_gap=8)
    options = {"a": "A", "b": "runs", "min_gap": 0, "max_gap": 8}
    assert client.get("/count", params=options).json() == oracle.counted(found)
    assert client.get("/phrases", params=options | {"limit": 2, "written": False}).json() == {
        "count": len(found),
        "distinct": len(oracle.listed(found)),
        "truncated": True,
        "phrases": oracle.listed(found)[:2],
    }


def test_where_may_be_repeated(client):
    either = client.get("/frequency?q=a&by=source&where=source:none&where=source:corpus.jsonl")
    [group] = either.json()["groups"]
    assert (group["value"], group["count"]) == ("corpus.jsonl", len(CORPUS.query(("phrase", "a"))))


def test_a_full_batch_keeps_its_order(client):
    pairs = [["a", "b"], ["c", "unknown"], ["run", "c"], ["b", "a"], ["7", "7"]]
    expected = [oracle.counted(CORPUS.pair(*pair)) for pair in pairs] * (limits.BATCH // 5)
    body = {"pairs": pairs * (limits.BATCH // 5)}
    assert client.post("/count", json=body).json() == {"results": expected}
    listings = client.post("/phrases", json=body | {"limit": 1}).json()["results"]
    assert [listing["count"] for listing in listings] == [each["count"] for each in expected]
    assert listings[-5:] == listings[:5]


def test_a_body_is_json_whatever_its_content_type(client):
    form = {"content-type": "application/x-www-form-urlencoded"}
    assert client.post("/count", content='{"pairs": []}', headers=form).json() == {"results": []}


def test_info(client):
    info = client.get("/info").json()
    assert info["documents"] == len(TEXTS)
    assert info["words"] == sum(len(paragraph.words) for paragraph in CORPUS.paragraphs)
    assert [shard["state"] for shard in info["shard_states"]] == ["ready"] * info["shards"]
    assert client.get("/count?q=a").headers["x-index-id"] == info["id"]


@pytest.mark.parametrize(
    ("target", "body", "status", "cause"),
    [
        ("/count?a=x", None, 422, "both a and b"),
        ("/count?a=x&b=y&q=z", None, 422, "q alone"),
        ("/count?a=x&b=y&window=3", None, 422, "window: unknown option"),
        ("/count?a=x&b=y&b=z", None, 422, "b: given more than once"),
        ("/count?a=x&b=y&min_gap=4", None, 422, "above max_gap"),
        ("/count?a=x&b=y&max_gap=17", None, 422, "gap limit"),
        ("/count?a=x&b=y&match=fuzzy", None, 422, "'stem', 'lemma', 'exact' or 'written'"),
        ("/count?a=x&b=...", None, 422, "holds no word"),
        ("/count?q=x&max_gap=5", None, 422, "apply to pairs"),
        ("/phrases?q=x&limit=-1", None, 422, "limit"),
        ("/passages?q=x&limit=10001", None, 422, "page limit"),
        ("/passages?q=x&context=1001", None, 422, "context limit: context is at most"),
        ("/passages?q=x&context=all", None, 422, "context: give a number of words, or sentence"),
        ("/dispersion?q=x&bins=1001", None, 422, "bins limit"),
        ("/collocates?word=a&q=b", None, 422, "give either word"),
        ("/keywords", '{"frequencies": {"a": -1}}', 422, "frequencies.a: Input should be"),
        ("/keywords", '{"frequencies": "a,b"}', 422, "not clear where the words"),
        ("/search?q=x&offset=10000", None, 422, "page limit"),
        ("/info?verbose=1", None, 422, "verbose: unknown option"),
        ("/document?number=999", None, 404, "no document"),
        ("/document?id=nobody", None, 404, "no document"),
        ("/count?max_gap=5", '{"pairs": []}', 422, "in the body"),
        ("/count", '{"pairs": [["a"]]}', 422, "pairs[0][1]"),
        ("/count", '{"pairs": [["a", "\\ud800"]]}', 422, "ud800"),
        ("/count", '{"queries": ["a", "\\"b"]}', 422, "queries[1]: Syntax error"),
        ("/count", '{"pairs": [', 422, "not JSON"),
        pytest.param("/count", "[" * 100_000, 400, "parsing the body", id="deep"),
        pytest.param(
            "/count",
            '{"queries": [' + '"a",' * limits.BATCH + '"a"]}',
            422,
            "batch limit",
            id="batch",
        ),
        pytest.param("/count", " " * (limits.BODY_BYTES + 1), 413, "body limit", id="body"),
    ],
)
def test_a_bad_request_names_its_cause(client, target, body, status, cause):
    response = client.request("POST" if body else "GET", target, content=body)
    assert response.status_code == status
    assert cause in response.json()["detail"]


def test_a_chunked_body_has_the_same_limit(client):
    response = client.post("/count", content=(b" " * (1 << 20) for _ in range(17)))
    assert (response.status_code, response.json()["limit"]) == (413, "body")


def test_metrics(client):
    client.get("/collocates?word=a")
    client.get("/no-such-route")
    metrics = client.get("/metrics").text
    assert 'searchd_requests_total{route="/collocates",status="200"}' in metrics
    assert 'searchd_shard_ready{shard="0"} 1.0' in metrics
    assert "no-such-route" not in metrics


def test_schemathesis_finds_no_fault(server, tmp_path):
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
    command += ["--checks", checks, "--seed", "1", "--max-examples", "25"]
    command += ["--phases", "examples,coverage,fuzzing", "--suppress-health-check", "all"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=400)
    assert done.returncode == 0, done.stdout[-5000:]


def test_no_query_waits_for_compilation():
    """After start-up, the property tests' queries must find every kernel they need compiled."""
    script = """
import gc, pathlib, tempfile
from numba.core.dispatcher import Dispatcher
from searchd.requests import requests
from searchd.requests import statistics, warm
from searchd.requests.sketch import Sketch
from tests.indexes import all_answers, ask, build, random_texts
from tests.searchd.cql import twin

def compiled():
    kernels = (each for each in gc.get_objects() if isinstance(each, Dispatcher))
    return {(kernel, types) for kernel in kernels for types in kernel.overloads}

with tempfile.TemporaryDirectory() as folder:
    snapshot = build(pathlib.Path(folder, "plain"), random_texts(1), 200)
    warm.compile_kernels()
    before = compiled()
    all_answers(snapshot)
    for pairs in ([], [("a", "b"), ("no", "such")], [("no", "such")]):
        ask(snapshot, requests.PhrasesBatch, pairs=pairs, match="exact")
        ask(snapshot, requests.CollocatesBatch, words=[a for a, _ in pairs])
    ask(snapshot, requests.PhrasesBatch, queries=["[2]", "a b", "<sentence>", "no*"])
    ask(snapshot, requests.Passages, q="a", sort="right", where="year:2000")
    ask(snapshot, requests.Passages, word="a", collocate="b", sample=3)
    ask(snapshot, statistics.Keywords, where="year:2000")
    ask(snapshot, statistics.Frequency, a="a", b="b", by="year")
    ask(snapshot, statistics.Plot, q="a", where="year:2000")
    for query in ("*", "a *"):
        ask(snapshot, requests.Phrases, q=query, dispersion=True)
    ask(snapshot, statistics.KeywordsAgainstList, frequencies={"a": 1}, stop="b", dispersion=True)
    assert len(before) > 10
    assert compiled() == before, compiled() - before

    warm.compile_annotations()
    snapshot = twin.index(pathlib.Path(folder, "tagged"), twin.random_corpus(1)[0])
    before = compiled()
    for cql in '"rare" []+', '[pos="ADJ"] "T.*"%c within <s/>', '<s> [lemma!="run"]':
        asked = {"cql": cql, "where": "speaker:B"}
        ask(snapshot, requests.Passages, **asked, sort="right", show="pos", fields=True)
        ask(snapshot, requests.Phrases, **asked, dispersion=True)
        ask(snapshot, requests.Collocates, **asked)
        ask(snapshot, statistics.Plot, **asked)
    ask(snapshot, Sketch, lemma="tea")
    assert compiled() == before, compiled() - before
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
