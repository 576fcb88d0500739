"""A PDF file as a document whose parts are its pages."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import groupby

import pypdfium2
from pypdfium2 import raw

from corpus_tools.errors import NotACorpusError
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.office.pdf.columns import in_reading_order
from corpus_tools.formats.office.pdf.lines import Line, PageText, TextPage
from corpus_tools.formats.office.pdf.paragraphs import Typography, paragraphs_of
from corpus_tools.formats.office.pdf.running_heads import without_running_heads
from corpus_tools.formats.office.pdf.words import Joiner, mended
from corpus_tools.formats.office.prose import Passage, documents_of

_OCR = "Give it a text layer with an OCR program, such as OCRmyPDF."
_PROPERTIES = {
    "Title": "title",
    "Author": "author",
    "Subject": "subject",
    "Keywords": "keywords",
}
# A scanner's stamp, such as the library's name, is less text than this.
_FEWEST_CHARACTERS = 100
_SCANNED_SHARE = 0.5
"""Of a page's area, for an image to be a picture of the page."""
_UNREADABLE = re.compile(r"[\x00-\x08\x0e-\x1a\x7f-\x9f\ue000-\uf8ff\ufffd]")
_UNREADABLE_SHARE = 0.25
"""Of the characters. Formulas and bullets come to a few hundredths."""
_SAMPLE_CHARACTERS = 200


def read_pdf(body: bytes, context: Context) -> Iterator[Record]:
    try:
        pdf = pypdfium2.PdfDocument(body)
    except pypdfium2.PdfiumError:
        if raw.FPDF_GetLastError() in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            remedy = "Save a copy without the password, as qpdf --decrypt does."
            raise NotACorpusError("a locked PDF file", remedy) from None
        yield context.damage("whole file", "the PDF file is cut short or corrupt. Get it again.")
        return
    with closing(pdf):
        pages = _pages(pdf, context)
        properties = {name: _property(pdf, key) for key, name in _PROPERTIES.items()}
    context.read_as("PDF", "all_text")
    yield from documents_of(_paragraphs(pages), properties, context)


def _property(pdf: pypdfium2.PdfDocument, key: str) -> str:
    try:
        return str(pdf.get_metadata_value(key))
    except UnicodeError:
        return ""


def _pages(pdf: pypdfium2.PdfDocument, context: Context) -> list[list[Line]]:
    """The lines of each page that can be read. The others are named."""
    from_groff = "groff" in _property(pdf, "Creator")
    pages = []
    scanned = []
    unreadable = []
    for number in range(1, len(pdf) + 1):
        try:
            with _text_page(pdf, number) as glyphs:
                text = PageText(glyphs, number, context.options.all_text)
                if _is_unreadable(text.text):
                    unreadable.append(number)
                    continue
                if len(text.text) < _FEWEST_CHARACTERS and _is_picture(pdf, number):
                    scanned.append(number)
                if from_groff:
                    text.respace()
                pages.append(in_reading_order(text))
        except pypdfium2.PdfiumError:
            context.damage(f"page {number}", "the page is corrupt. Get the file again.")
    if unreadable and not any(pages):
        raise NotACorpusError("a PDF file whose fonts do not say which letters they draw", _OCR)
    if not any(pages) or len(scanned) == len(pdf) > 1:
        raise NotACorpusError("a PDF file without text, such as a scan", _OCR)
    if scanned:
        context.note(f"{_named(scanned)}: a picture with no text to read, as in a scan. {_OCR}")
    if unreadable:
        context.note(f"{_named(unreadable)}: the fonts do not say which letters they draw. {_OCR}")
    return pages


@contextmanager
def _text_page(pdf: pypdfium2.PdfDocument, number: int) -> Iterator[TextPage]:
    """pypdfium2's own objects for a page and its text add a tenth to the time of parsing it."""
    page = raw.FPDF_LoadPage(pdf.raw, number - 1)
    text = page and raw.FPDFText_LoadPage(page)
    try:
        if not text:
            raise pypdfium2.PdfiumError("the page cannot be loaded")
        yield text
    finally:
        if text:
            raw.FPDFText_ClosePage(text)
        if page:
            raw.FPDF_ClosePage(page)


def _named(pages: list[int]) -> str:
    more = f" and {len(pages) - 1:,} more" if len(pages) > 1 else ""
    return f"page {pages[0]}{more}"


def _is_unreadable(text: str) -> bool:
    sample = text[:: 1 + len(text) // _SAMPLE_CHARACTERS]
    return len(_UNREADABLE.findall(sample)) > _UNREADABLE_SHARE * len(sample) > 2


def _is_picture(pdf: pypdfium2.PdfDocument, number: int) -> bool:
    with closing(pdf[number - 1]) as page:
        width, height = page.get_size()
        for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
            left, bottom, right, top = image.get_bounds()
            if (right - left) * (top - bottom) > _SCANNED_SHARE * width * height:
                return True
    return False


def _paragraphs(pages: list[list[Line]]) -> Iterator[list[Passage]]:
    typography = Typography(pages)
    pages = without_running_heads(pages, typography.size, typography.leading(typography.size))
    paragraphs = paragraphs_of(pages, typography)
    joiner = Joiner(paragraphs)
    for lines in paragraphs:
        texts = joiner.texts(lines)
        if lines[0].page == lines[-1].page:
            yield [Passage(mended("".join(texts)), lines[0].page)]
            continue
        by_page = groupby(zip(lines, texts, strict=True), key=lambda pair: pair[0].page)
        yield [Passage(mended("".join(text for _, text in own)), page) for page, own in by_page]
