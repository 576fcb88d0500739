"""Appending, merging, damage, and what a later release or library must still open."""

import json
from pathlib import Path

import pytest

from indexer.building.build import Mode, merge_shards
from indexer.errors import IndexFault
from indexer.folder.manifest import read_manifest
from indexer.shard.arrayfile import ArrayFile, read_arrays, write_arrays
from indexer.text import model as text
from searchd.requests import requests
from searchd.requests.ranking import Search
from tests.archives import unpack_tar
from tests.indexes import all_answers, ask, build, job, random_texts, reopen

FIXTURES = Path(__file__).with_name("released")
TEXTS = random_texts(1)


def unpacked(name, into):
    """An archive holds a small index and its answers, as one release gave them."""
    unpack_tar(FIXTURES / name, into)
    return into / "index", json.loads((into / "answers.json").read_text())


@pytest.mark.parametrize("version", [1, 2, 3])
def test_merging_changes_no_answer(tmp_path, version):
    before = all_answers(build(tmp_path, TEXTS, 20, version=version))
    merged = merge_shards(job(tmp_path, 300))
    assert 1 < len(merged.shards) < 5
    assert max(shard.words for shard in merged.shards) <= 300
    assert len(list((tmp_path / "shards").iterdir())) == len(merged.shards)
    assert all_answers(reopen(tmp_path)) == before


def test_identical_shards_each_count(tmp_path):
    build(tmp_path, ["a x b"], 1)
    snapshot = build(tmp_path, ["a x b", "other"], 1, Mode.APPEND)
    assert len({shard.name for shard in snapshot.index.manifest.shards}) == 2
    assert ask(snapshot, requests.Count, a="a", b="b")["count"] == 2


def test_a_changed_byte_in_any_file_is_found_and_building_again_mends_it(tmp_path):
    before = all_answers(build(tmp_path, TEXTS, 400))
    manifest = read_manifest(tmp_path)
    listed = {file.path for shard in manifest.shards for file in shard.files}
    assert listed == {
        str(p.relative_to(tmp_path)) for p in tmp_path.glob("shards/**/*") if p.is_file()
    }
    for file in (*manifest.own_files, *manifest.shards[1].files):
        sound = (tmp_path / file.path).read_bytes()
        (tmp_path / file.path).write_bytes(sound[:-1] + bytes([sound[-1] ^ 1]))
        [fault] = manifest.faults(tmp_path, read_all=True)
        assert file.path in fault
        (tmp_path / file.path).write_bytes(sound)
    (tmp_path / "shards" / manifest.shards[1].name / "arrays.bin").write_bytes(b"cut")
    with pytest.raises(IndexFault, match=f"shard {manifest.shards[1].name} is damaged"):
        reopen(tmp_path)
    assert all_answers(build(tmp_path, TEXTS, 400, Mode.OVERWRITE)) == before


@pytest.mark.parametrize(
    ("edit", "message"), [({"version": 4}, "Upgrade lra-search"), ({"shards": []}, "checksum")]
)
def test_a_newer_or_edited_manifest_is_refused(tmp_path, edit, message):
    build(tmp_path, ["a b"])
    path = tmp_path / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | edit))
    with pytest.raises(IndexFault, match=message):
        reopen(tmp_path)


def test_a_newer_array_file_is_refused(tmp_path):
    write_arrays(tmp_path / "file", ArrayFile(2, {}, {}))
    with pytest.raises(IndexFault, match="Upgrade lra-search"):
        read_arrays(tmp_path / "file", 1)


def test_stored_words_outlive_a_change_of_stemmer(tmp_path, monkeypatch):
    class FirstLetters:
        def stemWords(self, words):
            return [word[:2] for word in words]

    def count(word):
        return ask(reopen(tmp_path), requests.Count, q=word)["count"]

    build(tmp_path, ["running", "runs rust", "ruin"], 1)
    with monkeypatch.context() as patch:
        patch.setattr(text._thread, "english", FirstLetters())
        text.snowball_release.cache_clear()
        try:
            assert (count("running"), count("runs"), count("rust")) == (2, 2, 1)
            assert ask(reopen(tmp_path), Search, q="running")["total"] == 2
            build(tmp_path, ["rubber"], 1, Mode.APPEND)
            assert count("running") == count("rubber") == 5
        finally:
            text.snowball_release.cache_clear()


def format_2_answers(snapshot):
    """What reads the codes, the patches, the fields, the adjacent words and the names."""
    last = snapshot.index.manifest.documents - 1
    return [
        ask(snapshot, requests.Count, q="A, b", match="written", where="year:1999..2001"),
        ask(snapshot, requests.Count, q="says McDonald", match="written"),
        ask(
            snapshot,
            requests.CountBatch,
            queries=["of the", "the of", "of hinted the", "hinted the"],
        ),
        [[one.word, one.name] for one in snapshot.thesaurus.similar(["Walk"], 2)[0]],
        ask(snapshot, requests.Text, number=last, fields=True),
    ]


@pytest.mark.parametrize("archive", sorted(FIXTURES.glob("*.tar.xz")), ids=lambda path: path.name)
def test_a_released_index_opens_whole_and_takes_an_append(tmp_path, archive):
    folder, expected = unpacked(archive.name, tmp_path)
    snapshot = reopen(folder)
    assert not snapshot.index.manifest.faults(folder, read_all=True)
    assert all_answers(snapshot) == expected["answers"]
    assert [neighbour.word for neighbour in snapshot.thesaurus.similar(["walk"], 3)[0]] == expected[
        "similar"
    ]
    if snapshot.index.manifest.format > 1:
        assert format_2_answers(snapshot) == expected["format_2"]
    assert ask(build(folder, ["novel"], mode=Mode.APPEND), requests.Count, q="novel")["count"] == 1
