"""The fields that documents are filtered by."""

import json

import pytest

from corpus_tools import Cleaner, Document, HygieneOptions, Report
from corpus_tools.files.origin import host_of
from tests.corpus_tools.samples import read_paths, response_record, run_command, wet_record
from tests.corpus_tools.test_records import parquet_bytes

RECORD = {"text": "Rye.", "url": "https://Mill.test:8/a", "Date": "4 May 1998", "Genre": "news"}
FIELDS = {"source": "input", "domain": "mill.test", "year": "1998"}


def fields(reading):
    return [dict(document.fields) for document in reading.documents]


@pytest.mark.parametrize("kind", ["json", "csv", "parquet"])
def test_records(read, kind):
    table = f"{','.join(RECORD)}\n{','.join(RECORD.values())}\n"
    data = {"json": json.dumps(RECORD), "csv": table}.get(kind) or parquet_bytes([RECORD])
    assert fields(read(data)) == [FIELDS]
    assert fields(read(data, keep_fields=("genre",))) == [FIELDS | {"genre": "news"}]


def test_kept_values_are_one_line_of_text(read):
    record = {"text": "x", "m": {"tags": ["a", "b\nc"]}, "n": 3.0, "ok": False, "dc:by": "Ann"}
    names = ("m.tags", "n", "ok", "dc:by", "source")
    [kept] = fields(read(json.dumps(record | {"source": "wire"}), keep_fields=names))
    assert kept == {"source": "wire", "m.tags": "a, b c", "n": "3", "ok": "false", "dc_by": "Ann"}


@pytest.mark.parametrize("record", [response_record(b"<p>Rye"), wet_record("Rye")])
def test_crawl_records(read, record):
    record = record.replace(
        b"WARC-Type", b"WARC-Date: 2011-02-03T04:05:06Z\r\nLang: en\r\nWARC-Type"
    )
    assert fields(read(record, keep_fields=("lang",))) == [
        {"source": "input", "domain": "example.com", "year": "2011", "lang": "en"}
    ]


def test_pages_articles_and_text(read):
    page = '<html><head><link rel=canonical href="http://mill.test/"></head><p>Rye'
    assert fields(read(page)) == [{"source": "input", "domain": "mill.test"}]
    dump = (
        "<mediawiki><siteinfo><base>http://mill.test/wiki/A</base></siteinfo><page><title>B</title>"
        "<revision><timestamp>1998-01-01T00:00:00Z</timestamp><text>Rye</text></revision></page>"
        "</mediawiki>"
    )
    assert fields(read(dump)) == [FIELDS]
    assert fields(read("Rye", name="a.txt")) == [{"source": "a.txt"}]


def test_host():
    urls = ["http://u:p@A.test.:80/x", "//a.test?b", "a.test/x", "urn:x", "/a.test", "notes.txt"]
    assert list(map(host_of, urls)) == ["a.test"] * 3 + [""] * 3


def test_what_is_not_kept_is_said(read):
    reading = read('{"text": "x", "date": "3/4/17"}', keep_fields=("gerne",))
    assert fields(reading) == [{"source": "input"}]
    assert "--keep-field gerne had no effect" in reading.summary
    assert "'3/4/17' in the field 'date' does not tell a year" in reading.summary


def test_fields_survive_hygiene_and_extract(tmp_path):
    (tmp_path / "input").write_text(json.dumps(RECORD))
    run_command("extract", tmp_path / "input", "-o", tmp_path / "out", "--keep-field", "genre")
    assert fields(read_paths(tmp_path / "out")) == [FIELDS | {"genre": "news"}]
    with Cleaner(HygieneOptions(drop_duplicate_paragraphs=True), Report()) as cleaner:
        cleaned = cleaner.clean(Document("", "", "", ("a", "a"), (("year", "1998"),)))
    assert (cleaned.paragraphs, cleaned.fields) == (("a",), (("year", "1998"),))


@pytest.mark.parametrize("text_field", [None, "content.rendered"])
def test_wordpress_posts(read, text_field):
    post = '[{"id": 1, "title": {"rendered": "A &amp; B"}, "content": {"rendered": "<p>Rye</p>"}}]'
    [document] = read(post, text_field=text_field).documents
    assert (document.title, document.paragraphs) == ("A & B", ("Rye",))


def test_a_text_field_that_is_an_object_has_a_remedy(read):
    reading = read('{"body": "Oat"}\n{"body": {"en": "Rye"}}')
    assert "--text-field body.KEY" in reading.summary
