"""Crawls and text files in, a stream of documents out."""

from corpus_tools.document import Document
from corpus_tools.errors import EXIT_DAMAGED, CorpusError
from corpus_tools.hygiene import Cleaner
from corpus_tools.options import HygieneOptions, ParagraphMode, ReadOptions
from corpus_tools.reading import read_documents
from corpus_tools.report import Report
from corpus_tools.sources import Source, find_sources

__all__ = [
    "EXIT_DAMAGED",
    "Cleaner",
    "CorpusError",
    "Document",
    "HygieneOptions",
    "ParagraphMode",
    "ReadOptions",
    "Report",
    "Source",
    "find_sources",
    "read_documents",
]
