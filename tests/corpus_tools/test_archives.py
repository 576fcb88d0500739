import functools
import gzip
import shutil
import subprocess
import zlib
from http.server import SimpleHTTPRequestHandler

import brotli
import pytest
import zstandard

from corpus_tools import CorpusError, Document, limits
from corpus_tools.errors import PageError
from corpus_tools.pages.body import decode_body
from tests.corpus_tools.samples import (
    http_response,
    read_paths,
    response_record,
    warc_record,
    wet_record,
)

PAGE = b"<title>Stone</title><p>The mason cuts the stone."
TEXT = "The mason cuts the stone."
WORDS = ["first record", "second record", "third record"]
RECORDS = [wet_record(words) for words in WORDS]


def chunked(body):
    return b"".join(b"%x\r\n%s\r\n" % (len(part), part) for part in (body[:9], body[9:], b""))


def test_every_kind_of_record_is_accounted_for(read):
    gzipped = ("Content-Encoding: gzip", "Transfer-Encoding: chunked")
    reading = read(
        warc_record("warcinfo", b"software: test")
        + warc_record("request", b"GET / HTTP/1.1\r\n\r\n")
        + response_record(chunked(gzip.compress(PAGE)), *gzipped, url="<http://example.com/a>")
        + warc_record("resource", PAGE, content_type="text/html")
        + response_record(PAGE, content_type="")
        + response_record(PAGE, "Link: " + "x" * 50_000)
        + warc_record("response", b"HTTP/1.0 200\ncontent-type: TEXT/HTML\n\n" + PAGE)
        + response_record(b"The mason cuts\r\nthe stone.\r\n\r\nA <b>.", content_type="text/plain")
        + response_record(b"Disallow: /", content_type="text/plain", url="http://a.test/robots.txt")
        + response_record(PAGE, status="404 Not Found")
        + response_record(b"GIF89a", content_type="image/gif")
        + response_record(b"<script>x</script>")
        + warc_record("revisit", b"")
    )
    assert reading.documents[0] == Document("input:3", "http://example.com/a", "Stone", (TEXT,))
    assert reading.texts == [TEXT] * 5 + [f"{TEXT}\nA <b>."]
    assert reading.report.read == 13
    assert len(reading.report.skipped) == 7
    assert not reading.report.damaged


@pytest.mark.parametrize(
    ("codings", "body"),
    [
        ("chunked", chunked(PAGE)),
        ("GZIP, chunked", chunked(gzip.compress(PAGE))),
        ("br", brotli.compress(PAGE)),
        ("zstd", zstandard.compress(PAGE)),
        ("deflate", zlib.compress(PAGE)),
        ("deflate", zlib.compress(PAGE, wbits=-15)),
        ("", gzip.compress(PAGE)),
        ("gzip", gzip.compress(PAGE)[:-6]),
        *[(already_undone, PAGE) for already_undone in ("gzip,chunked", "br", "deflate", "zstd")],
    ],
)
def test_body_codings(codings, body):
    assert decode_body(body, codings) == PAGE


def test_bodies_that_cannot_be_decoded_cost_their_page(read):
    huge = b" " * (limits.RECORD_BYTES + 1)
    bombs = {"br": brotli.compress(huge, quality=0), "zstd": zstandard.compress(huge)}
    for coding, bomb in (bombs | {"gzip": gzip.compress(huge, 1)}).items():
        with pytest.raises(PageError, match="larger than 64 MiB"):
            decode_body(bomb, coding)
    data = response_record(b"\x1f\x8b\x08" + b"\xff" * 40) + response_record(PAGE)
    reading = read(data)
    assert reading.texts == [TEXT]
    assert "offset 0 (http://example.com/): corrupt gzip" in reading.summary
    with pytest.raises(CorpusError, match="corrupt gzip"):
        read(data, strict=True)


def test_wet_and_wat(read):
    document = read(wet_record("A title\nA line\n\nMore")).documents[0]
    assert (document.title, document.paragraphs) == ("A title", ("A title", "A line", "More"))
    with pytest.raises(CorpusError, match="WAT file"):
        read(warc_record("warcinfo", b"") + warc_record("metadata", b"{}"))


def test_bare_line_feeds(read):
    reading = read(b"".join(RECORDS).replace(b"\r\n", b"\n"))
    assert (reading.texts, reading.report.damaged) == (WORDS, False)


def test_a_cut_anywhere_in_a_record_is_reported(read):
    for length in range(1, len(RECORDS[1]) - 4):
        reading = read(RECORDS[0] + RECORDS[1][:length])
        assert reading.texts == WORDS[:1]
        assert [damage.place for damage in reading.report.damage] == [f"offset {len(RECORDS[0])}"]


@pytest.mark.parametrize(
    "middle",
    [
        RECORDS[1].replace(b"Length: 13", b"Length: 5"),
        RECORDS[1].replace(b"Length: 13", b"Length: 40"),
        RECORDS[1].replace(b"Length: 13", b"Length: 99999999999"),
        RECORDS[1].replace(b"Length: 13", b"Length: -1"),
        RECORDS[1].replace(b"WARC/", b"W?RC/"),
        RECORDS[1][:40],
        RECORDS[1][:-10],
    ],
)
def test_records_after_a_corrupt_one_are_kept(read, middle):
    reading = read(RECORDS[0] + middle + RECORDS[2])
    assert reading.texts == WORDS[::2]
    assert [damage.place for damage in reading.report.damage] == [f"offset {len(RECORDS[0])}"]


@pytest.mark.parametrize("victim", [0, 1])
def test_no_flipped_byte_in_a_gzip_member_gives_wrong_text(read, victim):
    others = WORDS[:victim] + WORDS[victim + 1 :]
    for at in range(2, len(gzip.compress(RECORDS[victim]))):
        members = [bytearray(gzip.compress(record)) for record in RECORDS]
        members[victim][at] ^= 0x55
        reading = read(b"".join(members))
        assert reading.texts == WORDS or (reading.texts == others and reading.report.damaged)


def test_record_past_the_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_BYTES", 1000)
    video = response_record(bytes(2000), content_type="video/mp4")
    reading = read(video + wet_record("x" * 2000) + RECORDS[0])
    assert reading.texts == WORDS[:1]
    assert [damage.place for damage in reading.report.damage] == [f"offset {len(video)}"]


def arc_record(url, block):
    return b"%s 127.0.0.1 20010203040506 text/html %d\n%s\n" % (url, len(block), block)


def test_arc(read):
    head = arc_record(b"filedesc://a.arc", b"1 0 Test\nURL IP-address Archive-date Type Length\n")
    page = arc_record(b"http://example.com/a b", http_response(PAGE))
    reading = read(head + page + b"junk\n" + arc_record(b"http://example.com/c", PAGE) + page[:-9])
    assert [d.url for d in reading.documents] == ["http://example.com/a b", "http://example.com/c"]
    assert reading.texts == [TEXT, TEXT]
    assert reading.report.damage[0].place == f"offset {len(head + page)}"
    assert reading.report.damage_count == 2


@pytest.mark.skipif(not shutil.which("wget"), reason="wget is not installed")
def test_archive_written_by_wget(tmp_path, serve):
    site = tmp_path / "site"
    site.mkdir()
    links = '<nav><a href="a.html">A</a><a href="gone.html">Gone</a></nav><img src="i.png">'
    (site / "index.html").write_text(f"<title>Home</title>{links}<p>Welcome home.")
    (site / "a.html").write_bytes("<title>Café</title><p>The café’s open.".encode("cp1252"))
    (site / "i.png").write_bytes(b"\x89PNG")
    (site / "robots.txt").write_text("User-agent: *\nDisallow:\n")
    url = serve(functools.partial(SimpleHTTPRequestHandler, directory=site))
    wget = ["wget", "--no-config", "--no-proxy", "--quiet", "--recursive", "--delete-after"]
    subprocess.run([*wget, "--warc-file=site", f"{url}/"], cwd=tmp_path, timeout=60)
    reading = read_paths(tmp_path / "site.warc.gz")
    assert [(d.url, d.title, d.paragraphs) for d in reading.documents] == [
        (f"{url}/", "Home", ("Welcome home.",)),
        (f"{url}/a.html", "Café", ("The café’s open.",)),
    ]
    assert not reading.report.damaged
