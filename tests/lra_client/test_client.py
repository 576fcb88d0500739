"""The typed routes against the real server; failures against a scripted one on loopback."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import groupby

import numpy as np
import pytest

from lra_client import Client, InputError, Pair, ServerError
from lra_client.remote import batches, transport
from lra_client.remote import client as routes
from tests.lra_client import brute, toy

PAIRS = toy.PAIRS["works"][:9]


def test_counts_come_back_in_order_across_batches(client, monkeypatch):
    monkeypatch.setitem(batches._BATCH, "/count", 4)
    counts = [answer["count"] for answer in client.count(PAIRS, max_gap=2)]
    assert counts == [brute.frequency(a, b, 2) for a, b in PAIRS]
    assert client.count(queries=["shapes"], match="exact")[0]["count"] == sum(
        words.count("shapes") for words in brute.WORDS
    )
    assert client.count([]) == []


def test_a_long_listing_is_paged_until_it_is_whole(client, monkeypatch):
    whole = client.phrases(PAIRS)
    monkeypatch.setattr(routes, "PAGE", 2)
    assert client.phrases(PAIRS) == whole
    assert sum(phrase["count"] for phrase in whole[0]["phrases"]) == whole[0]["count"]
    [cut] = client.phrases(PAIRS[:1], limit=3)
    assert (cut["truncated"], cut["phrases"]) == (True, whole[0]["phrases"][:3])


def test_the_other_routes(client):
    assert client.info()["words"] == sum(map(len, brute.WORDS))
    known, unknown = client.similar(["mason", "nowhere"], limit=3)
    assert (len(known), unknown) == (3, [])
    vectors = np.hstack(list(client.vectors(["mason", "nowhere"]).values()))
    assert vectors.any(axis=1).tolist() == [True, False]
    [near] = client.collocates(["mason"], sort="count", limit=30)
    assert "stone" in [collocate["word"] for collocate in near["collocates"]]
    page = client.passages(("mason", "stone"), limit=1)
    assert page["count"] == brute.frequency("mason", "stone", 3)
    [passage] = page["passages"]
    document = client.document(number=passage["document"]["number"])
    assert any(passage["match"] in paragraph for paragraph in document["paragraphs"])
    assert "ostrich" in client.search("ostrich")["hits"][0]["text"]


def test_mistakes_are_named(client):
    with pytest.raises(ServerError, match=r"answered 4\d\d: .*max_gap"):
        client.count(PAIRS, max_gap=999)
    for call in (client.count, lambda: client.count(["ab"]), lambda: client.similar("mason")):
        with pytest.raises(InputError):
            call()


def test_loopback_does_not_go_through_a_proxy(url, monkeypatch, scripted):
    proxy, seen = scripted(lambda body: (500, {}, {}))
    for name in ("HTTP_PROXY", "http_proxy", "ALL_PROXY"):
        monkeypatch.setenv(name, proxy)
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
    assert Client(url).info()["documents"] == len(toy.TEXTS)
    assert not seen


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(transport.time, "sleep", waited.append)
    return waited


@pytest.fixture
def scripted():
    """Starts a server that answers each body with `reply`: a status, headers and content."""
    servers = []

    def start(reply):
        seen = []

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0)) or "{}")
                seen.append(self.headers)
                if (answer := reply(body)) is not None:
                    self.send_response_only(answer[0])
                    for header in answer[1].items():
                        self.send_header(*header)
                    self.end_headers()
                    self.wfile.write(json.dumps(answer[2]).encode())

            do_GET = do_POST

        servers.append(HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=servers[-1].serve_forever, args=[0.01]).start()
        return f"http://127.0.0.1:{servers[-1].server_port}", seen

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def test_overload_and_a_dropped_connection_are_retried(scripted, waits):
    busy = 503, {"Retry-After": "2"}, {"detail": "busy"}
    replies = iter([busy, None, (200, {}, {"results": [{"count": 4}]})])
    url, _ = scripted(lambda body: next(replies))
    assert Client(url).count([("a", "b")]) == [{"count": 4}]
    assert waits == [2, 0.5]


def test_retries_are_bounded(scripted, waits):
    url, seen = scripted(lambda body: (503, {"Retry-After": "9999"}, {"detail": "busy"}))
    with pytest.raises(ServerError, match=r"busy.*try again later"):
        Client(url).info()
    assert (len(seen), max(waits)) == (transport.ATTEMPTS, transport.LONGEST_WAIT)


def test_a_refused_batch_is_split_and_a_refused_listing_is_paged(scripted):
    def reply(body):
        offset = body.get("offset", 0)
        limit = body["limit"]
        lists = [[{"text": f"{a} {n}"} for n in range(int(b))] for a, b in body["pairs"]]
        pages = [phrases[offset : offset + limit] for phrases in lists]
        if sum(map(len, pages)) > 5:
            return 413, {}, {"detail": "too many", "limit": "listing"}
        sizes = [{"count": len(phrases), "distinct": len(phrases)} for phrases in lists]
        return 200, {}, {"results": [s | {"phrases": p} for s, p in zip(sizes, pages, strict=True)]}

    url, _ = scripted(reply)
    pairs = [("p", "2"), ("q", "12"), ("r", "4")]
    for (a, b), listing in zip(pairs, Client(url).phrases(pairs), strict=True):
        assert listing["phrases"] == [{"text": f"{a} {n}"} for n in range(int(b))]


def test_the_token(scripted, run, monkeypatch, tmp_path):
    url, seen = scripted(lambda body: (401, {}, {"detail": "no"}))
    monkeypatch.setenv("LRA_TOKEN", "from-environment")
    (tmp_path / "token").write_text("from-file\r\n", encoding="utf-8-sig")
    assert "--token-file" in run("similarity", "a:b", "c:d", "--server", url).err
    run("similarity", "a:b", "c:d", "--server", url, "--token-file", tmp_path / "token")
    sent = [token for token, _ in groupby(headers["Authorization"] for headers in seen)]
    assert sent == ["Bearer from-environment", "Bearer from-file"]
    with pytest.raises(InputError, match="one line"):
        Client(url, token="a\r\nX-Other: b")


def test_a_server_that_is_absent_silent_or_something_else(scripted):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(ServerError, match="searchd serve --index"):
            Client(address).info()
        port.listen()
        with pytest.raises(ServerError, match="in time"):
            Client(address, timeout=0.05).info()
    with pytest.raises(ServerError, match="without searchd's JSON"):
        Client(scripted(lambda body: (200, {}, "hello"))[0]).info()
    with pytest.raises(InputError, match="address"):
        Client("ftp://127.0.0.1")


@pytest.mark.parametrize("pair", ["mason:stone", Pair("mason", "stone")], ids=["text", "Pair"])
def test_every_form_of_a_pair_is_taken(client, pair):
    assert client.count([pair]) == client.count([("mason", "stone")])
    assert client.passages(pair) == client.passages(("mason", "stone"))
