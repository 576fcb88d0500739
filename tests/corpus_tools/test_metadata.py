import json
import unicodedata

import pytest

from corpus_tools import CorpusError
from corpus_tools.document import items_of
from tests.corpus_tools.office.make import CATALOGUE, SAVED
from tests.corpus_tools.office.test_office import workbook, zipped
from tests.corpus_tools.samples import read_paths, run_command

PLAIN = CATALOGUE.split("\n", 2)[2]
DESCRIBED = {
    "007.txt": {
        "author": "Émile Zola",
        "date": "1985-03-02",
        "copies": "35",
        "topics": "mines",
        "year": "1985",
    },
    "emma.txt": {
        "author": "Jane Austen",
        "date": "1915-12-23",
        "copies": "2000",
        "topics": "love, money",
        "year": "1915",
    },
}


@pytest.fixture
def corpus(tmp_path):
    """Read a folder of files with these names, with a table or a pattern."""

    def corpus(names, table=None, **options):
        for name in names:
            (tmp_path / "texts" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "texts" / name).write_text("A wall.")
        if table is not None:
            options["metadata"] = tmp_path / "texts" / "table"
            options["metadata"].write_bytes(table.encode() if isinstance(table, str) else table)
        return read_paths(tmp_path / "texts", **options)

    return corpus


def added(reading):
    return {
        one.id: {name: value for name, value in one.fields if name not in ("source", "folder")}
        for one in reading.documents
    }


def by_columns(separator):
    rows = (row.split(",") for row in PLAIN.splitlines())
    return "\n".join(separator.join(f'"{cell}"' for cell in row) for row in rows)


SAVINGS = {
    "plain": PLAIN,
    "title": CATALOGUE,
    "title of two cells": f"Exported,2024\n{PLAIN}",
    **{suffix: (SAVED / f"catalogue.{suffix}").read_bytes() for suffix in ("xlsx", "xls", "ods")},
    "BOM and CRLF": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "code page": PLAIN.encode("cp1252"),
    "semicolons": "sep=;\n" + by_columns(";"),
    "bars": by_columns("|"),
    "decomposed": unicodedata.normalize("NFD", PLAIN),
    "padded": PLAIN.replace(",", " , ").replace("Jane ", "Jane\xa0 ") + ",,,,\n\n",
    "capitals": PLAIN.replace("File,Author", "FILE NAME,AUTHOR").replace("emma.txt", "Emma.TXT"),
    "whole paths": PLAIN.replace("emma", "C:\\Users\\me\\texts\\emma").replace("007", "./007.txt"),
    "data frame": ",File,Author,Date,Copies,Topics\n"
    "0,emma,Jane Austen,1915-12-23 00:00:00,2000.0,\"['love', 'money']\"\n"
    "1,7.0,Émile Zola,1985-03-02 00:00:00,35.0,['mines']\n",
    "day first": PLAIN.replace("1915-12-23", "23.12.1915").replace("1985-03-02", "2.3.1985"),
    "month first": PLAIN.replace("1915-12-23", "12/23/1915").replace("1985-03-02", "3/2/1985"),
    "grouped digits": PLAIN.replace("2000", "2 000"),
    "exponents": PLAIN.replace("2000", "2.00E+03").replace("35", "3.50E+01"),
    "wide digits": PLAIN.replace("2000", "２０００"),
    "marked headings": PLAIN.replace("Author,Date", "Author:,Date *"),
    "joined": PLAIN + PLAIN,
}


@pytest.mark.parametrize("table", SAVINGS.values(), ids=SAVINGS)
def test_a_table_gives_the_same_fields_however_it_was_saved_or_typed(corpus, table):
    reading = corpus(DESCRIBED, table)
    assert added(reading) == DESCRIBED
    assert items_of(added(reading)["emma.txt"]["topics"]) == ("love", "money")
    assert "1 skipped: whole file: the table of metadata" in reading.summary
    assert "no row" not in reading.summary


def test_rows_and_files_without_a_partner_are_reported(corpus):
    table = "work,file,year\nA,a.txt,c. 1800\nB,gone.txt,1801\nC,,1802\nD,d.txt,Victorian"
    reading = corpus(["a.txt", "b.txt", "d.txt"], table)
    assert added(reading) == {
        "a.txt": {"work": "A", "year": "1800"},
        "b.txt": {},
        "d.txt": {"work": "D"},
    }
    for said in (
        "1 document has no row: b.txt",
        "1 row names no file or document that was read: gone.txt (line 3)",
        "1 row has no file name or id: line 4",
        "'Victorian' in line 5",
    ):
        assert said in reading.summary


def test_the_column_that_names_the_files_is_found_whatever_it_is_called(corpus):
    table = "id;Verfasser;Datei;Preis\n2;Zola, Émile;1.txt;3,5\n1;ZOLA, ÉMILE;2.txt;NA"
    assert added(corpus(["1.txt", "2.txt"], table)) == {
        "1.txt": {"id": "2", "verfasser": "Zola, Émile", "datei": "1.txt", "preis": "3.5"},
        "2.txt": {"id": "1", "verfasser": "Zola, Émile", "datei": "2.txt"},
    }


def test_a_path_beats_a_bare_name_and_a_name_for_several_files_is_pointed_out(corpus):
    reading = corpus(["a/x.txt", "b/x.txt", "c/x.txt"], "file,by\nx.txt,any\ntexts/b/x.txt,B")
    assert [fields["by"] for fields in added(reading).values()] == ["any", "B", "any"]
    assert "fits files in several folders" in reading.summary


def test_rows_may_name_documents_and_members_of_archives(read, tmp_path):
    table = tmp_path / "table.ods"
    table.write_bytes(
        workbook(
            About=[["Made by", "me"], ["On", "Monday"]],
            Records=[
                ["doc id", "year", "title", "url"],
                ["R1", "1850", "A; or, B", "http://x.org/"],
            ],
            Files=[["file", "shelf"], ["in/a.jsonl", "top"]],
        )
    )
    records = "\n".join(
        json.dumps({"id": id, "text": "A wall.", "year": 2020}) for id in ("r1", "r2")
    )
    reading = read(zipped({"in/a.jsonl": records}), metadata=table)
    assert added(reading) == {
        "r1": {"year": "1850", "shelf": "top", "title": "A; or, B", "domain": "x.org"},
        "r2": {"year": "2020", "shelf": "top"},
    }
    assert (reading.documents[0].title, reading.documents[0].url) == ("A; or, B", "http://x.org/")
    assert "the sheet 'About' names no files" in reading.summary


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a.txt,Zola\nb.txt,Hugo", "line 1: the table has no header"),
        (
            "file,by\na.txt,Zola\na.txt,Hugo",
            "line 3: 'a.txt' has the by 'Hugo', but 'Zola' in line 2",
        ),
        ("file,by\nx/a.txt,Zola\ny/a.txt,Hugo", "line 2 and line 3 both fit"),
        ("file,by\nb.txt,Hugo\na.txt,Zola, Émile", "line 3: the row has 3 cells and the header 2"),
        ('file,by\na.txt,"Zola\nb.txt,Hugo', "line 2: a quote is not closed"),
        ("file\na.txt", "no table in it"),
        ("", "no table in it"),
        (b"\x00\x01\x02\x03" * 99, "no table"),
        ((SAVED / "features.docx").read_bytes(), "a Word file, and no table"),
        ((SAVED / "catalogue.xlsx").read_bytes()[:900], "cut short"),
    ],
    ids=range(10),
)
def test_a_table_that_leaves_doubt_is_refused_with_the_cause(corpus, table, message):
    with pytest.raises(CorpusError, match=message):
        corpus(["a.txt"], table)


@pytest.mark.parametrize(
    ("pattern", "path", "fields"),
    [
        ("{by}/{year}-{work}.txt", "x/Zola/1885-Germinal-II.TXT", ("Zola", "1885", "Germinal-II")),
        ("{by}/{year}-{work}.*", "Zola/1885-Mr. Smith.md", ("Zola", "1885", "Mr. Smith")),
        ("{by}\\{year}-{work}", "Zola/1885-Nana.txt", ("Zola", "1885", "Nana")),
        ("{by}-{Year}-{work}.txt", "Saint-Simon-1885-A.txt", ("Saint-Simon", "1885", "A")),
        ("{by}/*/{year}*_{work}.txt", "Zola/x/1885b_A.txt", ("Zola", "1885", "A")),
        ("{folder}/{by}_{year}_{work}.txt", "Zola_1885_A.txt", ("Zola", "1885", "A")),
        ("{by}/{year}-{work}.txt", "Zola/85-Nana.txt", ()),
        ("{a} {b} {c} {d} {e} {f} {g} {h} {i}!.txt", "a " * 120 + ".txt", ()),
    ],
    ids=range(8),
)
def test_fields_from_a_path(corpus, pattern, path, fields):
    reading = corpus([path], path_fields=pattern)
    assert added(reading)[path] == dict(zip(("by", "year", "work"), fields, strict=False))
    assert ("does not fit 1 file" in reading.summary) == (not fields)


def test_a_stray_file_does_not_take_the_name_of_the_corpus_for_its_author(corpus):
    reading = corpus(["1800-a.txt", "Zola/1885-b.txt"], path_fields="{by}/{year}-{title}.txt")
    assert [fields.get("by") for fields in added(reading).values()] == [None, "Zola"]
    assert reading.documents[1].title == "b"


@pytest.mark.parametrize("pattern", ["{by/{year}", "a.txt", "{a}/{a}", "{}/{a}", ""])
def test_a_bad_pattern_is_refused(corpus, pattern):
    with pytest.raises(CorpusError, match="--path-fields"):
        corpus(["a.txt"], path_fields=pattern)


def test_the_table_overrules_the_path_on_the_command_line(tmp_path):
    (tmp_path / "Zola-1900.txt").write_text("A wall.")
    (tmp_path / "table.csv").write_text("file,year\nZola-1900.txt,1885")
    flags = ["--path-fields", "{by}-{year}", "--metadata", tmp_path / "table.csv"]
    result = run_command("extract", tmp_path, *flags, "-o", "-")
    assert json.loads(result.stdout)["fields"] == {
        "source": "Zola-1900.txt",
        "by": "Zola",
        "year": "1885",
    }
    missing = run_command("extract", tmp_path, "--metadata", "none.csv", "-o", "-")
    assert b"none.csv: No such file" in missing.stderr


def test_a_column_of_folders_tells_namesakes_apart(corpus):
    reading = corpus(["x/1.txt", "y/1.txt"], "Folder,File,By\nx,1.txt,Ek\ny,1.txt,Lu")
    assert added(reading) == {"x/1.txt": {"by": "Ek"}, "y/1.txt": {"by": "Lu"}}


def test_a_pattern_with_a_day_and_any_folders(corpus):
    names = ["ek/2001-02-03-dry-walls.txt", "lu/old/drafts/1999-roofs.txt"]
    assert [*added(corpus(names, path_fields="{by}/**/{date}-{topic}")).values()] == [
        {"by": "ek", "date": "2001-02-03", "topic": "dry-walls", "year": "2001"},
        {"by": "lu", "date": "1999", "topic": "roofs", "year": "1999"},
    ]
