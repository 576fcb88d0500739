"""Frequency lists and stop lists as people have them, and references from other indexes."""

import csv
import io
import json

import pytest

from harness.servers import serve
from lra_client import Client
from searchd.commands import references
from searchd.errors import Refusal
from searchd.inputs.tables import UsersFile
from searchd.inputs.word_lists import read_frequency_list
from tests.indexes import build, random_texts

COUNTS = {"the": 1200, "café": 30, "1999": 30, "word": 1}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "the\t1200\r\ncafé\t30\r\n\r\n1999\t30\r\nword\t1\r\n",
        "   1200 the\n     30 café\n     30 1999\n      1 word\n",
        "Mine\n\nFreq;Word;%\n1.200;the;95,2\n30;café;2,4\n30;1999;2,4\n1;word;0,1\n1261;Total\n",
        'Wort,Anzahl\nthe,"1,200"\ncafé,30\n1999,30\nword,1.0\n',
        "#Word Types: 4\n1\t1200\tthe\t\n2\t30\tcafé\t\n3\t30\t1999\t\n4\t1\tword\t\n",
        '"","feature","frequency"\n"1","the",1.2e+03\n"2","café",30\n"3","1999",30\n"4","word",1\n',
        "word, count\nthe, 1200\ncafé, 30\n1999, 30\nword, 1\n",
        json.dumps(COUNTS, ensure_ascii=False, indent=1),
    ],
)
def test_a_frequency_list_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "list").write_bytes(text.encode(encoding))
    assert read_frequency_list(UsersFile.read(tmp_path / "list", None)) == (COUNTS, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("word,count\nthe,12\nof,0.5", "line 3: '0.5' is not a count"),
        ("word,count\nthe,12\nof,-1", "line 3: '-1' is not a count"),
        ("the\nof\nand", "not clear where"),
        ("the,12,3\nof,7,3", "not clear where"),
        ("word,count\n", "there is no word"),
        ('{"the": 1.5}', "one JSON object"),
    ],
)
def test_a_list_that_is_unclear_is_refused(text, message):
    with pytest.raises(Refusal, match=message):
        read_frequency_list(UsersFile("list", text))


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    texts = [*random_texts(1, 10), "Zinc roofs. Zinc creaks, it is said."]
    return build(tmp_path_factory.mktemp("own"), texts).index.folder


@pytest.fixture(scope="module")
def other(tmp_path_factory):
    return build(tmp_path_factory.mktemp("other"), [*random_texts(2), "tin"], 200).index.folder


@pytest.fixture(scope="module")
def server(other):
    with serve(other, "--quiet", env={"LRA_TOKEN": "sesame"}) as server:
        yield server


def test_an_index_a_server_and_an_exported_list_are_the_same_reference(
    run, own, other, server, tmp_path, monkeypatch
):
    def keywords(*flags):
        status, out, err = run("keywords", "--index", own, "--json", *flags)
        return json.loads(out) if status == 0 else err

    monkeypatch.setattr(references, "_ROWS_A_PAGE", 5)
    monkeypatch.setenv("LRA_TOKEN", "sesame")
    (tmp_path / "token").write_text("sesame")
    served = "--reference-server", server.url, "--reference-token-file", tmp_path / "token"
    expected = keywords("--reference-index", other)
    assert expected["keywords"][0]["word"] == "zinc"
    assert keywords(*served) == expected
    for output in ("csv", "json"):
        (tmp_path / "list").write_text(run("phrases", "*", "--index", other, "--format", output)[1])
        assert keywords("--reference-list", tmp_path / "list") == expected
    part = "--reference", "year:2000"
    assert keywords(*served, *part) == keywords("--reference-index", other, *part) != expected
    assert "needs its token" in keywords(*served[:2])
    assert "no field 'nothing'" in keywords(*served, "--reference", "nothing:1")


def test_the_client_has_every_statistic(server):
    with Client(server.url, token="sesame") as client:
        own = client.restricted("year:2000")
        answer = own.keywords(reference="year:2001", direction="negative", dispersion=True)
        assert answer["keywords"][0].keys() >= {"log_ratio", "range", "dp"}
        listed = own.keywords(
            reference=client.restricted("year:2001"), direction="negative", dispersion=True
        )
        assert listed["keywords"] == answer["keywords"]
        assert "a" not in [
            row["word"] for row in own.keywords(stop=["a"], reference={"b": 1})["keywords"]
        ]
        [near] = client.collocates(pairs=["a:b"], sort="t_score", stop=["a"], max_gap=2)
        top = near["collocates"][0]
        behind = client.passages("a:b", collocate=top["word"], max_gap=2, context="sentence")
        assert behind["count"] == top["count"]
        [words] = client.phrases(queries=["*"], limit=1, dispersion=True)
        [row] = words["phrases"]
        rate = client.frequency(query=row["text"], dispersion=True)
        plot = client.dispersion(query=row["text"], bins=3)
        assert row["dp"] == rate["dp"] == plot["dp"]
        assert sum(plot["bins"]) == row["count"]


def test_the_terminal_has_every_statistic(run, own, tmp_path):
    def rows(*arguments):
        status, out, err = run(*arguments, "--index", own, "--format", "csv")
        assert status == 0, err
        return [*csv.DictReader(io.StringIO(out))]

    (tmp_path / "stop").write_text("it | a pronoun, like said\n# said\nIS\n")
    near = rows("collocates", "zinc", "creaks", "--min-gap", 0, "--stop-file", tmp_path / "stop")
    assert {row["word"] for row in near} == {"zinc", "roofs", "said"}
    assert [*rows("collocates", "--query", "zin*", "--sort", "mi3")[0]][-2:] == ["log_dice", "mi3"]
    [rate] = rows("frequency", "zinc", "--dispersion", "--all-columns")
    assert float(rate["per_million_low"]) < float(rate["per_million"])
    [word] = rows("phrases", "zinc", "--dispersion")
    assert (word["range"], word["dp"]) == ("1", rate["dp"])
    [plotted] = rows("dispersion", "zinc", "--bins", 7)
    assert [plotted[f"bin_{n}"] for n in range(1, 8)] == [*"1010000"]
    assert run("dispersion", "zinc", "--bins", 7, "--index", own)[1].endswith("█·█····\n")
    [shown] = rows("passages", "creaks", "--context", "sentence")
    assert (shown["left"], shown["right"]) == ("Zinc ", ", it is said.")
    negative = rows("keywords", "--where", "year:1999", "--direction", "negative", "--dispersion")
    assert ("zinc", "0", "") in [(row["word"], row["range"], row["dp"]) for row in negative]
