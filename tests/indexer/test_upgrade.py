"""An index of format 1 keeps its rules until it is upgraded, and then equals a new one."""

import json

from corpus_tools import Cleaner, Document, HygieneOptions, Report
from harness.servers import searchd, write_corpus
from indexer.building.build import Mode, index_documents, merge_shards, stored_documents
from indexer.building.upgrade import upgrade_index
from indexer.folder import ledger
from searchd.requests import requests
from searchd.requests.ranking import Search
from tests.indexer.test_changes import unpacked
from tests.indexes import SOURCE, all_answers, ask, build, job, random_texts, reopen

CHANGING = "Granitex™ slabs, 1½ of İstanbul"
TEXTS = [*random_texts(4), CHANGING]


def counts(snapshot):
    words = ["granitex", "granitextm", "Granitex™", "istanbul", "11"]
    return [ask(snapshot, requests.Count, q=word)["count"] for word in words]


def test_the_model_holds_through_appends_and_merges_until_the_upgrade(tmp_path):
    build(tmp_path / "old", TEXTS, 200, version=1)
    build(tmp_path / "old", [CHANGING], mode=Mode.APPEND)
    assert merge_shards(job(tmp_path / "old", 500)).format == 1
    assert counts(reopen(tmp_path / "old")) == [0, 2, 2, 0, 2]
    stored = json.loads((tmp_path / "old" / "manifest.json").read_text())
    for shard in stored["shards"]:  # What the release of format 1 needs in order to open it.
        assert set(shard) == {"name", "documents", "paragraphs", "words", "files"}
        assert (tmp_path / "old" / "shards" / shard["name"] / "ranking" / "meta.json").exists()

    done = upgrade_index(job(tmp_path / "old"))
    assert done.changes == {
        **{"1": 4, "granitex": 2, "istanbul": 2},
        **{"11": -2, "granitextm": -2, "i\u0307stanbul": -2},
    }
    assert counts(reopen(tmp_path / "old")) == [2, 0, 2, 2, 0]
    build(tmp_path / "new", TEXTS)
    new = build(tmp_path / "new", [CHANGING], mode=Mode.APPEND)
    assert all_answers(reopen(tmp_path / "old")) == all_answers(new)
    assert len(list(tmp_path.glob("old/shards/*"))) == len(done.after.shards)
    assert upgrade_index(job(tmp_path / "old")) is None
    assert build(tmp_path / "old", TEXTS, mode=Mode.APPEND).index.manifest == done.after


def test_the_command_upgrades_a_released_index(tmp_path):
    folder, expected = unpacked("version-1.tar.xz", tmp_path)
    corpus = write_corpus(tmp_path / "more.jsonl", [CHANGING])
    refused = searchd("index", corpus, "--index", folder, "--append", "--keep-field", "title")
    assert refused.returncode == 1
    assert "searchd upgrade" in refused.stderr
    assert searchd("index", corpus, "--index", folder, "--append").returncode == 0

    done = searchd("upgrade", "--index", folder)
    assert done.returncode == 0, done.stderr
    assert "Counts can change" in done.stdout
    assert "granitex +1" in done.stdout
    snapshot = reopen(folder)
    assert snapshot.index.manifest.fields == ["domain"]
    assert ask(snapshot, Search, q="slab", where="domain:example.test")["total"] == 1
    assert all_answers(snapshot)[1:4] == expected["answers"][1:4]
    assert snapshot.thesaurus.similar(["run"], 1)[0]


def test_a_source_that_an_earlier_release_read_otherwise_is_not_doubled(tmp_path):
    folder, _ = unpacked("version-1.tar.xz", tmp_path)
    assert searchd("upgrade", "--index", folder).returncode == 0
    held = list(stored_documents(folder, reopen(folder).index.manifest.shards))

    def append(name, records):
        (tmp_path / name).write_text("\n".join(map(json.dumps, records)))
        done = searchd("index", tmp_path / name, "--index", folder, "--append")
        assert done.returncode == 0, done.stderr
        return reopen(folder).index.manifest.documents - len(held), done.stderr

    # Other text under the same ids is new, though one document in it is not.
    others = [{"id": one.id, "text": f"Quite other words {n} " * 9} for n, one in enumerate(held)]
    others[0]["text"] = "\n".join(held[0].paragraphs)
    assert append("others.jsonl", others)[0] == len(held)

    # Today's reading drops a word that was markup, and finds one more document.
    longer = [one for one in held if len(" ".join(one.paragraphs).split()) > 20]
    again = [{"id": one.id, "text": "\n".join(one.paragraphs).split(" ", 1)[1]} for one in longer]
    added, said = append("again.jsonl", [*again, {"id": "lost", "text": "Once lost."}])
    assert added == len(held) + 1
    assert f"the index has {len(longer)} of its documents as an earlier release read them" in said
    assert "adds nothing" in append("again.jsonl", [*again, {"text": "Once lost."}])[1]

    # What this release has read is judged by its digest alone.
    assert append("edited.jsonl", [*others[1:], {"text": "More."}])[0] == 2 * len(held) + 1


def test_a_namesake_of_a_file_that_an_earlier_release_read_gets_a_warning(tmp_path, monkeypatch):
    file = tmp_path / "notes.txt"
    folder = tmp_path / "index"
    monkeypatch.setattr(ledger, "_READING", 1)
    old = Document("notes.txt", "", "", ("1 The DET 2 mason NOUN",))
    with Cleaner(HygieneOptions(), Report()) as cleaner:
        index_documents(job(folder), [(SOURCE, old)], cleaner, Mode.CREATE, thesaurus=False)
    file.write_text("The mason")
    assert "it now counts twice" in searchd("index", file, "--index", folder, "--append").stderr
