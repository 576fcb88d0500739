"""What a user can choose about reading and cleaning."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from os import PathLike

from corpus_tools.errors import CorpusError
from corpus_tools.tokens import ATTRIBUTES, COLUMN_NAMES


class ParagraphMode(StrEnum):
    """What separates the paragraphs of a text file or a text field."""

    AUTO = "auto"
    BLANK_LINES = "blank-lines"
    LINES = "lines"


class Format(StrEnum):
    """What a file is read as, once it is out of its compression and its container."""

    AUTO = "auto"
    TEXT = "text"
    MARKDOWN = "markdown"
    HTML = "html"
    JSON = "json"
    JSONL = "jsonl"
    CSV = "csv"
    TSV = "tsv"
    PARQUET = "parquet"
    ARROW = "arrow"
    WARC = "warc"
    ARC = "arc"
    MEDIAWIKI = "mediawiki"
    CONLLU = "conllu"
    VERTICAL = "vertical"
    COCA = "coca"
    TEI = "tei"
    SUBTITLES = "subtitles"
    MAIL = "mail"


class Markup(StrEnum):
    """Whether the text field of a record holds HTML."""

    AUTO = "auto"
    HTML = "html"
    NONE = "none"


OWN_FIELDS = ("source", "folder", "domain", "year", "speaker", "page")
"""What is kept wherever the input has it."""


def field_name(key: str) -> str:
    """What the field kept from `key` is called. In a filter, a colon ends the name."""
    name = key.strip().replace(":", "_")
    return name.lower() if name.lower() in OWN_FIELDS else name


@dataclass(frozen=True)
class ReadOptions:
    """How sources become documents."""

    text_field: str | Sequence[str] | None = None
    """The key or column that holds the text, or several. None looks for the usual names."""
    paragraphs: ParagraphMode = ParagraphMode.AUTO
    encoding: str | None = None
    """The encoding of text, JSON, CSV and HTML files without a byte-order mark."""
    all_text: bool = False
    """Keep the navigation of web pages, and the marks of footnotes."""
    strict: bool = False
    """Stop at the first damage, instead of reporting it at the end."""
    keep_fields: tuple[str, ...] = ()
    """Keys, columns or headers to keep in `Document.fields`, beside `OWN_FIELDS`."""
    format: Format = Format.AUTO
    markup: Markup = Markup.AUTO
    join_hyphens: bool = False
    """Join the words that a hyphen breaks at the end of a line."""
    path_fields: str | None = None
    """A pattern for the paths of files that gives fields, such as {author}/{year}-{title}.txt."""
    metadata: str | PathLike[str] | None = None
    """A CSV or TSV file or a workbook of fields, with a row for each file name or document id."""
    columns: str | None = None
    """The columns of vertical files, such as word,pos,lemma. One that is named - is left out."""

    def __post_init__(self) -> None:
        for name, kind in (("format", Format), ("markup", Markup)):
            if (value := getattr(self, name)) not in list(kind):
                raise CorpusError(f"--{name} {value}: choose one of {', '.join(kind)}.")
        if isinstance(self.keep_fields, str) or not all(map(str.strip, self.keep_fields)):
            raise CorpusError("--keep-field needs the name of a key or column, once for each.")
        if self.columns is not None:
            self._check_columns()
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise CorpusError(
                    f"--encoding {self.encoding}: no such encoding. "
                    "Give a name such as utf-8, cp1252 or shift_jis."
                ) from None

    def _check_columns(self) -> None:
        kept = [COLUMN_NAMES.get(name) for name in self.column_names if name not in ("", "-", "_")]
        if None in kept or "word" not in kept or len(set(kept)) < len(kept):
            raise CorpusError(
                f"--columns {self.columns}: name the word's column and any of "
                f"{', '.join(ATTRIBUTES[1:])}, each once, with - for a column to leave out."
            )

    @cached_property
    def column_names(self) -> tuple[str, ...]:
        names = self.columns.split(",") if self.columns else ()
        return tuple(name.strip().lower() for name in names)

    @cached_property
    def text_fields(self) -> tuple[str, ...]:
        """The names in `text_field`, each once."""
        names = (self.text_field,) if isinstance(self.text_field, str) else self.text_field or ()
        return tuple(dict.fromkeys(filter(None, names)))


@dataclass(frozen=True, slots=True)
class HygieneOptions:
    """Which documents and paragraphs are dropped."""

    drop_duplicate_documents: bool = False
    drop_duplicate_paragraphs: bool = False
    language: str | None = None
    """The two-letter code of the one language to keep."""
    memory_bytes: int = 256 << 20
    """Memory for remembering what was seen. Beyond it, fingerprints go to temporary files."""
