"""PDF and Word files: how much of a known text is read back, and how fast.

    python -m benchmarks.office --corpus DIR [--pdfs DIR]

Articles from the corpus in DIR are set in two columns by pdfLaTeX and LibreOffice, and what is read
from each file is compared with them. Without those programs, the files that they made for the
tests are used. Then `corpus-tools extract` and a plain pypdfium2 loop read 500 copies of the PDF
files, or of those in --pdfs, each as a fresh process.
"""

import argparse
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

from benchmarks.extraction import GROWTH, compare_memory, compare_speed, ours, verdict
from corpus_tools import Document, ReadOptions, Report, find_sources, read_documents
from harness import typesetting
from harness.typesetting import Block

FOUND_TARGET = 0.99
SPURIOUS_TARGET = 0.01
SPEED_TARGET = 1.4

PLAIN_LOOP = """
import pathlib, sys, orjson, pypdfium2

with open(sys.argv[2], "wb") as output:
    for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
        pdf = pypdfium2.PdfDocument(path)
        text = "\\n".join(page.get_textpage().get_text_range() for page in pdf)
        output.write(orjson.dumps({"id": path.name, "text": text}) + b"\\n")
        pdf.close()
"""

# What LaTeX sets as it stands, without further packages.
_PLAIN = re.compile(r"[A-Za-z0-9 ,.;:()'%$&?!/éèüöäñç–—’“”-]{80,}")
_PARAGRAPHS_AN_ARTICLE = 12


def documents_in(path: Path) -> Iterator[Document]:
    pairs = read_documents(find_sources([str(path)]), ReadOptions(), Report(), workers=1)
    return (document for _, document in pairs)


def known_text(corpus: Path) -> list[Block]:
    """Twenty pages of Wikipedia. Each article has a heading and a footnote."""
    blocks: list[Block] = []
    words = 0
    for article in documents_in(min(corpus.glob("wikipedia*"))):
        texts = [*filter(_PLAIN.fullmatch, article.paragraphs)][:_PARAGRAPHS_AN_ARTICLE]
        if len(texts) > 2:
            *body, noted, note = texts
            blocks.append(Block(" ".join(re.findall("[A-Za-z]+", article.title)), heading=True))
            blocks += [*map(Block, body), Block(noted, footnote=note.partition(". ")[0])]
            words += sum(len(text.split()) for text in texts[:-1])
        if words > typesetting.TWENTY_PAGES:
            break
    return blocks


def typeset(corpus: Path, folder: Path) -> tuple[list[Block], list[Path]]:
    if not (typesetting.has_latex() and typesetting.has_libreoffice()):
        print("pdfLaTeX or LibreOffice is missing, so the files saved for the tests are used.")
        saved = Path(__file__).parents[1] / "tests/corpus_tools/office/saved"
        files = [saved / name for name in ("latex.pdf", "writer.pdf", "writer.docx")]
        return typesetting.invented_text(typesetting.TWENTY_PAGES), files
    blocks = known_text(corpus)
    files = [typesetting.run_latex(typesetting.latex_source(blocks), folder / "latex.pdf")]
    source = folder / "writer.fodt"
    markup = typesetting.writer_markup(blocks)
    source.write_text(typesetting.writer_source(markup, columns=2), encoding="utf-8")
    for suffix in ("pdf", "docx", "odt"):
        files += typesetting.run_libreoffice([source], suffix, folder)
    return blocks, files


def compare_text(blocks: list[Block], files: list[Path]) -> bool:
    print(f"\n{'Trigrams':24}{'found':>9}{'spurious':>10}")
    met = True
    for path in files:
        read = [text for document in documents_in(path) for text in document.paragraphs]
        agreement = typesetting.agreement(typesetting.paragraphs_of(blocks), read)
        print(f"{path.name:24}{agreement.found:9.2%}{agreement.spurious:10.2%}")
        met &= agreement.found >= FOUND_TARGET and agreement.spurious < SPURIOUS_TARGET
    print(f"At least {FOUND_TARGET:.0%}, and under {SPURIOUS_TARGET:.0%}: {verdict(met)}")
    return met


def copies(pdfs: list[Path], count: int, folder: Path) -> Path:
    folder.mkdir()
    for number, path in enumerate(islice(cycle(pdfs), count)):
        shutil.copy(path, folder / f"{number:05}.pdf")
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--corpus", type=Path, required=True, help="folder of the reference corpus")
    parser.add_argument("--pdfs", type=Path, help="folder of other PDF files to time")
    parser.add_argument("--files", type=int, default=500, help="how many are timed")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3, help="the median is reported")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        blocks, files = typeset(arguments.corpus, folder)
        faithful = compare_text(blocks, files)
        timed = sorted(arguments.pdfs.iterdir()) if arguments.pdfs else files
        pdfs = [path for path in timed if path.suffix == ".pdf"]
        output = folder / "output.jsonl"
        large = copies(pdfs, arguments.files, folder / "large")
        own = ours(large, output, arguments.workers)
        plain = [sys.executable, "-c", PLAIN_LOOP, str(large), str(output)]
        fast = compare_speed("PDF files", own, plain, output, arguments.rounds, SPEED_TARGET)
        small = copies(pdfs, arguments.files // GROWTH, folder / "small")
        flat = compare_memory(small, large, output, arguments.workers)
    sys.exit(0 if faithful and fast and flat else 1)


if __name__ == "__main__":
    main()
