"""`searchd search`: its options, files of queries, and run files."""

import csv
import io
import json

import pytest

from searchd import limits
from searchd.inputs.queries import read_queries
from searchd.inputs.tables import UsersFile
from tests.indexes import build

TEXTS = ["A stone wall.\nA wall of stone, and more stone.", "Café walls.", "x " * 200 + "roof y"]
EXPECTED = [("1", '"stone wall"'), ("2", "café, roof")]


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return build(tmp_path_factory.mktemp("index"), TEXTS, 8).index.folder


@pytest.fixture
def search(run, index, tmp_path):
    def search(*arguments, queries=None):
        if queries is not None:
            (tmp_path / "queries").write_text(queries)
            arguments += ("--queries", tmp_path / "queries")
        return run("search", *arguments, "--index", index)

    return search


def test_the_routes_options(search):
    _, out, err = search("wall -café", "--syntax", "query", "--unit", "document")
    assert (len(out.splitlines()), err) == (2, "1 of 1 documents\n")
    answer = json.loads(search("wall", "--no-total", "--no-text", "--json")[1])
    assert [*answer] == ["hits"]
    assert [*answer["hits"][0]] == ["score", "paragraph", "document"]
    assert search("roof", "--snippet", 10)[1].endswith("…x x roof y\n")
    assert "With syntax=query" in search("wall*")[2]
    assert search()[0] == search("wall", queries="1\twall")[0] == 2


def test_a_run_has_the_hits_of_each_query_alone(search, monkeypatch):
    monkeypatch.setattr(limits, "SEARCH_BATCH", 2)
    queries = {"q 1": "stone wall", "q2": "absent", "q3": "roof wall"}
    file = "\n".join(json.dumps({"id": name, "text": text}) for name, text in queries.items())
    status, out, err = search("--format", "trec", queries=file)
    expected = [
        f"{name.replace(' ', '_')} Q0 {hit['document']['id']} {rank} {hit['score']} searchd"
        for name, text in queries.items()
        for rank, hit in enumerate(
            json.loads(search(text, "--unit", "document", "--json")[1])["hits"], 1
        )
    ]
    assert (status, out.splitlines(), err) == (0, expected, "3 queries; 1 without a hit\n")
    assert len(expected) == 5
    by_paragraph = search("stone", "--format", "trec", "--unit", "paragraph")[1]
    assert sorted(line.split()[2] for line in by_paragraph.splitlines()) == ["d0#0", "d0#1"]
    rows = csv.DictReader(io.StringIO(search("--format", "csv", "--limit", 1, queries=file)[1]))
    assert [(row["query"], row["id"]) for row in rows] == [("q 1", "d0"), ("q3", "d1")]
    results = json.loads(search("--json", queries=file)[1])["results"]
    assert [(one["id"], one["total"]) for one in results] == [("q 1", 3), ("q2", 0), ("q3", 4)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        '{"id": "1", "text": "\\"stone wall\\""}\n\n{"_id": 2, "Query": "café, roof"}\n',
        '[\n {"qid": 1,\n  "text": "\\"stone wall\\""},\n {"qid": 2, "text": "café, roof"}\n]',
        '1\t"stone wall"\r\n\r\n2\tcafé, roof\r\n',
        '1\t"""stone wall"""\n2\t"café, roof"\n',
        'My topics\nQuery;Query ID;Notes\n"""stone wall""";1;\ncafé, roof;2;new\n',
        'nr,frage\n1,"""stone wall"""\n2,"café, roof"\n',
        '1 "stone wall"\n2  café, roof\n',
        '"""stone wall"""\t1\ncafé, roof\t2\n',
        '1.0\t"stone wall"\n2.0\tcafé, roof\n',
    ],
)
def test_a_file_of_queries_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "queries").write_bytes(text.encode(encoding))
    queries = read_queries(UsersFile.read(tmp_path / "queries", None))
    assert [query[1:] for query in queries] == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("stone wall\nroof", "line 1: expected an id and a query"),
        ("1\ta\n1\tb", "line 2: the id '1' is also on line 1"),
        ("id,text\n1,a, b", "line 2: there are more cells"),
        ('{"id": 1, "text": "a"}\n{"id": 2}', "line 2: expected a query such as"),
        ('{"id": 1, "text": "a"}\n{"id": 2, ', "line 2: this is not JSON"),
        ("1\twall\n7\t(roof", "Query 7 on line 2: Syntax error at character 1"),
    ],
)
def test_a_faulty_file_is_refused_whole(search, text, message):
    status, out, err = search("--syntax", "query", "--format", "trec", queries=text)
    assert (status, out) == (1, "")
    assert message in err
