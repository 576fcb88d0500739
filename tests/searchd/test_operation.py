"""A server that is left running: the token, overload, lost clients, appends and shutdown."""

import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from harness.servers import eventually, serve
from indexer.building.build import Mode, merge_shards
from tests.indexes import build, job

# Hours of work, in calls of a few milliseconds each.
ENDLESS = {"queries": ['"a" ^ "b" ^ "a b" ^ [3]' + ' + "b a"' * 20] * 5_000}


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("index")
    build(folder, ["\n".join(["a b " * 500] * 100)] * 2, 50_000)
    return folder


def connect(server, **options):
    return httpx.Client(base_url=server.url, trust_env=False, timeout=60, **options)


def queries_in_flight(client):
    [line] = (
        x for x in client.get("/metrics").text.splitlines() if x.startswith("searchd_queries")
    )
    return float(line.split()[1])


def test_the_token_guards_every_data_route(index, tmp_path):
    (tmp_path / "token").write_text("s3cret\r\n", "utf-16")
    with serve(index, "--token-file", tmp_path / "token") as server, connect(server) as client:
        paths = client.get("/openapi.json").json()["paths"]
        assert len(paths) > 9
        for path, methods in paths.items():
            for method in methods:
                for headers in ({}, {"Authorization": "Bearer s3cre"}):
                    status = client.request(method, path, headers=headers).status_code
                    assert status == (200 if path == "/health" else 401), path
        assert client.get("/count?q=a", headers={"Authorization": "Bearer s3cret"}).is_success
        assert client.get("/").is_success
        eventually(lambda: "GET /count?q=a 200" in server.log)
        assert "s3cre" not in server.log


def test_binding_beyond_loopback_without_a_token_warns(index):
    script = """
import sys
from harness.servers import serve
for env in ({}, {"LRA_TOKEN": "t"}):
    with serve(sys.argv[1], "--host", "0.0.0.0", env=env) as server:
        print("WARNING" in server.log)
"""
    closed_off = ["unshare", "--map-root-user", "--net"]
    if sys.platform != "linux" or subprocess.run([*closed_off, "true"]).returncode:
        pytest.skip("needs a network namespace, so that no real interface is listened on")
    command = [*closed_off, sys.executable, "-c", script, index]
    printed = subprocess.check_output(command, text=True, cwd=Path(__file__).parents[2])
    assert printed.split() == ["True", "False"]


def test_overload_gets_503_and_an_abandoned_query_stops(index):
    flags = "--max-running", 1, "--max-waiting", 0, "--timeout", 3600
    with serve(index, *flags) as server, connect(server) as client:
        request = client.build_request("POST", "/count", json=ENDLESS)
        with socket.create_connection((request.url.host, request.url.port)) as leaver:
            head = f"POST /count HTTP/1.1\r\nHost: [::1]\r\nContent-Length: {len(request.content)}"
            leaver.sendall(head.encode() + b"\r\n\r\n" + request.content)
            eventually(lambda: queries_in_flight(client) == 1)
            busy = client.get("/count?q=a")
            assert (busy.status_code, busy.headers["retry-after"]) == (503, "1")
            assert client.get("/health").is_success
        eventually(lambda: queries_in_flight(client) == 0)
        assert client.get("/count?q=a").json()["count"] == 100_000


def test_a_slow_query_is_refused_and_shutdown_waits_for_it(index):
    with serve(index, "--timeout", 2) as server, connect(server) as client:
        with ThreadPoolExecutor() as pool:
            slow = pool.submit(client.post, "/count", json=ENDLESS)
            eventually(lambda: queries_in_flight(client) == 1)
            server.process.terminate()
        assert (slow.result().status_code, slow.result().json()["limit"]) == (422, "time")
        assert server.process.wait(60) == 0


def test_appends_and_a_merge_under_load_fail_no_request(tmp_path):
    """Each append adds one of each word, so a mixed version would count them differently."""
    build(tmp_path, ["left 0", "right 0"], 1)
    done = threading.Event()

    def keep_asking():
        seen = []
        with connect(server) as client:
            while not done.is_set():
                results = client.post("/count", json={"queries": ["left", "right"]}).json()[
                    "results"
                ]
                assert results[0] == results[1]
                assert client.get("/search?q=left").json()["total"] >= 1
                seen.append(results[0]["count"])
        return seen

    with serve(tmp_path) as server, connect(server) as client, ThreadPoolExecutor() as pool:
        askers = [pool.submit(keep_asking) for _ in range(3)]
        try:
            for n in range(1, 5):
                build(tmp_path, [f"left {n}", f"right {n}"], 1, Mode.APPEND)
                eventually(lambda n=n: client.get("/count?q=left").json()["count"] == n + 1)
            merge_shards(job(tmp_path))
            eventually(lambda: client.get("/info").json()["shards"] == 1)
            (tmp_path / "manifest.json").write_text("damaged")
            eventually(lambda: "Still answering from the earlier index" in server.log)
        finally:
            done.set()
        for asker in askers:
            assert asker.result() == sorted(asker.result())
            assert asker.result()[-1] == 5


def test_a_server_lets_go_of_the_version_that_it_started_with(tmp_path):
    build(tmp_path, ["left 0", "right 0"], 1)
    with serve(tmp_path) as server, connect(server) as client:
        assert client.get("/count?q=left").json()["count"] == 1

        def only_the_merged_shard_is_left():
            merge_shards(job(tmp_path))
            return len(list(tmp_path.glob("shards/*"))) == 1

        eventually(only_the_merged_shard_is_left)
