"""`searchd` as a user runs it. Commands that only read run in this process, which is quicker."""

import csv
import gzip
import io
import json
import os
import socket

import pytest

from harness.servers import build_index, searchd, write_corpus
from indexer.shard.arrayfile import read_arrays
from indexer.shard.reader import FORMAT_VERSION
from searchd.commands import guard
from tests.indexer.test_thesaurus import named_texts

TEXTS = [
    "The mason cut the Stone.\n=SUM(A1) stone by a mason, \x1b[31m[bold]red",
    "Masons cut the stone; carpenters cut wood.",
]


@pytest.fixture
def corpus(tmp_path):
    return write_corpus(tmp_path / "corpus.jsonl", TEXTS)


@pytest.fixture
def index(run, corpus, tmp_path):
    assert run("index", corpus, "--index", tmp_path / "index", "--no-thesaurus")[0] == 0
    return tmp_path / "index"


def words_in(run, index):
    return json.loads(run("info", "--index", index, "--json")[1])["words"]


def test_count_in_each_format(run, index):
    asked = "count", "mason", "stone", "--index", index
    assert json.loads(run(*asked, "--json")[1]) == {"count": 3, "a_first": 2, "b_first": 1}
    assert run(*asked, "--format", "CSV", "--match", "exact")[1] == "count,a_first,b_first\n2,1,1\n"
    assert run(*asked, "--max-gap", 1)[1].split() == ["count", "a_first", "b_first", "0", "0", "0"]
    assert json.loads(run("count", "cut * stone", "--index", index, "--json")[1])["count"] == 2


def test_listings(run, index):
    _, out, err = run("phrases", "mason", "stone", "--index", index, "--limit", 2)
    assert [line.split(maxsplit=2)[2] for line in out.splitlines()[1:]] == [
        "mason cut the Stone",
        "Masons cut the stone",
    ]
    assert err == "2 of 3 phrases; 3 passages\n"
    assert "mason cut the Stone" in run("passages", "mason", "stone", "--index", index)[1]
    assert json.loads(run("search", "wood", "red", "--index", index, "--json")[1])["total"] == 2


def test_similar_tells_names_from_words(run, tmp_path):
    run("index", write_corpus(tmp_path / "names.jsonl", named_texts()), "--index", tmp_path / "i")
    for word, kind in (("drill", "word"), ("Drill", "name")):
        table = run("similar", word, "--limit", 2, "--index", tmp_path / "i")[1]
        assert [line.split()[2] for line in table.splitlines()] == ["kind", kind, kind]
    assert "nothing like 'zebra'" in run("similar", "zebra", "--index", tmp_path / "i")[2]


def test_statistics(run, index, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text("text,genre\nwood and stone and wood,=craft\n")
    run("index", other, "--index", index, "--append", "--no-thesaurus", "--keep-field", "genre")

    def rows(*arguments):
        status, out, err = run(*arguments, "--index", index, "--format", "csv")
        assert status == 0, err
        return list(csv.reader(io.StringIO(out)))[1:]

    assert rows("frequency", "wood", "--by", "genre")[0] == ["'=craft", "2", "1", "5", "400000.0"]
    assert rows("frequency", "mason", "stone")[0][:3] == ["3", "2", "26"]
    assert rows("keywords", "--where", "source:other.csv")[0][:3] == ["and", "2", "0"]
    near = rows("collocates", "stone", "--side", "left", "--window", 1, "--min-count", 2)
    assert [row[:2] for row in near] == [["the", "2"]]
    either = "--where", "source:other.csv", "--where", "source:corpus.jsonl"
    assert rows("count", "wood", *either)[0][0] == "3"
    assert rows("count", "Stone", "--match", "written")[0][0] == "1"
    assert len(rows("search", "wood", *either[:2])) == 1
    assert [row[2][:4] for row in rows("passages", "stone", "--sort", "right")] == [
        ".",
        " and",
        " by ",
        "; ca",
    ]
    assert "wood" in run("keywords", *either[:2], "--index", index)[1]
    assert "give where" in run("keywords", "--index", index)[2]
    assert "genre, source" in run("info", "--index", index)[1]


@pytest.mark.parametrize("small", [True, False])
def test_a_query_names_the_damage_that_would_crash_it(run, index, monkeypatch, small):
    monkeypatch.setattr(guard, "_SMALL_INDEX_BYTES", 1 << 30 if small else 0)
    [path] = index.glob("shards/*/arrays.bin")
    data = path.read_bytes()
    slots = read_arrays(path, FORMAT_VERSION).arrays["vocabulary.stem_slots"].tobytes()
    path.write_bytes(data.replace(slots, b"\xfe" * len(slots)))
    status, out, err = run("count", "stone", "--index", index)
    assert (status, out) == (1, "")
    assert f"shard {path.parent.name} is damaged" in err


def test_a_shard_that_was_written_to_is_checked_before_a_query(run, index, monkeypatch):
    monkeypatch.setattr(guard, "_SMALL_INDEX_BYTES", 0)
    [path] = index.glob("shards/*/arrays.bin")
    path.write_bytes(path.read_bytes().replace(b"carpenters", b"carpentexs"))
    os.utime(path.with_name("shard.json"), (0, 0))
    assert "is damaged" in run("count", "stone", "--index", index)[2]


def test_corpus_text_is_inert(run, index):
    out = run("passages", "stone by", "--index", index, "--format", "csv")[1]
    [row] = csv.DictReader(io.StringIO(out))
    assert (row["left"], row["title"]) == ("'=SUM(A1) ", "Title 0")
    table = run("search", "sum", "--index", index)[1]
    assert "\\x1b[31m[bold]red" in table
    assert "\x1b" not in out + table


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["count", '"a" ..'], "Syntax error at character 7"),
        (["count", ""], "at least one word"),
        (["count", "a", "b", "--max-gap", 99], "gap limit"),
        (["phrases", "a", "?"], "holds no word"),
    ],
)
def test_a_bad_query_is_one_message(run, index, arguments, message):
    status, out, err = run(*arguments, "--index", index)
    assert (status, out) == (1, "")
    assert message in err


def test_a_used_folder_needs_a_decision(run, corpus, index, tmp_path):
    assert "--append" in run("index", corpus, "--index", index)[2]
    notes = tmp_path / "mine" / "notes.txt"
    notes.parent.mkdir()
    notes.write_text("keep")
    asked = "index", corpus, "--index", notes.parent, "--no-thesaurus"
    assert "notes.txt" in run(*asked)[2]
    assert run(*asked, "--overwrite")[0] == 0
    assert notes.read_text() == "keep"
    theirs = tmp_path / "theirs" / "manifest.json"
    theirs.parent.mkdir()
    theirs.write_text("{}")
    assert run("index", corpus, "--index", theirs.parent, "--overwrite")[0] == 1
    assert theirs.read_text() == "{}"


def test_append_judges_a_source_by_its_content(run, corpus, index, tmp_path):
    words = words_in(run, index)
    copy = tmp_path / "renamed.dat"
    copy.write_bytes(gzip.compress(corpus.read_text().encode("utf-16")))
    fresh = write_corpus(tmp_path / "fresh.jsonl", ["three new words"])
    append = "--index", index, "--append", "--no-thesaurus"
    status, _, err = run("index", copy, *append)
    assert (status, words_in(run, index)) == (0, words)
    assert "renamed.dat is already in the index" in err
    assert "3 read, 1 kept, 2 skipped" in run("index", corpus, fresh, *append)[2]
    assert words_in(run, index) == words + 3
    corpus = write_corpus(corpus, [*TEXTS, "grown"])
    run("index", corpus, *append, "--drop-duplicate-documents")
    assert words_in(run, index) == words + 4


def test_another_language_of_a_source_is_new_and_a_copy_is_not(run, tmp_path):
    english = "The quick brown fox jumps over the lazy dog and runs away into the forest."
    german = "Der schnelle braune Fuchs springt über den faulen Hund und läuft in den Wald."
    first, copy = (
        write_corpus(tmp_path / name, [english, german]) for name in ("a.jsonl", "b.jsonl")
    )
    append = "--index", tmp_path / "index", "--append", "--no-thesaurus"
    for flags, words in ((["--language", "en"], 15), (["--language", "de"], 29), ([], 29)):
        assert run("index", first, *[copy] * (words > 15), *append, *flags)[0] == 0
        assert words_in(run, tmp_path / "index") == words


@pytest.mark.parametrize("inner", ["", "index"])
def test_an_index_inside_its_source_folder(run, corpus, tmp_path, inner):
    for flag in ("--overwrite", "--overwrite", "--append"):
        assert run("index", tmp_path, "--index", tmp_path / inner, "--no-thesaurus", flag)[0] == 0
        assert words_in(run, tmp_path / inner) == 21


def test_a_locale_that_is_not_utf8(tmp_path):
    index = build_index(tmp_path, ["un café noir"], "--no-thesaurus")
    env = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert "café" in searchd("passages", "café", "--index", index, env=env).stdout
    assert "café" in searchd("phrases", "café", "--format", "csv", "--index", index, env=env).stdout


def test_damage_shows_in_the_exit_status(run, corpus, tmp_path):
    corpus.write_text(corpus.read_text() + '{"text": "cut of')
    asked = "index", corpus, "--index", tmp_path / "index", "--no-thesaurus"
    assert run(*asked, "--strict")[0] == 3
    assert "no index" in run("info", "--index", tmp_path / "index")[2]
    status, out, err = run(*asked)
    assert (status, "line 3" in err, "2 documents" in out) == (3, True, True)


def test_the_thesaurus_can_be_added_later(run, index):
    assert run("thesaurus", "--index", index)[0] == 0
    assert json.loads(run("info", "--index", index, "--json")[1])["thesaurus"]


@pytest.mark.parametrize("new_end", [b"", b"different"])
def test_verify_and_serve_name_a_damaged_shard(run, index, new_end):
    assert run("verify", "--index", index)[0] == 0
    [arrays] = index.glob("shards/*/arrays.bin")
    arrays.write_bytes(arrays.read_bytes()[:-9] + new_end)
    for command in (["verify"], ["serve", "--port", 0]):
        done = searchd(*command, "--index", index)
        assert done.returncode == 1
        assert f"shard {arrays.parent.name} is damaged" in done.stderr


def test_serve_names_a_port_in_use(index):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = searchd("serve", "--index", index, "--port", taken.getsockname()[1])
    assert done.returncode == 1
    assert done.stderr.endswith("Choose another --port.\n")


def test_standard_input(tmp_path):
    done = searchd("index", "-", "--index", tmp_path, "--no-thesaurus", input="one two\nthree\n")
    assert "1 documents, 3 words" in done.stdout


def test_namesakes_in_two_folders_are_two_sources_and_an_append_names_lost_fields(tmp_path):
    for year in ("2019", "2020", "2021"):
        (tmp_path / year / "in").mkdir(parents=True)
        record = {"text": f"Stone of {year}", "Genre": "news"}
        (tmp_path / year / "in" / "notes.jsonl").write_text(json.dumps(record))

    def run(*arguments):
        return searchd(*arguments, "--index", "index", cwd=tmp_path, check=True)

    run("index", "2019/in", "2020/in", "--no-thesaurus", "--keep-field", "Genre")
    groups = json.loads(run("frequency", "stone", "--by", "source", "--json").stdout)["groups"]
    assert [group["value"] for group in groups] == ["2019/in/notes.jsonl", "2020/in/notes.jsonl"]
    assert "documents lack" not in run("index", "2019", "--append", "--keep-field", "Genre").stderr
    assert "documents lack Genre" in run("index", "2021", "--append", "--no-thesaurus").stderr
    assert "(none)" in run("frequency", "stone", "--by", "Genre").stdout
