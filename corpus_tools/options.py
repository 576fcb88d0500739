"""What a user can choose about reading and cleaning."""

from dataclasses import dataclass
from enum import StrEnum


class ParagraphMode(StrEnum):
    """What separates the paragraphs of a text file."""

    AUTO = "auto"
    BLANK_LINES = "blank-lines"
    LINES = "lines"


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """How sources become documents."""

    text_field: str | None = None
    """The key or column that holds the text. None looks for the usual names."""
    paragraphs: ParagraphMode = ParagraphMode.AUTO
    encoding: str | None = None
    """The encoding of text, JSON, CSV and HTML files without a byte-order mark."""
    all_text: bool = False
    """Keep the navigation of web pages."""
    strict: bool = False
    """Stop at the first damage, instead of reporting it at the end."""


@dataclass(frozen=True, slots=True)
class HygieneOptions:
    """Which documents and paragraphs are dropped."""

    drop_duplicate_documents: bool = False
    drop_duplicate_paragraphs: bool = False
    language: str | None = None
    """The two-letter code of the one language to keep."""
    memory_bytes: int = 256 << 20
    """Memory for remembering what was seen. Beyond it, fingerprints go to temporary files."""
