"""`lra-client serve` under load, over time, and while searchd changes or fails."""

import socket
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

import httpx
import pytest

from harness.servers import build_index, eventually, searchd, serve, serve_page, write_corpus
from lra_client import Client, Model
from lra_client.page import model_cache, server
from lra_client.page.service import Service
from lra_client.page.settings import PageSettings
from lra_frontend.access import Access
from lra_frontend.web.server import bind

PAIRS = {"left": "mason:stone", "right": "carpenter:wood"}


class Held(Model):
    """A model that a test can keep busy: `map` asks searchd again and again until it is stopped."""

    def map(self, source, target):
        self.working.set()
        try:
            while True:
                self._measure.corpus.client.info()
                time.sleep(0.02)
        finally:
            self.working.clear()


@contextmanager
def page_of(client, time_limit=60, max_waiting=32):
    """A server in this process. `http.models` are those that it has opened and still keeps."""
    models = weakref.WeakSet()
    working = threading.Event()
    settings = PageSettings("127.0.0.1", 0, Access(), time_limit, max_waiting)

    def open_model(watched, where):
        model = Held("vsm", server=watched)
        model.working = working
        models.add(model._measure)
        return model_cache.Served(model, model._measure, "vsm")

    with (
        bind("127.0.0.1", 0) as listener,
        closing(Service(client, open_model, settings)) as service,
        server.running(service, listener),
        httpx.Client(base_url=f"http://127.0.0.1:{listener.getsockname()[1]}", timeout=60) as http,
    ):
        http.models = models
        http.working = working
        yield http


def keep_busy(http, **options):
    return http.post("map", json={"source": ["a", "b"], "target": ["c", "d"]}, **options)


def test_a_busy_model_delays_nothing_else_and_is_stopped_at_the_time_limit(bare_url):
    with page_of(Client(bare_url), 2, 0) as http, ThreadPoolExecutor() as pool:
        slow = pool.submit(keep_busy, http)
        eventually(http.working.is_set)
        refused = http.get("similarity", params=PAIRS)
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
        for path in ("health", "", "static/main.js", "inventory", "passages?a=mason&b=stone"):
            assert http.get(path).status_code == 200
        assert (slow.result().status_code, slow.result().json()["limit"]) == (422, "time")
        eventually(lambda: http.get("similarity", params=PAIRS).is_success, 30)


def test_work_stops_when_its_visitor_leaves(bare_url):
    with page_of(Client(bare_url), 600, 1) as http:
        with pytest.raises(httpx.ReadTimeout):
            keep_busy(http, timeout=0.3)
        assert http.get("similarity", params=PAIRS).is_success


def test_a_model_that_has_grown_past_the_bound_is_replaced_and_freed(bare_url, monkeypatch):
    monkeypatch.setattr(model_cache, "MAX_GROWTH", 100_000)
    with page_of(Client(bare_url)) as http:
        before = http.get("similarity", params=PAIRS).json()
        [first] = map(weakref.ref, http.models)
        assert http.get("similarity", params=PAIRS).json() == before
        assert first() is not None
        first().corpus.frequencies([f"word{number}" for number in range(1000)])
        assert http.get("similarity", params=PAIRS).json() == before
        assert (first(), len(http.models)) == (None, 1)


def test_a_changed_index_is_noticed_and_a_stopped_searchd_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr("lra_client.remote.transport.ATTEMPTS", 2)
    index = build_index(tmp_path, ["a mason of stone\nand so on"], "--no-thesaurus")
    more = write_corpus(tmp_path / "more.jsonl", ["a carpenter of wood"])
    question = {"examples": ["mason:stone"], "first": "carpenter"}
    with ExitStack() as stack:
        upstream = stack.enter_context(serve(index, env={"LRA_TOKEN": "upstream-secret"}))
        http = stack.enter_context(page_of(Client(upstream.url, token="upstream-secret")))
        assert "carpenter" in http.post("complete", json=question).json()["notes"][0]
        searchd("index", more, "--index", index, "--append", "--no-thesaurus", check=True)
        eventually(lambda: http.get("info").json()["documents"] == 2)
        assert "wood" in [r["word"] for r in http.post("complete", json=question).json()["results"]]

        upstream.process.terminate()
        upstream.process.wait()
        for failed in (http.post("complete", json=question), http.get("passages?a=x&b=y")):
            assert failed.status_code == 502
            assert "searchd, which holds the corpus, does not answer" in failed.json()["detail"]
        assert http.get("health").is_success

        port = upstream.url.rpartition(":")[2]
        stack.enter_context(serve(index, "--port", port, env={"LRA_TOKEN": "changed"}))
        failed = http.get("info")
        assert (failed.status_code, "token" in failed.text) == (502, True)
        assert "upstream-secret" not in failed.text


def test_the_page_has_a_token_of_its_own_and_stops_on_sigterm(bare_url, tmp_path):
    (tmp_path / "token").write_text("page-secret\n")
    flags = "--method", "vsm", "--page-token-file", tmp_path / "token"
    address = bare_url.replace("//", "//user:upstream-password@")
    with serve_page(address, *flags, env={"LRA_TOKEN": "upstream-secret"}) as page:

        def get(path, token):
            return httpx.get(f"{page.url}/{path}", headers={"Authorization": f"Bearer {token}"})

        public = ["", "health", "openapi.json", "static/shared/request.js"]
        guarded = ["info", "inventory", "passages?a=mason&b=stone", "find.csv?examples=lion:cat"]
        assert {get(path, "none").status_code for path in public} == {200}
        assert {get(path, "upstream-secret").status_code for path in guarded} == {401}
        assert {get(path, "page-secret").status_code for path in guarded} == {200}
        for path in (*public, *guarded, "relation?pairs=lion:cat"):
            assert "upstream-" not in get(path, "page-secret").text
        assert "thesaurus" in get("relation?pairs=lion:cat", "page-secret").json()["detail"]
        page.process.terminate()
        assert page.process.wait(60) == 0
        assert "Traceback" not in page.log


def test_a_server_that_cannot_start_says_why(run, tmp_path):
    (tmp_path / "two").write_text("two\nlines")
    with socket.create_server(("127.0.0.1", 0)) as taken, bind("127.0.0.1", 0) as idle:
        failures = {
            "--port": ["--port", taken.getsockname()[1]],
            "no server answers": ["--server", f"127.0.0.1:{idle.getsockname()[1]}"],
            "one line": ["--page-token-file", tmp_path / "two"],
            "time limit": ["--time-limit", 0],
        }
        for cause, flags in failures.items():
            done = run("serve", "--method", "vsm", "--port", 0, *flags)
            assert (done.status, cause in done.err) == (1, True), done.err
