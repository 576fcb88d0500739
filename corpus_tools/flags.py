"""The command-line flags for `ReadOptions` and `HygieneOptions`, shared by every command."""

from typing import Annotated

from typer import Option

from corpus_tools.options import Format, Markup, ParagraphMode

_READING = "Reading"
_HYGIENE = "Hygiene"

FileFormat = Annotated[
    Format,
    Option(
        "--format",
        metavar="NAME",
        help=f"Read every file as this, whatever it looks like: {', '.join(list(Format)[1:])}.",
        show_default="detected",
        case_sensitive=False,
        rich_help_panel=_READING,
    ),
]
FieldMarkup = Annotated[
    Markup,
    Option(
        "--markup",
        help="Whether the text field of JSON, CSV and Parquet records holds HTML.",
        case_sensitive=False,
        rich_help_panel=_READING,
    ),
]
JoinHyphens = Annotated[
    bool,
    Option(
        "--join-hyphens",
        help="Join words that are hyphenated at the end of a line.",
        rich_help_panel=_READING,
    ),
]
TextField = Annotated[
    list[str] | None,
    Option(
        "--text-field",
        metavar="NAME",
        help="The JSON key, or the CSV or Parquet column, that holds the text. Repeatable.",
        show_default="text, content, body and the like",
        rich_help_panel=_READING,
    ),
]
TokenColumns = Annotated[
    str | None,
    Option(
        "--columns",
        metavar="NAMES",
        help="The columns of vertical files, such as word,pos,lemma. A - leaves one out.",
        show_default="guessed",
        rich_help_panel=_READING,
    ),
]
KeepFields = Annotated[
    list[str] | None,
    Option(
        "--keep-field",
        metavar="NAME",
        help="Keep this key, column or attribute as a field to filter by. Repeatable.",
        show_default=False,
        rich_help_panel=_READING,
    ),
]
PathFields = Annotated[
    str | None,
    Option(
        "--path-fields",
        metavar="PATTERN",
        help="Take fields from each file's path, as in '{author}/{year}-{title}.txt'.",
        rich_help_panel=_READING,
    ),
]
Metadata = Annotated[
    str | None,
    Option(
        "--metadata",
        metavar="TABLE",
        help="Take fields from a CSV file or a workbook with a row for each file or document id.",
        rich_help_panel=_READING,
    ),
]
Paragraphs = Annotated[
    ParagraphMode,
    Option(
        "--paragraphs",
        help="What separates paragraphs in a text file or field. auto: blank lines in a file that "
        "has any, and otherwise line ends.",
        case_sensitive=False,
        rich_help_panel=_READING,
    ),
]
Encoding = Annotated[
    str | None,
    Option(
        "--encoding",
        metavar="NAME",
        help="The encoding of text, JSON, CSV and HTML files, such as cp1252.",
        show_default="detected",
        rich_help_panel=_READING,
    ),
]
AllText = Annotated[
    bool,
    Option("--all-text", help="Keep navigation and footnote marks.", rich_help_panel=_READING),
]
Strict = Annotated[
    bool,
    Option("--strict", help="Stop at the first damaged record.", rich_help_panel=_READING),
]
DropDuplicateDocuments = Annotated[
    bool,
    Option(
        "--drop-duplicate-documents",
        help="Keep only the first of documents with the same text.",
        rich_help_panel=_HYGIENE,
    ),
]
DropDuplicateParagraphs = Annotated[
    bool,
    Option(
        "--drop-duplicate-paragraphs",
        help="Keep only the first of paragraphs with the same text.",
        rich_help_panel=_HYGIENE,
    ),
]
Language = Annotated[
    str | None,
    Option(
        "--language",
        metavar="CODE",
        help="Keep only documents in this language, such as en.",
        rich_help_panel=_HYGIENE,
    ),
]
