"""Crawls and text files in, a stream of documents out."""

from corpus_tools.document import Document, Part, ValueList
from corpus_tools.errors import EXIT_DAMAGED, CorpusError
from corpus_tools.files.sources import Source, find_sources
from corpus_tools.hygiene.cleaner import Cleaner
from corpus_tools.options import Format, HygieneOptions, Markup, ParagraphMode, ReadOptions
from corpus_tools.reading.pipeline import read_documents
from corpus_tools.report import Report

__all__ = [
    "EXIT_DAMAGED",
    "Cleaner",
    "CorpusError",
    "Document",
    "Format",
    "HygieneOptions",
    "Markup",
    "ParagraphMode",
    "Part",
    "ReadOptions",
    "Report",
    "Source",
    "ValueList",
    "find_sources",
    "read_documents",
]
