"""The downloader, against a local server laid out as the real ones are documented to be."""

import bz2
import contextlib
import gzip
import hashlib
import json
import random
from http.server import BaseHTTPRequestHandler

import pytest

from corpus_tools import CorpusError
from corpus_tools.download.commoncrawl import find_wet_files
from corpus_tools.download.fetcher import Fetcher
from corpus_tools.download.wikipedia import find_dump
from tests.corpus_tools.samples import read_paths, run_command, wet_record

DUMP = bz2.compress(random.Random(0).randbytes(5000))
NAME = "testwiki-20240101-pages-articles.xml.bz2"
DUMP_PATH = f"/testwiki/20240101/{NAME}"
EXPORTS = "/other/mediawiki_content_current/newwiki/"
EXPORT = f"{EXPORTS}2026-01-01/xml/bzip2/"
CRAWL = "crawl-data/CC-MAIN-2024-10"
WET_PATHS = [f"{CRAWL}/segments/1/wet/part-{number}.warc.wet.gz" for number in range(3)]


def dump_status(state):
    file = {"size": len(DUMP), "url": DUMP_PATH, "sha1": hashlib.sha1(DUMP).hexdigest()}
    return json.dumps({"jobs": {"articlesdump": {"status": state, "files": {NAME: file}}}}).encode()


FILES = {
    "/testwiki/": b"".join(b'<a href="20240%d01/">d</a>' % month for month in (1, 2, 3)),
    "/testwiki/20240101/dumpstatus.json": dump_status("done"),
    "/testwiki/20240201/dumpstatus.json": dump_status("in-progress"),
    DUMP_PATH: DUMP,
    EXPORTS: b'<a href="2026-01-01/">a</a> <a href="2026-02-01/">unfinished</a>',
    f"{EXPORT}SHA256SUMS": f"{hashlib.sha256(DUMP).hexdigest()}  new-p1p9.xml.bz2\n".encode(),
    f"{EXPORT}new-p1p9.xml.bz2": DUMP,
    f"/{CRAWL}/wet.paths.gz": gzip.compress("\n".join(WET_PATHS).encode()),
    **{f"/{path}": gzip.compress(wet_record(f"text {n}")) for n, path in enumerate(WET_PATHS)},
}


class Mirror(BaseHTTPRequestHandler):
    """Each request for a corpus file takes the next of `faults`, and is listed in `ranges`."""

    def do_GET(self):
        if not self.headers["User-Agent"].startswith("lra-search/"):
            return self.send_error(403)
        if self.path not in FILES:
            return self.send_error(404)
        body = FILES[self.path]
        fault = None
        asked = self.headers["Range"]
        if self.path.endswith((".bz2", ".wet.gz")):
            self.ranges.append(asked)
            fault = self.faults.pop(0) if self.faults else None
        if isinstance(fault, tuple):
            return self.answer(fault[0], b"", {"Retry-After": fault[1]})
        if fault == "corrupt":
            body = body[:30] + bytes(10) + body[40:]
        if not asked or fault == "no ranges":
            return self.answer(200, body, {}, fault)
        start = int(asked.removeprefix("bytes=").rstrip("-"))
        if start >= len(body):
            return self.send_error(416)
        content_range = f"bytes {start}-{len(body) - 1}/{len(body)}"
        return self.answer(206, body[start:], {"Content-Range": content_range}, fault)

    def answer(self, status, body, headers, fault=None):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:1000] if fault == "cut" else body)


class Session:
    def __init__(self, serve, folder):
        self.faults = []
        self.ranges = []
        self.waits = []
        self.url = serve(type("Handler", (Mirror,), {"faults": self.faults, "ranges": self.ranges}))
        self.folder = folder
        self.fetcher = Fetcher(None, 3, print, self.waits.append)

    def save(self, *faults, wet=False):
        self.faults[:] = faults
        if wet:
            (file,) = find_wet_files(self.fetcher, self.url, "2024-10", 1)
        else:
            (file,) = find_dump(self.fetcher, self.url, "test", None)
        return self.fetcher.save(file, self.folder, print).read_bytes()


@pytest.fixture
def session(serve, tmp_path):
    session = Session(serve, tmp_path)
    with contextlib.closing(session.fetcher):
        yield session


def test_commands(session, tmp_path):
    options = ["--base-url", session.url, "--output"]
    wiki = run_command("download", "wikipedia", "testwiki", *options, tmp_path)
    assert (wiki.stdout.decode(), (tmp_path / NAME).read_bytes()) == (f"{tmp_path / NAME}\n", DUMP)
    folder = tmp_path / "wet"
    crawl = run_command("download", "commoncrawl", "CC-MAIN-2024-10", "--files=2", *options, folder)
    assert (crawl.returncode, read_paths(folder).texts) == (0, ["text 0", "text 1"])


@pytest.mark.parametrize("date", [None, "20260101", "2026-01-01"])
def test_content_file_export(session, tmp_path, date):
    [file] = find_dump(session.fetcher, session.url, "newwiki", date)
    session.faults[:] = ["corrupt"] * 2
    with pytest.raises(CorpusError, match="SHA-256"):
        session.fetcher.save(file, tmp_path, print)
    assert session.fetcher.save(file, tmp_path, print).read_bytes() == DUMP


def test_a_proxy_that_cannot_be_used(monkeypatch):
    monkeypatch.setenv("all_proxy", "socks4://127.0.0.1:1")
    with pytest.raises(CorpusError, match="ALL_PROXY"):
        Fetcher(None, 0, print)


def test_backs_off_and_obeys_retry_after(session):
    assert session.save((503, ""), (503, ""), (429, "17")) == DUMP
    assert session.waits == [1, 2, 17]


def test_resumes_as_long_as_it_gets_further(session):
    assert session.save(*["cut"] * 5) == DUMP
    assert session.ranges == [None, *(f"bytes={n}000-" for n in range(1, 6))]


def test_gives_up_and_a_later_run_goes_on(session, tmp_path):
    with pytest.raises(CorpusError, match=r"503.*gave up after 3 retries"):
        session.save("cut", *[(503, "")] * 9)
    assert not (tmp_path / NAME).exists()
    assert session.save() == DUMP
    assert session.ranges[-1] == "bytes=1000-"


def test_server_that_ignores_ranges(session):
    assert session.save("cut", "no ranges") == DUMP


def test_file_already_there_is_checked_and_not_fetched(session, tmp_path):
    (tmp_path / f".{NAME}.part").write_bytes(DUMP)
    assert session.save() == session.save() == DUMP
    assert len(session.ranges) == 1
    (tmp_path / NAME).write_bytes(DUMP[::-1])
    assert session.save() == DUMP


@pytest.mark.parametrize(("wet", "cause"), [(False, "SHA-1"), (True, "gzip data is damaged")])
def test_corrupt_download_is_never_kept(session, tmp_path, wet, cause):
    with pytest.raises(CorpusError, match=cause):
        session.save("corrupt", "corrupt", wet=wet)
    assert not list(tmp_path.iterdir())
    assert session.save("corrupt", wet=wet) in FILES.values()


def test_refusal_is_not_retried(session):
    with pytest.raises(CorpusError, match="403"):
        session.save((403, ""))
    assert session.waits == []


@pytest.mark.parametrize(
    ("find", "arguments", "message"),
    [
        (find_dump, ("nowiki", None), "no such wiki"),
        (find_dump, ("../x", None), "not the name of a wiki"),
        (find_dump, ("testwiki", "20240201"), "no finished article dump of 20240201"),
        (find_wet_files, ("CC-MAIN-1999-01", 1), "no such crawl"),
        (find_wet_files, ("newest", 1), "not the name of a crawl"),
    ],
)
def test_wrong_names(session, find, arguments, message):
    with pytest.raises(CorpusError, match=message):
        find(session.fetcher, session.url, *arguments)
