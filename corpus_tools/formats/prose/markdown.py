"""Markdown files."""

import re
from collections.abc import Iterator

from corpus_tools.document import Document
from corpus_tools.errors import PageError
from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import NO_TEXT, Context, Record
from corpus_tools.formats.guesses import note_hyphens
from corpus_tools.formats.prose.text import named_parts
from corpus_tools.formats.records.fields import find_columns, record_fields
from corpus_tools.options import ParagraphMode
from corpus_tools.pages.plain import split_paragraphs

_NOT_OF_A_WORD = re.compile(r"[\W_]+")


def read_markdown(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    from corpus_tools.pages.markdown import markdown_text, split_front_matter  # Slow to load.

    context.read_as("Markdown", "paragraphs", "join_hyphens", "all_text")
    options = context.options
    guessing = options.paragraphs == ParagraphMode.AUTO
    mode = ParagraphMode.BLANK_LINES if guessing else options.paragraphs
    matter: dict[str, str] | None = None
    for name, source in named_parts(decoder, context):
        text = source
        if matter is None:
            matter, text = split_front_matter(source)
        try:
            text = markdown_text(text, options.all_text)
        except PageError as error:
            context.note_once("nested Markdown", f"{error}, so its markup was counted as text.")
        if _letters(text) < _letters(source):
            context.note_once(
                "markdown",
                "Markdown's markup, such as addresses, tags, comments and front matter, was not "
                "counted. To count the file as it stands, pass --format text.",
            )
        note_hyphens(text, context)
        paragraphs = split_paragraphs(text, mode, options.join_hyphens)
        columns = find_columns(tuple(matter))
        url, title = (matter.get(key or "", "") for key in (columns.url, columns.title))
        fields = record_fields(matter, columns, url, context)
        yield Document(name, url, title, paragraphs, fields) if paragraphs else NO_TEXT


def _letters(text: str) -> int:
    return len(_NOT_OF_A_WORD.sub("", text))
