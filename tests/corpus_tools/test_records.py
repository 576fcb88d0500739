"""JSON, tables and Parquet."""

import gzip
import io
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from corpus_tools import CorpusError, Document, limits

RECORDS = [
    {"id": "a", "url": "http://example.com/a", "title": "Café", "text": "A mason’s, stone.\nCut."},
    {"id": "b", "url": "", "title": "", "text": 'Say "wood".'},
]
DOCUMENTS = [Document(r["id"], r["url"], r["title"], tuple(r["text"].split("\n"))) for r in RECORDS]
LINES = "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in RECORDS)
CSV = (
    'id,url,title,text\na,http://example.com/a,Café,"A mason’s, stone.\nCut."\n'
    'b,,,"Say ""wood""."\n'
)


def separated_by(delimiter):
    return CSV.replace(",", delimiter).replace(f"s{delimiter} ", "s, ")


@pytest.mark.parametrize("text", [LINES, CSV], ids=["json", "csv"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, text, newline, encoding):
    reading = read(text.replace("\n", newline).encode(encoding))
    assert reading.documents == DOCUMENTS
    assert not reading.report.damaged
    assert ("cp1252" in reading.summary) == (encoding == "cp1252")


LAYOUTS = {
    "array": json.dumps(RECORDS),
    "wrapped array": json.dumps({"version": 1, "documents": RECORDS}, indent=2),
    "indented array": json.dumps(RECORDS, indent=2),
    "indented objects": "\n".join(json.dumps(record, indent=2) for record in RECORDS),
    "objects on one line": "".join(map(json.dumps, RECORDS)),
    "comment and fence": f"// export\n```json\n{LINES}```\n",
    "commas and blank lines": LINES.replace("}\n", "},\n \n"),
    "key case": LINES.replace('"text"', '"Text"').replace('"url"', '"URL"'),
    "other key": LINES.replace('"text"', '"content"'),
    "list of paragraphs": json.dumps([r | {"text": r["text"].split("\n")} for r in RECORDS]),
    "tabs": separated_by("\t"),
    "semicolons": separated_by(";"),
    "Excel's hint": "sep=;\n" + separated_by(";"),
    "title above": "Export of notes\n\n" + CSV,
    "header case": CSV.replace("id,url,title,text", "ID, Url ,Title,TEXT "),
    "empty rows": CSV.replace("\nb,", "\n,,,\n\nb,") + ",,,\n",
    "header twice": CSV.replace("\nb,", "\nid,url,title,text\nb,"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    reading = read(LAYOUTS[layout])
    assert reading.documents == DOCUMENTS
    assert (reading.report.read, reading.report.damaged) == (2, False)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], deadline=None)
@given(
    st.lists(
        st.text(st.characters(codec="utf-8", exclude_characters="\xad")).filter(str.strip),
        min_size=1,
    ),
    st.booleans(),
)
def test_only_white_space_around_lines_is_lost(read, texts, escaped):
    data = "\n".join(json.dumps({"text": text}, ensure_ascii=escaped) for text in texts)
    lines = [text.replace("\r", "\n").split("\n") for text in texts]
    expected = [tuple(line.strip() for line in document if line.strip()) for document in lines]
    assert [document.paragraphs for document in read(data, markup="none").documents] == expected


@pytest.mark.parametrize("indent", [None, 1])
def test_array_longer_than_a_block(read, indent):
    texts = [f"é{number}" * (number % 50 + 1) for number in range(8000)] + ["ü" * 400_000]
    data = json.dumps([{"text": text} for text in texts], indent=indent, ensure_ascii=False)
    assert read(data).texts == texts


def test_what_python_writes_beyond_json(read):
    reading = read('{"text": "a\\ud800b\tc", "title": NaN, "id": 7}\n{"text": "..."}')
    assert reading.documents == [
        Document("7", "", "", ("a\ufffdb\tc",)),
        Document("input:2", "", "", ("...",)),
    ]


@pytest.mark.parametrize("bad", ['{"text": "cut', "oops", "[1]", '{"a":' * 5000])
@pytest.mark.parametrize("line", [1, 2, 3])
def test_bad_line_is_named_and_the_rest_kept(read, bad, line):
    lines = ['{"text": "one"}', '{"text": "two"}']
    lines.insert(line - 1, bad)
    reading = read("\n".join(lines))
    assert reading.texts == ["one", "two"]
    assert [damage.place for damage in reading.report.damage] == [f"line {line}"]
    assert reading.report.read == 3
    with pytest.raises(CorpusError, match=f"line {line}"):
        read("\n".join(lines), strict=True)


@pytest.mark.parametrize("indent", [None, 2])
def test_damaged_array(read, indent):
    whole = json.dumps([{"text": "one"}, {"text": "two"}, {"text": "six"}], indent=indent)
    for data, texts in [
        (whole.replace('"two"', "two"), ["one", "six"]),
        (whole[: whole.index("six")], ["one", "two"]),
        (whole[:-1], ["one", "two", "six"]),
    ]:
        reading = read(data)
        assert (reading.texts, reading.report.damage_count) == (texts, 1)


def test_binary_junk_among_the_lines(read):
    reading = read(b'{"text": "one"}\n\x01\x02\xfe\x03\x04\xa8\x05\n{"text": "two"}')
    assert (reading.texts, reading.report.damage[0].place) == (["one", "two"], "line 2")


def test_records_without_text_are_counted(read):
    reading = read('{"text": null}\n{"text": " "}\n{"id": 1}\n{"text": {}}\n{"text": "x"}')
    assert reading.report.skipped == {
        "no text": 2,
        "no text field": 1,
        "the text field is an object; name its key with --text-field text.KEY": 1,
    }


@pytest.mark.parametrize("data", ['{"n": 1, "note": "hello"}', "n,note\n1,hello\n2,\n3,\n"])
def test_text_field(read, data):
    with pytest.raises(CorpusError, match=r"'n', 'note'.*--text-field"):
        read(data)
    with pytest.raises(CorpusError, match="no field named 'nope'"):
        read(data, text_field="nope")
    assert read(data, text_field="Note").texts == ["hello"]


def test_text_field_by_path_and_by_number(read):
    assert read('{"a": {"b": "hello"}}', text_field="a.b").texts == ["hello"]
    assert read("1,hello\n2,there\n", text_field="2").texts == ["hello", "there"]


def test_line_past_the_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_BYTES", 300_000)
    reading = read("\n".join(json.dumps({"text": text}) for text in ("a", "b" * 900_000, "c")))
    assert reading.texts == ["a", "c"]
    assert reading.report.damage[0].place == "line 2"


def test_stray_quotes(read):
    tsv = read('id\ttext\n1\t"Open\n2\tsix inches: 6"\n3\t"Yes," she said\n')
    assert (tsv.texts, tsv.report.damaged) == (
        ['"Open', 'six inches: 6"', '"Yes," she said'],
        False,
    )
    csv = read('id,text\n1,one\n2,"open\n3,three\n4,too,many\n')
    assert csv.texts == ["one", "three"]
    assert [damage.place for damage in csv.report.damage] == ["line 3", "line 5"]


def test_one_column(read):
    assert read('text\nyes, no\n"a\nb"\n', name="one.csv").texts == ["yes, no", "a\nb"]


def parquet_bytes(records):
    arrow = pytest.importorskip("pyarrow")
    parquet = pytest.importorskip("pyarrow.parquet")
    buffer = io.BytesIO()
    parquet.write_table(arrow.Table.from_pylist(records), buffer, row_group_size=1)
    return buffer.getvalue()


def test_parquet(read):
    data = parquet_bytes(RECORDS)
    assert read(data).documents == read(gzip.compress(data)).documents == DOCUMENTS
    assert read(data, text_field="title").texts == ["Café"]
    with pytest.raises(CorpusError, match="cut short"):
        read(data[:-20])
    with pytest.raises(CorpusError, match="--text-field"):
        read(parquet_bytes([{"note": "x"}]))


def test_corrupt_row_group_costs_only_its_rows(read):
    data = parquet_bytes(RECORDS)
    reading = read(data[:5] + b"\xff" * 12 + data[17:])
    assert reading.documents == DOCUMENTS[1:]
    assert (reading.report.read, reading.report.damage[0].place) == (2, "rows 1 to 1")


@pytest.mark.parametrize(
    "text",
    [
        "Yoga joins mind, body, and soul in one practice.",
        "Mind, body, soul.\nWe ran, we swam, we slept.",
        "Title, text, and other matters\nIt is a plain, ordinary, file",
        "Notes\nFirst the form; content; then style\nOne; two; three\nFour; five; six",
    ],
)
def test_prose_that_lists_a_column_name_is_no_table(read, text):
    assert read(text).texts == [text]


COLUMNS = {name: [record[name] for record in RECORDS] for name in RECORDS[0]}


@pytest.mark.parametrize(
    "frame",
    [
        COLUMNS,
        {name: dict(enumerate(column)) for name, column in COLUMNS.items()},
        dict(enumerate(RECORDS)),
        {"columns": list(COLUMNS), "data": [list(record.values()) for record in RECORDS]},
    ],
    ids=["lists", "columns", "index", "split"],
)
@pytest.mark.parametrize("indent", [None, 1])
def test_data_frames(read, frame, indent):
    assert read(json.dumps(frame, indent=indent)).documents == DOCUMENTS


@pytest.mark.parametrize("layout", ["new_stream", "new_file"])
def test_arrow(read, layout):
    arrow = pytest.importorskip("pyarrow")
    table = arrow.Table.from_pylist(RECORDS)
    buffer = io.BytesIO()
    with getattr(arrow.ipc, layout)(buffer, table.schema) as writer:
        writer.write_table(table, max_chunksize=1)
    data = buffer.getvalue()
    assert read(data).documents == read(gzip.compress(data)).documents == DOCUMENTS
    with pytest.raises(CorpusError, match="cut short"):
        read(data[:-40], strict=True)
