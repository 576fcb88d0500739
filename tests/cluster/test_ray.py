"""A real cluster gives one machine's answers, and losing a node never changes one."""

import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import Mock

import httpx
import pytest

from harness.nodes import ADDRESS, ray_nodes
from harness.servers import SEARCHD, build_index, eventually, searchd, serve, write_corpus
from indexer.building.build import Mode, rebuild_thesaurus
from indexer.folder.manifest import read_manifest
from tests.indexes import all_answers, build, random_texts, reopen

pytestmark = pytest.mark.cluster

TEXTS = random_texts(5, 200)
REQUESTS = [
    *(f"/count?{asked}" for asked in ("a=a&b=run", 'q=("a" .. "b*") < [4]', "q=no", 'q="a')),
    "/phrases?a=a&b=b&max_gap=8&limit=30&offset=20&within=sentence",
    "/phrases?q=*",
    "/phrases?q=* *",
    "/count?q=a|runer *s c?fé",
    "/passages?a=a&b=c&limit=50&offset=30",
    "/passages?q=run*&sample=25&seed=3",
    "/passages?q=no",
    "/search?q=runs café&limit=15&offset=5",
    '/search?q=%2B"a b"~2 run*^2 rnu~1 -7&syntax=query&unit=document&snippet=20',
    ("/search", {"queries": ["a run", "café 7 b", "no"], "total": False, "limit": 3}),
    "/collocates?word=run&sort=pmi",
    "/collocates?word=run&side=left&where=year:2001",
    "/passages?word=run&collocate=b&side=right&limit=50",
    *(f"/passages?a=a&b=b&sort={order}&offset=40" for order in ("left", "right", "match")),
    "/search?q=runs&where=year:1999..2000",
    "/count?q=A, b&match=written&where=year:2000",
    "/frequency?q=run",
    "/frequency?a=a&b=b&by=year&where=source:part0.txt..part5.txt",
    "/keywords?where=year:2000&where=year:2002",
    "/keywords?where=year:2000&reference=year:2001&direction=negative&dispersion=true",
    ("/keywords", {"where": "year:2000", "frequencies": {"a": 5, "no": 1}, "stop": "b"}),
    "/frequency?q=run&by=year&dispersion=true&where=year:1999..",
    "/dispersion?a=a&b=b&bins=9&offset=2",
    "/phrases?q=a *&dispersion=true",
    "/collocates?a=a&b=b&sort=log_likelihood&stop=c",
    "/passages?q=café&context=sentence",
    "/document?number=150&fields=true",
    "/document?id=corpus-77",
    "/document?id=no",
    "/similar?word=run",
    "/sentences?start=300&words=900&where=year:2000",
    ("/sentences", {"queries": ["run", "no"], "limit": 30}),
    ("/sentences/paragraphs", {"paragraphs": [[150, 0], [3, 0]]}),
    ("/count", {"pairs": [["a", "b"], ["c", "7"]] * 50}),
    # Both the task and its parts are past the 100 KiB that Ray sends within a message.
    ("/count", {"pairs": [["a", "b"], *(["c", f"w{n}"] for n in range(30_000))]}),
    ("/phrases", {"queries": ["a * b", "[2]"], "limit": 10_000}),
    ("/collocates", {"words": ["a", "b"]}),
    ("/similar", {"words": ["a", "run"]}),
    ("/vectors", {"words": ["a", "run"]}),
]


@pytest.fixture(scope="module")
def cluster():
    with ray_nodes() as nodes:
        yield nodes


@pytest.fixture
def nodes(cluster):
    cluster.fill()
    return cluster


def index_of_format(version, folder):
    build(folder, TEXTS, 400, version=version)
    rebuild_thesaurus(folder, Mock())
    return folder


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return index_of_format(3, tmp_path_factory.mktemp("index"))


@pytest.fixture(scope="module")
def local(index):
    with serve(index, "--quiet") as server:
        yield server


def ask(server, request):
    path, body = request if isinstance(request, tuple) else (request, None)
    method = "POST" if body else "GET"
    response = httpx.request(method, server.url + path, json=body, trust_env=False, timeout=90)
    assert response.status_code != 503 or response.headers["retry-after"]
    return response.status_code, response.json()


def shard_states(server):
    return {shard["state"] for shard in ask(server, "/info")[1]["shard_states"]}


@contextmanager
def under_load(server, local):
    """Yields the statuses so far. Any answer but the right one or a 503 fails the test."""
    expected = ask(local, REQUESTS[4])
    done = threading.Event()
    statuses = []

    def keep_asking():
        while not done.wait(0.02):
            answer = ask(server, REQUESTS[4])
            assert answer == expected or answer[0] == 503
            statuses.append(answer[0])

    with ThreadPoolExecutor() as pool:
        askers = [pool.submit(keep_asking) for _ in range(3)]
        try:
            eventually(lambda: len(statuses) > 10)
            yield statuses
        finally:
            done.set()
        for asker in askers:
            asker.result()


def test_every_route_and_lra_agree_with_one_machine(nodes, index, local, tmp_path):
    questions = tmp_path / "questions.json"
    choices = ["c:run", "b:a", "café:7", "runner:b"]
    questions.write_text(
        json.dumps([{"stem": stem, "choices": choices} for stem in ("a:b", "run:c")])
    )

    def sat(server):
        command = [Path(sys.executable).with_name("lra-client"), "sat", questions, "--json"]
        return json.loads(subprocess.check_output([*command, "--server", server.url]))["questions"]

    with serve(index, "--ray", ADDRESS, "--quiet") as server:
        for request in [*REQUESTS, "/info", "/health"]:
            assert ask(server, request) == ask(local, request), request
        assert sat(server) == sat(local)
        assert any(question["predicted"] is not None for question in sat(local))
    assert server.process.returncode == 0


def test_tagging_cql_and_sketches_agree_with_one_machine(nodes, tmp_path):
    texts = [f"{n} old masons cut the {'grey ' * (n % 3)}stones, and rest." for n in range(60)]
    flags = "--tag", "--shard-words", 100, "--no-thesaurus"
    pair = 'cql=[pos="ADJ"] [pos="NOUN"]'
    requests = [
        *(f"/{route}?{pair}" for route in ("count", "frequency", "phrases", "collocates")),
        f"/passages?{pair}&sort=left&show=lemma,pos&offset=9",
        f"/passages?{pair}&phrase=grey stone&by=lemma",
        f"/passages?{pair}&collocate=cut&where=source:corpus.jsonl",
        '/count?cql="absent"',
        "/sketch?lemma=stone",
        ("/phrases", {"cql": ["[] @[]", '"c.*"'], "by": "pos"}),
    ]
    spread = build_index(tmp_path / "spread", texts, *flags, "--ray", ADDRESS)
    with (
        serve(build_index(tmp_path / "local", texts, *flags), "--quiet") as local,
        serve(spread, "--ray", ADDRESS, "--quiet") as server,
    ):
        assert ask(local, requests[0])[1]["count"] >= len(texts)
        for request in requests:
            assert ask(server, request) == (200, ask(local, request)[1]), request


def test_format_1_is_served_and_upgraded_under_the_server(nodes, local, tmp_path):
    index_of_format(1, tmp_path)
    answered = [
        r
        for r in REQUESTS
        if not any(new in str(r) for new in ("where", "fields", "/phrases?", "/sim", "/vec"))
    ]
    with serve(tmp_path, "--ray", ADDRESS, "--quiet") as server:
        for request in answered:
            assert ask(server, request) == ask(local, request), request
        assert ask(server, "/keywords?where=year:2000")[0] == 409
        assert searchd("upgrade", "--index", tmp_path, "--ray", ADDRESS).returncode == 0
        eventually(lambda: ask(server, "/info")[1]["format"] == 3)
        written = "/count?q=A, b&match=written"
        assert ask(server, written) == ask(local, written)


def test_a_busy_actor_is_heard_and_its_calls_can_be_abandoned(nodes, index):
    subprocess.run([sys.executable, "-m", "tests.cluster.busy", index], check=True, timeout=300)


def test_two_replicas_hide_a_lost_node(nodes, index, local):
    with serve(index, "--ray", ADDRESS, "--replicas", 2, "--quiet") as server:
        with under_load(server, local) as statuses:
            assert shard_states(server) == {"ready"}
            nodes.kill_worker()
            eventually(lambda: shard_states(server) == {"degraded"})
            assert 'searchd_shard_ready{shard="0"} 1.0' in httpx.get(f"{server.url}/metrics").text
            nodes.fill()
            eventually(lambda: shard_states(server) == {"ready"})
        assert set(statuses) == {200}


def test_one_replica_gives_503_and_then_recovers(nodes, index, local):
    with serve(index, "--ray", ADDRESS, "--quiet") as server, under_load(server, local) as statuses:
        nodes.kill_worker()
        eventually(lambda: 503 in statuses)
        eventually(lambda: statuses[-10:] == [200] * 10)
        assert shard_states(server) == {"ready"}


def test_a_node_killed_during_a_build_costs_no_data(nodes, tmp_path):
    corpus = write_corpus(tmp_path / "corpus.jsonl", TEXTS)
    page = tmp_path / "page.html"
    page.write_text("<!doctype html><title>Page</title><p>run a <b>caf</b>é")
    command = ["index", corpus, page, "--shard-words", "40", "--no-thesaurus", "--index"]
    assert searchd(*command, tmp_path / "here").returncode == 0
    building = subprocess.Popen([SEARCHD, *command, tmp_path / "there", "--ray", ADDRESS])
    eventually(lambda: len(list(tmp_path.glob("there/shards/*"))) > 10)
    nodes.kill_worker()
    assert not (tmp_path / "there" / "manifest.json").exists()
    assert building.wait(300) == 0
    assert read_manifest(tmp_path / "there").id == read_manifest(tmp_path / "here").id
    assert searchd("verify", "--index", tmp_path / "there").returncode == 0
    assert all_answers(reopen(tmp_path / "there")) == all_answers(reopen(tmp_path / "here"))


def test_an_append_is_picked_up_and_a_restart_of_the_head_loses_nothing(nodes, tmp_path):
    def count():
        try:
            status, answer = ask(server, "/count?q=word")
        except httpx.TransportError:  # Ray ends the process that had the connection.
            return None
        return answer["count"] if status == 200 else status

    build(tmp_path, ["word one", "word two"], 1)
    with serve(tmp_path, "--ray", ADDRESS, "--quiet") as server:
        build(tmp_path, ["word three"], 1, Mode.APPEND)
        assert count() in (2, 3)
        eventually(lambda: count() == 3)
        nodes.kill_all()
        eventually(lambda: count() == 503)
        nodes.fill()
        assert eventually(lambda: (found := count()) != 503 and found) == 3
