"""Makes the files in `saved/` again, with pdfLaTeX and LibreOffice.

python -m tests.corpus_tools.office.make
"""

import tempfile
from pathlib import Path

from harness import typesetting

SAVED = Path(__file__).with_name("saved")
KNOWN = typesetting.invented_text(typesetting.TWENTY_PAGES)

CHANGE = (
    "<office:change-info><dc:creator>An editor</dc:creator>"
    "<dc:date>2020-01-01T00:00:00</dc:date></office:change-info>"
)
FEATURES = f"""
<text:tracked-changes>
<text:changed-region text:id="gone"><text:deletion>{CHANGE}<text:p>carelessly </text:p>
</text:deletion></text:changed-region>
<text:changed-region text:id="new"><text:insertion>{CHANGE}</text:insertion></text:changed-region>
</text:tracked-changes>
<text:h text:outline-level="1">The wall</text:h>
<text:p>The ma<text:span text:style-name="Bold">so</text:span>n<text:note
 text:note-class="footnote"><text:note-citation>1</text:note-citation><text:note-body>
<text:p>He came from Lyon.</text:p></text:note-body></text:note> <text:change
 text:change-id="gone"/>cut the <text:change-start text:change-id="new"/>grey <text:change-end
 text:change-id="new"/>stone<office:annotation><text:p>Which stone?</text:p>
</office:annotation>.</text:p>
<text:p>One<text:tab/>line<text:line-break/>goes on<text:span text:style-name="Hidden"
> secretly</text:span> for 9 m<text:span text:style-name="Raised">2</text:span> of
 <text:a>lime&#173;stone</text:a>.</text:p>
<table:table><table:table-column table:number-columns-repeated="2"/><table:table-row>
<table:table-cell><text:p>hammer</text:p></table:table-cell>
<table:table-cell><text:p>chisel</text:p></table:table-cell></table:table-row></table:table>
<text:p>Before <draw:frame text:anchor-type="char" svg:width="4cm"><draw:text-box
 fo:min-height="1cm"><text:p>In a box.</text:p></draw:text-box><svg:title>Frame</svg:title>
</draw:frame>and after <text:ruby><text:ruby-base>東京</text:ruby-base><text:ruby-text
>とうきょう</text:ruby-text></text:ruby>.<text:note text:note-class="endnote"
><text:note-citation>i</text:note-citation><text:note-body><text:p>The end.</text:p>
</text:note-body></text:note></text:p>
"""
REVIEWS = """,Reviews of walls,,,
,,,,
,ID,Date,Stars,Text
,1,2019-03-04,5,"A fine wall.
Well built."
,,,,
,2,2021-12-30,3.5,Bricks &amp; mortar
"""
CATALOGUE = """Catalogue,,,,
,,,,
File,Author,Date,Copies,Topics
emma.txt,Jane Austen,1915-12-23,2000,love; money
007,Émile Zola,1985-03-02,35,mines
"""


def main():
    typesetting.run_latex(typesetting.latex_source(KNOWN), SAVED / "latex.pdf")
    with tempfile.TemporaryDirectory() as folder:

        def save(name, text, *suffixes):
            source = Path(folder, name)
            source.write_text(text, encoding="utf-8")
            for suffix in suffixes:
                typesetting.run_libreoffice([source], suffix, SAVED)

        known = typesetting.writer_source(typesetting.writer_markup(KNOWN), columns=2)
        save("writer.fodt", known, "pdf", "docx")
        save("features.fodt", typesetting.writer_source(FEATURES), "docx", "odt", "doc")
        save("reviews.csv", REVIEWS, "xlsx", "xls", "ods")
        save("catalogue.csv", CATALOGUE, "xlsx", "xls", "ods")
        locking = 'pdf:writer_pdf_Export:{"EncryptFile":{"type":"boolean","value":"true"},'
        locking += '"DocumentOpenPassword":{"type":"string","value":"granite"}}'
        save("locked.fodt", typesetting.writer_source("<text:p>A secret.</text:p>"), locking)


if __name__ == "__main__":
    main()
