"""Zip, tar and WACZ files read as the folders that they would unpack to."""

import gzip
import io
import tarfile
import zipfile

import pytest

from corpus_tools import CorpusError, limits
from tests.corpus_tools.samples import read_paths, response_record, run_command

LONG = "é" * 80 + ".txt"
FILES = {
    "a/one.jsonl.gz": gzip.compress(b'{"text": "one"}'),
    "a/two.html": b"<p>two</p>",
    "b/.hidden": b"no",
    "b/image.png": bytes(range(256)),
    f"b/{LONG}": b"three " * 200,
}
TEXTS = ["one", "two", ("three " * 200).strip()]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in reversed(files.items()):
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(files, layout=tarfile.PAX_FORMAT):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=layout) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(f"./{name}")
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(zipped(FILES, method) for method in (0, 8, 12, 14)),
        tarred(FILES),
        gzip.compress(tarred(FILES, tarfile.GNU_FORMAT)),
        gzip.compress(zipped(FILES)),
    ],
    ids=["stored", "deflate", "bzip2", "lzma", "tar", "tar.gz", "zip.gz"],
)
def test_members(read, data):
    reading = read(data)
    assert (reading.texts, reading.report.read, reading.report.damaged) == (TEXTS, 4, False)
    assert dict(reading.documents[2].fields) == {"source": f"input/b/{LONG}", "folder": "b"}
    assert reading.report.formats == {"JSON": 1, "HTML": 1, "text": 1}


def test_from_a_pipe():
    result = run_command("extract", "-", "-o", "-", stdin=zipped({"x.tar": tarred(FILES)}))
    assert (result.returncode, result.stdout.count(b"\n")) == (0, 3)


def test_kinds_of_zip_file(read):
    crawl = {
        "archive/a.warc.gz": gzip.compress(response_record(b"<p>Rye")),
        "datapackage.json": "{}",
    }
    assert read(zipped(crawl | {"pages/pages.jsonl": '{"text": "Rye"}'})).texts == ["Rye"]
    book = {"mimetype": "application/epub+zip", "META-INF/container.xml": "", "1.xhtml": "<p>Rye"}
    assert read(zipped(book)).texts == ["Rye"]


def test_an_archive_beside_its_unpacked_copy_counts_once(tmp_path):
    (tmp_path / "books").mkdir()
    (tmp_path / "books" / "a.txt").write_text("one")
    (tmp_path / "books.zip").write_bytes(zipped({"a.txt": "one", "b.txt": "two"}))
    assert read_paths(tmp_path).texts == ["one", "two"]


def test_damage_is_reported_and_other_members_kept(read):
    files = {"a.txt": b"one", "b.txt": b"two " * 300, "c.txt": b"six"}
    tar = tarred(files, tarfile.GNU_FORMAT)
    for data, kept in [
        (tar.replace(b"b.txt", b"b.txT"), {"one", "six"}),
        (tar[:1024], {"one"}),
        (tar[:1100], {"one"}),
        (tar[:2000], {"one"}),
        (zipped(files, 0).replace(b"two two", b"two TWO"), {"one", "six"}),
    ]:
        reading = read(data)
        assert kept <= set(reading.texts)
        assert reading.report.damage_count == 1
    with pytest.raises(CorpusError, match="cut short"):
        read(zipped(files)[:-30])


def test_limits_hold_across_members_and_nesting(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_GRACE_BYTES", 1 << 20)
    monkeypatch.setattr(limits, "EXPANSION_RATIO", 20)
    part = b"rye " * 100_000
    for member in (part, gzip.compress(part)):
        reading = read(zipped({f"{number}.txt": member for number in range(20)}))
        assert len(reading.texts) <= 3
        assert ["expands more" in damage.cause for damage in reading.report.damage] == [True]
    nested = b"rye"
    for _ in range(limits.CONTAINER_LAYERS + 1):
        nested = zipped({"a": nested})
    with pytest.raises(CorpusError, match="an archive inside 3 others"):
        read(nested)
