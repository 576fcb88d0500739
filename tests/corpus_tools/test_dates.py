"""The year of a document is that of the work, or there is none."""

import json
from datetime import datetime

import pytest

from corpus_tools.files.dates import year_of


def years(reading):
    return [dict(document.fields).get("year") for document in reading.documents]


@pytest.mark.parametrize(
    "date",
    [
        *("2017", "2017-03-04T10:00:00+0100", "04.03.2017", "3/4/2017", "20170304", "201703"),
        *("20170304101112", "Sat Mar 04 10:11:12 -1000 2017", "1488622272", "1488622272000.0"),
        *("Sat Mar  4 10:11:12 2017", "Sat Mar  4 10:11:12 CET 2017", "10:11 2017-03-04"),
        *("Sat, 4 Mar 17 10:11 -1200", "4 Mar 117 10:11:12 GMT", "4 Mar 2017 10:11:12 -1100"),
        *("04/Mar/2017:10:11:12 +1000", "2017-03-04 10:11:12.1999", "20170304T101112-1000"),
        *("201703041011", "2017030410", "1488622272000000000", "/Date(1488622272000+0100)/"),
        *("2017年3月4日", "２０１７", "c. 2017", "[2017?]", "2017-2018", "2017Q1", "4-Mar-2017"),
        "Sat Mar 04 2017 10:11:12 GMT-1000 (Hawaii)",
    ],
)
def test_spellings_of_a_year(date):
    assert year_of(date) == "2017"


@pytest.mark.parametrize(
    ("date", "year"),
    [("0800-12-25", "800"), ("-1000000000", "1938"), ("1 Jan 98 00:00 GMT", "1998")],
)
def test_early_years(date, year):
    assert year_of(date) == year


@pytest.mark.parametrize(
    "date",
    [
        *("3/4/17", "1590s", "1500-1600", "1871, reprinted 1950", "before 1900", "1200 BC", "0"),
        *("0001-01-01T00:00:00", "9999-12-31", "0000-00-00", "42798", "10:11:12 -1000", "2560"),
    ],
)
def test_no_year_is_better_than_a_wrong_one(date):
    assert year_of(date) == ""


@pytest.mark.parametrize(
    ("record", "year"),
    [
        ({"date": "soon", "date_download": "2021-01-01"}, None),
        ({"date_modified": "2021-01-01"}, None),
        ({"created": "2021-01-01", "metadata": {"year": 1903}}, "1903"),
        ({"date": {"$date": {"$numberLong": "1488622272000"}}}, "2017"),
        ({"year": 950.0}, "950"),
        ({"Publication Date": "3 May 1903"}, "1903"),
        ({"publishedDate": "1903-05-03", "createdAt": "2021-01-01"}, "1903"),
        ({"dateCreated": "1903-05-03", "dateCollected": "2021-01-01"}, "1903"),
    ],
)
def test_the_date_of_a_record(read, record, year):
    assert years(read(json.dumps({"text": "Rye"} | record))) == [year]


def test_unread_dates_are_counted(read):
    dates = ("May", "1999", "", "3/4/17", "n/a")
    reading = read("\n".join(json.dumps({"text": "Rye", "date": date}) for date in dates))
    assert "'May' in the field 'date' does not tell a year. 3 dates in all" in reading.summary
    mail = read("From: a@mill.test\nMessage-ID: <1>\nDate: yesterday\n\nRye")
    assert (years(mail), "1 date in all" in mail.summary) == ([None], True)


@pytest.mark.parametrize("nested", [False, True])
def test_the_times_of_parquet(read, tmp_path, nested):
    arrow = pytest.importorskip("pyarrow")
    from pyarrow import parquet

    seconds = int(datetime.fromisoformat("2017-03-04T10:00Z").timestamp())
    for times, expected in [
        (arrow.array([seconds * 10**9 + 1, None], arrow.timestamp("ns")), ["2017", None]),
        (arrow.array([seconds, 0], arrow.timestamp("s", "No/Where")), ["2017", "1970"]),
        (arrow.array([seconds // 86400, 4_000_000], arrow.date32()), ["2017", None]),
    ]:
        column = {"meta": arrow.StructArray.from_arrays([times], ["date"])} if nested else {}
        table = arrow.table({"text": ["Rye", "Oat"]} | (column or {"date": times}))
        parquet.write_table(table, tmp_path / "times")
        assert years(read((tmp_path / "times").read_bytes())) == expected


def source(*citations):
    return f"<fileDesc><sourceDesc>{''.join(citations)}</sourceDesc></fileDesc>"


def bibl(kind, date):
    return f"<bibl type='{kind}'><title>Rye in <date>1066</date></title>{date}</bibl>"


PUBLISHED = "<fileDesc><publicationStmt><date>{}</date></publicationStmt></fileDesc>"
AUTHOR = "<titleStmt><author>Ek, Bo (1801-1866)</author></titleStmt>"
REPRINT = bibl("printSource", "<date>1955</date>")
SET = "<profileDesc><settingDesc><setting><date when='{}'/></setting></settingDesc></profileDesc>"


@pytest.mark.parametrize(
    ("header", "year"),
    [
        (PUBLISHED.format(2020), None),
        (PUBLISHED.format(1850), "1850"),
        ("<revisionDesc><change><date>1960</date></change></revisionDesc>", None),
        (source(bibl("digitalSource", "<date>2004</date>")), None),
        (source("<bibl><publisher>Project Gutenberg</publisher><date>2004</date></bibl>"), None),
        (source(bibl("digitalSource", bibl("originalSource", "<date when='1782'/>"))), "1782"),
        (source(bibl("printSource", "<date>1955</date>"), bibl("x", "<date>1901</date>")), "1901"),
        (
            source(bibl("print", "<date>1955</date>"), bibl("firstEdition", "<date>18??</date>")),
            None,
        ),
        (source(bibl("print", "<date>1955</date>"), bibl("firstEdition", "<date/>")), "1955"),
        (source("<bibl><author>Bo <date>1801</date></author><date>1844</date></bibl>"), "1844"),
        (source("<p>Downloaded from gutenberg.org in <date>2019</date></p>"), None),
        (source("<p>Printed at Ely in <date>1999</date></p>"), "1999"),
        (source("<bibl><date type='access'>2001</date></bibl>"), None),
        (source("<bibl><date from='1871' to='1872'/></bibl>"), "1871"),
        (source("<bibl><date notBefore='1400' notAfter='1499'/></bibl>"), None),
        (source("<bibl><date notAfter='1499'/></bibl>"), None),
        (
            source("<msDesc><history><origin><origDate when='0950'/></origin></history></msDesc>"),
            "950",
        ),
        (source("<recordingStmt><recording date='1992-01-02'/></recordingStmt>"), "1992"),
        (
            source("<bibl><date>1990</date></bibl>") + "<creation date='0000'>Unknown</creation>",
            "1990",
        ),
        (
            source("<bibl><date>1990</date></bibl>") + "<creation><date>1640</date></creation>",
            "1640",
        ),
        (source("<bibl><date>1819</date></bibl>") + SET.format("1194"), "1819"),
        (PUBLISHED.format(2022) + SET.format("2016-05-04"), "2016"),
        ("<correspAction type='sent'><date when='1799-01-02'/></correspAction>", "1799"),
        (AUTHOR + source(REPRINT), None),
        (AUTHOR.replace("1801-1866", "ORCID 0000-0002-1801-1866") + source(REPRINT), "1955"),
        (AUTHOR + source(bibl("printSource", "<date>1868</date>")), "1868"),
        (AUTHOR + source(REPRINT, bibl("firstEdition", "<date>1901</date>")), "1901"),
        (source(REPRINT, bibl("firstEdition", "Ely: Lu, 1844.")), "1844"),
        (source("<bibl>Annals, column 1844</bibl>"), None),
        (source("<bibl><ref target='https://gutenberg.org/1'/><date>2004</date></bibl>"), None),
        (source(bibl("x", f"<relatedItem type='firstEdition'>{REPRINT}</relatedItem>")), "1955"),
        (source(bibl("x", f"<relatedItem type='review'>{REPRINT}</relatedItem>")), None),
        (
            source("<bibl><date type='print' when='1781'/><date type='first'>1802</date></bibl>"),
            "1781",
        ),
    ],
)
def test_the_date_in_a_tei_header(read, header, year):
    assert years(read(f"<TEI><teiHeader>{header}</teiHeader><p>Rye</p></TEI>")) == [year]


@pytest.mark.parametrize(("kind", "year"), [("print", "1781"), ("battle", "1955")])
def test_the_events_of_a_play_stand_beside_its_header(read, kind, year):
    events = f"<standOff><listEvent><event type='{kind}' when='1781'/></listEvent></standOff>"
    play = f"<TEI><teiHeader>{source(REPRINT)}</teiHeader>{events}<p>Rye</p></TEI>"
    assert years(read(play)) == [year]


def test_nanoseconds_in_a_map_or_a_dictionary(read):
    arrow = pytest.importorskip("pyarrow")
    nanoseconds = arrow.timestamp("ns")
    moment = 1_488_622_272_000_000_001
    columns = {
        "text": ["Rye"],
        "date": arrow.array([moment], nanoseconds).dictionary_encode(),
        "seen": arrow.array([[("Ely", moment)]], arrow.map_(arrow.string(), nanoseconds)),
    }
    table = arrow.table(columns)
    sink = arrow.BufferOutputStream()
    with arrow.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    reading = read(sink.getvalue().to_pybytes(), keep_fields=("date", "seen"))
    fields = dict(reading.documents[0].fields)
    assert fields["date"] == "2017-03-04 10:11:12"
    assert "000000001" not in fields["seen"]
