import gzip
import re
from pathlib import Path

import pytest

from corpus_tools import CorpusError
from harness import typesetting
from tests.corpus_tools.office.drawing import FONT, PICTURE, column, line, pdf
from tests.corpus_tools.office.make import KNOWN, SAVED
from tests.corpus_tools.samples import read_paths

LEFT = """
The mason came to the quarry at
dawn and chose a block of stone
that had no flaw in it. He drew
a line across it with his chalk
and set the first of his wedges
in the groove that he had made,
so that the block would part as
"""
RIGHT = """
cleanly as a loaf does when the
baker breaks it. Then he rested
while the carter brought up the
oxen, which had been grazing by
the river since the night began
to lift from the water meadows,
and they went home.
"""
WHOLE = " ".join((LEFT + RIGHT).split())


def pages_of(document):
    """The text of each part, under its page."""
    starts = [
        sum(len(p) + 1 for p in document.paragraphs[: part.paragraph]) + part.offset
        for part in document.parts
    ]
    text = "|".join(document.paragraphs)
    ends = [*starts[1:], None]
    spans = zip(document.parts, starts, ends, strict=True)
    return [(dict(part.fields)["page"], text[start:end]) for part, start, end in spans]


@pytest.mark.parametrize("name", ["latex.pdf", "writer.pdf", "writer.docx"])
def test_a_known_text_of_twenty_pages_in_two_columns_is_read_back(name):
    [document] = read_paths(SAVED / name).documents
    known = typesetting.paragraphs_of(KNOWN)
    agreement = typesetting.agreement(known, document.paragraphs)
    assert agreement.found >= 0.99
    assert agreement.spurious < 0.01
    assert len(set(known) & set(document.paragraphs)) >= 0.95 * len(known)
    assert not re.search(r"Quarry Society|\d", " ".join(document.paragraphs))
    assert "year" not in dict(document.fields)
    if name.endswith(".pdf"):
        assert len({page for page, _ in pages_of(document)}) >= 20


@pytest.mark.skipif(not typesetting.has_latex(), reason="needs pdflatex")
@pytest.mark.parametrize(
    "setting",
    [r"\linespread{1.6}\raggedright\parindent2em", r"\parindent0pt\parskip5pt plus 3pt"],
)
def test_other_settings_of_latex(tmp_path, setting):
    blocks = typesetting.invented_text(2500, seed=1)
    source = typesetting.latex_source(blocks).replace(r"\pagestyle", setting + r"\pagestyle")
    [document] = read_paths(typesetting.run_latex(source, tmp_path / "a.pdf")).documents
    agreement = typesetting.agreement(typesetting.paragraphs_of(blocks), document.paragraphs)
    assert agreement.found >= 0.99
    assert agreement.spurious < 0.01


def test_the_specification_that_debian_ships_with_shared_mime_info():
    found = [*Path("/usr/share/doc/shared-mime-info").glob("*.pdf*")]
    if not found:
        pytest.skip("needs the documentation of Debian's shared-mime-info")
    [document] = read_paths(found[0]).documents
    assert document.paragraphs.count("Shared MIME-info Database") <= 1
    assert sum(len(paragraph) > 200 for paragraph in document.paragraphs) > 30
    assert "\ufffe" not in "".join(document.paragraphs)


def test_a_paragraph_runs_over_a_page_and_each_half_knows_its_page(read):
    note = column("A note at the foot.", y=700, size=8)
    [document] = read(pdf(column(LEFT) + note, column(RIGHT))).documents
    assert document.paragraphs == (WHOLE, "A note at the foot.")
    first, second = " ".join(LEFT.split()), " ".join(RIGHT.split())
    assert pages_of(document) == [
        ("1", f"{first} "),
        ("2", f"{second}|"),
        ("1", "A note at the foot."),
    ]


def test_columns_are_read_in_order_however_they_are_drawn(read):
    title = line("A day in the life of the stone quarry at Tournai", 80, 60, 12)
    rows = zip(column(LEFT).splitlines(), column(RIGHT, x=280).splitlines(), strict=True)
    by_rows = "\n".join(piece for row in rows for piece in row)
    by_columns = column(LEFT) + column(RIGHT, x=280)
    turned = f"0 1 -1 0 842 0 cm 1 0 0 1 0 0 cm {title}{by_columns}".replace("842 0 cm", "800 0 cm")
    for page in (title + by_columns, title + by_rows, turned):
        assert read(pdf(page)).text == f"A day in the life of the stone quarry at Tournai|{WHOLE}"


def test_hyphens_are_kept_only_where_they_belong_to_the_word(read):
    text = """
The well-known mason was a crafts-
man of the old kind, and his well-
known wall was built in the Anglo-
Norman way, of stones cut for pre-
and post-war use, by a most consci-
"""
    rest = "entious craftsman, as all the town\nwill tell you."
    assert read(pdf(column(text), column(rest))).text == (
        "The well-known mason was a craftsman of the old kind, and his well-known wall was built "
        "in the Anglo-Norman way, of stones cut for pre- and post-war use, by a most conscientious "
        "craftsman, as all the town will tell you."
    )


def test_heads_that_change_are_dropped_and_headings_are_kept(read):
    names = ["Granite", "Marble", "Slate", "Basalt"]
    pages = [
        line(f"{number + 40}   On {name.lower()}", 72, 40)
        + line(name, 72, 80, 16)
        + column(f"{name} is a stone.")
        + line(f"- {'i' * number} -" if number < 4 else "- iv -", 290, 800)
        for number, name in enumerate(names, 1)
    ]
    assert read(pdf(*pages)).text == "|".join(f"{name}|{name} is a stone." for name in names)


def test_marks_of_footnotes_do_not_become_part_of_a_word_or_a_year(read):
    page = (
        line("It was built in 1890", 72, 100)
        + line("1", 192, 96, 7)
        + line("of 40 m", 202, 100)
        + line("2", 244, 96, 7)
        + line("of stone.", 254, 100)
        + line("1", 72, 697, 6)
        + line("Or so they say.", 76, 700, 8)
    )
    assert read(pdf(page)).text == "It was built in 1890 of 40 m 2 of stone.|Or so they say."
    assert read(pdf(page), all_text=True).text.startswith("It was built in 1890 1 of")


def test_files_without_text_are_named_with_their_cure_and_the_rest_is_read(tmp_path):
    private = FONT.replace("/WinAnsiEncoding", f"<< /Differences [32 {'/uniE001 ' * 95}] >>")
    files = {
        "a-scan.pdf": pdf(PICTURE, PICTURE + line("Town Library", 72, 800)),
        "b-locked.pdf": (SAVED / "locked.pdf").read_bytes(),
        "c-cut.pdf": (SAVED / "latex.pdf").read_bytes()[:5000],
        "d-fonts.pdf": pdf(column(LEFT), font=private),
        "e-mixed.pdf.gz": gzip.compress(pdf(column("A wall."), PICTURE)),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    reading = read_paths(tmp_path)
    assert reading.text == "A wall."
    for said in (
        "a-scan.pdf: a PDF file without text, such as a scan. Give it a text layer",
        "b-locked.pdf: a locked PDF file. Save a copy without the password",
        "c-cut.pdf, whole file: the PDF file is cut short or corrupt",
        "d-fonts.pdf: a PDF file whose fonts do not say",
        "e-mixed.pdf.gz: page 2: a picture",
        "Read as: PDF (1 file)",
    ):
        assert said in reading.summary
    with pytest.raises(CorpusError, match="OCR"):
        read_paths(tmp_path / "a-scan.pdf")
