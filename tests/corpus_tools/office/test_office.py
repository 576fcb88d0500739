import io
import shutil
import zipfile
from xml.sax.saxutils import escape

import pytest

from corpus_tools import CorpusError, ReadOptions, find_sources, limits
from corpus_tools.files.items import Context
from corpus_tools.formats.office.pdf.reader import read_pdf
from corpus_tools.formats.prose import text as text_format
from tests.corpus_tools.faulty_pages import FaultyFile
from tests.corpus_tools.office.make import REVIEWS, SAVED
from tests.corpus_tools.samples import read_paths


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def word(body, prologue=""):
    document = f'{prologue}<w:document xmlns:w="w"><w:body>{body}</w:body></w:document>'
    return zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": document})


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def workbook(**sheets):
    """An .ods file. A cell is its text, or its markup if it starts with <."""

    def cell(text):
        plain = f'<table:table-cell office:value-type="string"><text:p>{escape(text)}</text:p>'
        return text if text.startswith("<") else f"{plain}</table:table-cell>"

    def table(name, rows):
        cells = ("".join(map(cell, row)) for row in rows)
        markup = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
        return f'<table:table table:name="{name}">{markup}</table:table>'

    tables = "".join(table(name, rows) for name, rows in sheets.items())
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{tables}</office:document-content>",
        }
    )


@pytest.mark.parametrize("name", ["features.docx", "features.odt"])
def test_what_a_word_processor_shows_is_read_and_no_more(name):
    [document] = read_paths(SAVED / name, keep_fields=("author",)).documents
    assert document.paragraphs[:7] == (
        "The wall",
        "The mason cut the grey stone.",
        "He came from Lyon.",
        "One line goes on for 9 m 2 of limestone.",
        "hammer",
        "chisel",
        "Before and after 東京.",
    )
    assert sorted(document.paragraphs[7:]) == ["In a box.", "The end."]
    assert document.title == "Quarry papers"
    assert dict(document.fields) == {"source": name, "author": "The Quarry Society"}


def test_what_only_word_itself_writes(read):
    def field(kind):
        return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'

    body = f"""
<w:p><w:pPr><w:tabs><w:tab/></w:tabs><w:rPr><w:del/></w:rPr></w:pPr>{run("The ma")}</w:p>
<w:p><w:moveFrom>{run("moved")}</w:moveFrom><w:sdt><w:sdtContent>{run("son")}</w:sdtContent></w:sdt>
{field("begin")}<w:r><w:instrText>REF x</w:instrText></w:r>{run("code")}{field("separate")}
{run(" cut")}{field("end")}{run(" well", '<w:vanish w:val="0"/>')}
<w:r><w:noBreakHyphen/><w:t>worn</w:t><w:br/><w:t>stone.</w:t><w:br/><w:br/><w:t>Next.</w:t></w:r>
</w:p>"""
    assert read(word(body)).text == "The mason cut well-worn stone.|Next."


def test_a_long_text_becomes_several_documents(monkeypatch):

    path = SAVED / "latex.pdf"
    context = Context(find_sources([str(path)])[0], ReadOptions())
    [whole] = read_pdf(path.read_bytes(), context)
    monkeypatch.setattr(text_format, "PART_CHARACTERS", 100_000)
    first, second = read_pdf(path.read_bytes(), context)
    assert (first.id, second.id) == ("latex.pdf", "latex.pdf:2")
    assert first.paragraphs + second.paragraphs == whole.paragraphs
    assert (second.parts[0].paragraph, second.parts[0].offset) == (0, 0)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_gives_what_its_csv_file_does(read, suffix):
    def seen(reading):
        return [(one, one.fields[1:]) for one in reading.documents]

    as_csv = read(REVIEWS, "a.csv", keep_fields=("stars",))
    as_workbook = read((SAVED / f"reviews.{suffix}").read_bytes(), keep_fields=("stars",))
    assert seen(as_workbook) == seen(as_csv)
    assert as_workbook.text == "A fine wall.|Well built.|Bricks & mortar"
    assert "Read as: workbook (1 file)" in as_workbook.summary


def test_every_sheet_with_text_is_read_and_the_others_are_named(read):
    data = workbook(
        Spring=[["Text"], ["text", "by"], ["A wall.", "me"]],
        Totals=[["sum"], ["2"]],
        Autumn=[["body"], ["<table:table-cell/>"], ["A roof."]],
    )
    reading = read(data, keep_fields=("sheet",))
    assert [(one.id, dict(one.fields)["sheet"]) for one in reading.documents] == [
        ("input:1", "Spring"),
        ("input:2", "Autumn"),
    ]
    assert reading.text == "A wall.|A roof."
    assert "the sheet 'Totals' was left out" in reading.summary
    assert read(workbook(One=[["a", "A wall."]]), text_field="2").text == "A wall."


def test_office_files_are_read_inside_archives(read):
    data = zipped(
        {f"a/{name}": (SAVED / name).read_bytes() for name in ("features.odt", "latex.pdf")}
    )
    assert [one.id for one in read(data).documents] == ["input/a/features.odt", "input/a/latex.pdf"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ((SAVED / "features.doc").read_bytes(), r"Save it as \.docx"),
        ((SAVED / "catalogue.xlsx").read_bytes(), "pass it as --metadata"),
        ((SAVED / "features.docx").read_bytes()[:-200], "cut short or corrupt"),
        (
            (SAVED / "reviews.xls").read_bytes()[:600] + "Workbook\0".encode("utf-16-le"),
            "corrupt|failed",
        ),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"), "without the password"),
        (zipped({"[Content_Types].xml": "", "ppt/presentation.xml": ""}), "Save it as PDF"),
        (word("<w:p>"), "corrupt .mismatched tag"),
        (word(run("&a;"), '<!DOCTYPE x [<!ENTITY a "b">]>'), "declares an entity"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_be_read_says_why(read, data, message):
    with pytest.raises(CorpusError, match=message):
        read(data)


def test_the_limits_on_size_and_expansion_hold(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_GRACE_BYTES", 1 << 20)
    with pytest.raises(CorpusError, match="expands more than 500 times"):
        read(word(" " * (4 << 20)))
    monkeypatch.setattr(limits, "OFFICE_BYTES", 1000)
    for name in ("latex.pdf", "features.docx", "reviews.xls"):
        with pytest.raises(CorpusError, match=r"the limit\. Split it"):
            read_paths(SAVED / name)


def test_a_crash_or_a_hang_in_native_code_costs_one_file(tmp_path, monkeypatch):
    monkeypatch.setattr("corpus_tools.formats.office.file.OfficeFile", FaultyFile)
    for name in ("a.odt", "crash.odt", "spin.odt", "z.odt"):
        shutil.copy(SAVED / "features.odt", tmp_path / name)
    (tmp_path / "~$a.docx").write_text("The owner of an open file")
    reading = read_paths(tmp_path, workers=2)
    assert [one.id for one in reading.documents] == ["a.odt", "z.odt"]
    assert "crash.odt, whole file: the parser crashed" in reading.summary
    assert "spin.odt, whole file: the parser hung" in reading.summary


def test_a_date_before_1900_in_an_excel_file_is_named(read):
    cells = "<row><c t='inlineStr'><is><t>{}</t></is></c>{}</row>"
    header = cells.format("text", "<c t='inlineStr'><is><t>date</t></is></c>")
    rows = header + cells.format("Rye", "<c s='0'><v>-30000</v></c>")
    members = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": "<Relationships><Relationship Target='xl/workbook.xml' Type='http://schemas."
        "openxmlformats.org/officeDocument/2006/relationships/officeDocument'/></Relationships>",
        "xl/workbook.xml": "<workbook><sheets><sheet name='Old' r:id='a'/></sheets></workbook>",
        "xl/_rels/workbook.xml.rels": "<Relationships><Relationship Id='a' Type='/worksheet' "
        "Target='worksheets/a.xml'/></Relationships>",
        "xl/styles.xml": "<styleSheet><cellXfs><xf numFmtId='14'/></cellXfs></styleSheet>",
        "xl/worksheets/a.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
    }
    reading = read(zipped(members), keep_fields=("date",))
    assert "date" not in dict(reading.documents[0].fields)
    assert "row 2 of 'Old' has a date before 1900" in reading.summary
