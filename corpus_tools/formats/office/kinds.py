"""Telling the kinds of office file apart, without parsing any."""

import re
import zipfile
from enum import StrEnum
from typing import IO

from corpus_tools.errors import NotACorpusError
from corpus_tools.files.containers import ZIP_FAILURES
from corpus_tools.formats.refusals import BINARY

_OPENDOCUMENT = b"application/vnd.oasis.opendocument."
_PDF = re.compile(rb"(?:\xef\xbb\xbf)?\s*%PDF-")
_PDF_HEADER_BYTES = 1024
"""Viewers look for the header this far into a file."""
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


class Kind(StrEnum):
    PDF = "PDF file"
    WORD = "Word file"
    OPENDOCUMENT = "OpenDocument file"
    WORKBOOK = "workbook"


def locked() -> NotACorpusError:
    return NotACorpusError("a locked office file", "Save a copy without the password.")


def _slides() -> NotACorpusError:
    return NotACorpusError("a presentation or a drawing", "Save it as PDF.")


def is_pdf(start: bytes, suffix: str) -> bool:
    return bool(_PDF.match(start)) or (suffix == "pdf" and b"%PDF-" in start[:_PDF_HEADER_BYTES])


def is_compound_file(start: bytes) -> bool:
    """The container of Office before 2007, and of its locked files since."""
    return start.startswith(_COMPOUND_FILE)


def is_package(file: IO[bytes]) -> bool:
    """Whether a zip file is one document rather than an archive."""
    try:
        names = set(zipfile.ZipFile(file).namelist())
    except (*ZIP_FAILURES, NotImplementedError):
        return False
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= names


def kind_of_package(package: zipfile.ZipFile) -> Kind:
    """Raises `NotACorpusError` for a kind that is not read."""
    names = package.namelist()
    if any(entry.flag_bits & 1 for entry in package.infolist()):
        raise locked()
    if "[Content_Types].xml" in names:
        for folder, kind in (("word/", Kind.WORD), ("xl/", Kind.WORKBOOK)):
            if any(name.startswith(folder) for name in names):
                return kind
        raise _slides()
    if b"encryption-data" in _start_of(package, "META-INF/manifest.xml"):
        raise locked()
    media_type = _start_of(package, "mimetype").removeprefix(_OPENDOCUMENT)
    if media_type.startswith(b"text"):
        return Kind.OPENDOCUMENT
    if media_type.startswith(b"spreadsheet"):
        return Kind.WORKBOOK
    raise _slides()


def _start_of(package: zipfile.ZipFile, name: str) -> bytes:
    if name not in package.namelist():
        return b""
    with package.open(name) as member:
        return member.read(1 << 16)


def kind_of_compound_file(body: bytes, suffix: str) -> Kind:
    """By the names of its streams. A document may embed a workbook, and the other way round."""

    def has(stream: str) -> bool:
        return f"{stream}\0".encode("utf-16-le") in body

    if has("EncryptedPackage"):
        raise locked()
    if suffix not in ("xls", "xlt"):
        if has("WordDocument"):
            raise NotACorpusError("a Word file of the old kind (.doc)", "Save it as .docx.")
        if has("PowerPoint Document"):
            raise _slides()
        if has("__properties_version1.0"):
            raise NotACorpusError("a message saved by Outlook", "Save it as .eml or as text.")
        if not (has("Workbook") or has("Book")):
            raise NotACorpusError(BINARY, "Give text, a PDF or Word file, or a workbook.")
    return Kind.WORKBOOK
