"""Dropping what would distort counts: repeats, and other languages."""

from typing import Self

from xxhash import xxh3_128_digest

from corpus_tools.document import Document
from corpus_tools.hygiene.fingerprints import FingerprintSet
from corpus_tools.hygiene.language import LanguageFilter
from corpus_tools.options import HygieneOptions
from corpus_tools.report import Report
from lra_frontend import unicode

_DOCUMENT_SEED = 1  # Keeps a document apart from its only paragraph.


class Cleaner:
    """Applies `HygieneOptions` to documents that `report` has counted as kept."""

    def __init__(self, options: HygieneOptions, report: Report) -> None:
        self._options = options
        self._report = report
        self._seen = FingerprintSet(options.memory_bytes)
        self._language = None if options.language is None else LanguageFilter(options.language)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._seen.close()

    @property
    def language(self) -> str | None:
        """The code of the one language that is kept, if there is one."""
        return self._language.code if self._language else None

    @property
    def active_deduplication(self) -> bool:
        """Whether `remember` has any effect."""
        return self._options.drop_duplicate_documents or self._options.drop_duplicate_paragraphs

    def clean(self, document: Document) -> Document | None:
        """What is left of `document`; None, with the reason in the report, if nothing is."""
        if self._language and not self._language.accepts(document):
            self._report.skip_kept(f"language other than {self._language.code}")
            return None
        if not self.active_deduplication:
            return document
        prints = _fingerprints(document)
        if self._options.drop_duplicate_documents and not self._add_document(prints):
            self._report.skip_kept("duplicate document")
            return None
        if not self._options.drop_duplicate_paragraphs:
            return document
        fresh = [number for number, key in enumerate(prints) if self._seen.add(key)]
        self._report.duplicate_paragraphs += len(prints) - len(fresh)
        if not fresh:
            self._report.skip_kept("only duplicate paragraphs")
            return None
        return document.with_only(fresh)

    def remember(self, document: Document) -> None:
        """Treat `document` as seen, without counting it in the report."""
        prints = _fingerprints(document)
        if self._options.drop_duplicate_documents:
            self._add_document(prints)
        if self._options.drop_duplicate_paragraphs:
            for key in prints:
                self._seen.add(key)

    def _add_document(self, prints: list[bytes]) -> bool:
        return self._seen.add(xxh3_128_digest(b"".join(prints), _DOCUMENT_SEED))


def _fingerprints(document: Document) -> list[bytes]:
    """One for each paragraph, blind to white space and to how accents are composed."""
    return [
        xxh3_128_digest(unicode.normalize("NFC", " ".join(paragraph.split())).encode())
        for paragraph in document.paragraphs
    ]
