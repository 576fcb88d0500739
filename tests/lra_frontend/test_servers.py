"""What holds for both servers."""

import socket
from importlib.metadata import version
from urllib.parse import urlsplit

import httpx
import pytest
from playwright.sync_api import expect

from harness.servers import serve, serve_page
from lra_frontend.access import Access, AccessError
from lra_frontend.web.protocol import HEAD_BYTES
from tests.browser import chromium

PROXIED = "--allow-host", "Search.Example.Test:443"


@pytest.fixture(scope="module")
def urls(index):
    with (
        serve(index, *PROXIED) as searchd,
        serve_page(searchd.url, "--method", "vsm", *PROXIED) as page,
    ):
        yield {"searchd": searchd.url, "lra-client": page.url}
        assert "Traceback" not in searchd.log + page.log


@pytest.fixture(params=["searchd", "lra-client"])
def http(request, urls):
    with httpx.Client(base_url=urls[request.param], trust_env=False, timeout=60) as client:
        yield client


@pytest.mark.parametrize("path", ["/", "/info", "/health", "/static/main.js"])
def test_without_a_token_a_foreign_host_is_refused(http, path):
    def status(host):
        return http.get(path, headers={"Host": host}).status_code

    known = ["localhost:81", "LOCALHOST.", "a.localhost", "[::1]:81", "search.example.test"]
    foreign = ["localhost.example.test", "127.0.0.1.example.test", "a.search.example.test", ""]
    assert set(map(status, known)) == {200}
    assert set(map(status, foreign)) == {403}
    assert "--allow-host" in http.get(path, headers={"Host": "example.test"}).json()["detail"]


def test_with_a_token_any_host_is_answered(index):
    with serve(index, env={"LRA_TOKEN": "sesame"}) as server:
        headers = {"Host": "example.test", "Authorization": "Bearer sesame"}
        assert httpx.get(f"{server.url}/info", headers=headers, trust_env=False).is_success


@pytest.mark.parametrize("name", ["https://example.test", "*", "a b", ""])
def test_what_is_no_host_s_name_cannot_be_allowed(name):
    with pytest.raises(AccessError, match="--allow-host"):
        Access.of(None, "127.0.0.1", [name])


def test_oversized_headers_are_refused(http):
    for _ in range(3):  # The bound is for each request, not for the connection.
        assert http.get("/info", headers={"X-Filler": "x" * (HEAD_BYTES - 1000)}).is_success
    for headers in ({"X-Filler": "x" * (2 << 20)}, {f"X-{n}": "x" * 100 for n in range(1000)}):
        refused = http.get("/info", headers=headers)
        assert (refused.status_code, refused.json()["limit"]) == (431, "headers")
    assert http.get("/info").is_success


@pytest.mark.parametrize(
    "start",
    [
        b"GET /",
        b"GET /info HTTP/1.1\r\nX-Filler: ",
        b"POST /passages HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nX-Trailer: ",
    ],
    ids=["address", "header", "trailer"],
)
def test_the_refusal_does_not_wait_for_the_end_of_the_head(http, start):
    with socket.create_connection((http.base_url.host, http.base_url.port), 60) as connection:
        connection.sendall(start + b"x" * 3 * HEAD_BYTES)
        assert connection.recv(100).startswith(b"HTTP/1.1 431")


def test_every_answer_has_a_policy_and_info_has_the_version(http):
    for path in ("/", "/docs", "/static/index.html", "/static/shared/docs.html", "/info", "/none"):
        assert "default-src 'self'" in http.get(path).headers["Content-Security-Policy"]
    assert http.get("/info").json()["version"] == version("lra-search")


def test_the_docs_work_with_nothing_from_another_host(urls):
    with chromium() as browser:
        for url in urls.values():
            page = browser.new_page()
            asked = []
            complaints = []
            page.on("request", lambda request, asked=asked: asked.append(request.url))
            page.on("console", lambda message, seen=complaints: seen.append(message.text))
            page.goto(f"{url}/docs")
            page.locator(".opblock-get", has_text="/health").locator("button").first.click()
            page.get_by_role("button", name="Try it out").click()
            page.get_by_role("button", name="Execute").click()
            expect(page.locator(".live-responses-table")).to_contain_text('"ok"', timeout=60_000)
            assert {urlsplit(one).netloc for one in asked} == {urlsplit(url).netloc}
            assert complaints == []
