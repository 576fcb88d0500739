"""From a record with named fields to a document."""

from collections.abc import Mapping
from operator import index
from typing import Any

from corpus_tools.document import Document, Part, with_line_feeds
from corpus_tools.files.items import NO_TEXT, Context, Record, Skip
from corpus_tools.files.signatures import is_html
from corpus_tools.formats.guesses import note_hyphens, note_line_ends
from corpus_tools.formats.records.fields import (
    as_line,
    as_string,
    fields_from_json,
    find_columns,
    lookup,
    record_fields,
    rendered,
)
from corpus_tools.options import Markup, ParagraphMode
from corpus_tools.pages.fragments import has_layout, has_styling, is_styled, strip_tags, unescape
from corpus_tools.pages.plain import split_paragraphs
from corpus_tools.pages.web import WebPage

NO_TEXT_FIELD = Skip("no text field")

# The line ends of the first records are examined, and then those of one in so many.
_FIRST_RECORDS = 20
_EXAMINED_STEP = 500
_AUTO = ParagraphMode.AUTO
_LINES = ParagraphMode.LINES
_NO_MARKUP = Markup.NONE
_HTML = Markup.HTML


def begin_records(format_name: str, sample: str, context: Context) -> None:
    """`sample` is the text of the file's first records."""
    context.read_as(format_name, "text_field", "markup", "paragraphs", "join_hyphens")
    context.styled = is_styled(sample)


def to_document(record: Mapping[Any, Any], number: int, context: Context) -> Record:
    """What the file's record `number` gives."""
    options = context.options
    columns = find_columns(tuple(record), options.text_fields)
    if len(options.text_fields) > 1:
        text = _text_of_all(record, context)
    elif columns.text is not None:
        text = record[columns.text]
        if not isinstance(text, str):
            text = _as_text(text, columns.text)
    else:
        text = _text_of_all(record, context)
    if isinstance(text, Skip):
        return text
    name = as_string(record.get(columns.id)).strip() or f"{context.source.label}:{number}"
    url = as_string(record[columns.url]).strip() if columns.url else ""
    title = record[columns.title] if columns.title else ""
    title = title.strip() if isinstance(title, str) else as_line(title)
    if url or columns.has_fields or options.keep_fields:
        fields = record_fields(record, columns, url, context)
    else:
        fields = context.source_fields
    # What `extract` wrote has been through this once: any markup that is left in it is text.
    guessing = options.markup != _NO_MARKUP and not columns.extracted
    if options.markup == _HTML or (guessing and ("<" in text or "&" in text)):
        text, is_page = _without_markup(text, context)
        if is_page:
            context.read_as("HTML in fields", "all_text")
            return WebPage(
                context.source.name,
                f"record {number}",
                text.encode(),
                id=name,
                url=url,
                content_type="text/html",
                all_text=options.all_text,
                encoding="utf-8",
                fields=fields,
                title=unescape(title),
            )
    if "\r" in text:
        text = with_line_feeds(text)
    if (number <= _FIRST_RECORDS or not number % _EXAMINED_STEP) and not columns.extracted:
        note_line_ends(text, _AUTO, context)
        note_hyphens(text, context, least=1 + len(text) // 2000)
    mode = _LINES if options.paragraphs == _AUTO else options.paragraphs
    paragraphs = split_paragraphs(text, mode, options.join_hyphens)
    if not paragraphs:
        return NO_TEXT
    if columns.extracted and "parts" in record:
        return Document(name, url, title, paragraphs, fields, _parts(record, paragraphs, context))
    return Document(name, url, unescape(title) if title and guessing else title, paragraphs, fields)


def _text_of_all(record: Mapping[Any, Any], context: Context) -> str | Skip:
    """The text under each of the names that the user gave, in their order."""
    texts = []
    for path in context.options.text_fields:
        if (value := lookup(record, path)) is not None:
            text = _as_text(value, path)
            if isinstance(text, Skip):
                return text
            texts.append(text)
            context.used.add(f"text_field {path}")
    return "\n\n".join(texts) if texts else NO_TEXT_FIELD


def _as_text(value: object, path: str) -> str | Skip:
    value = rendered(value)
    if isinstance(value, dict):
        return Skip(f"the text field is an object; name its key with --text-field {path}.KEY")
    if not isinstance(value, list):
        return as_string(value)
    if all(isinstance(paragraph, str | None) for paragraph in value):
        return "\n\n".join(filter(None, value))
    return Skip("the text field is not a string")


def _parts(
    record: Mapping[Any, Any], paragraphs: tuple[str, ...], context: Context
) -> tuple[Part, ...]:
    """The parts that `extract` wrote, if the text is still as it was."""
    try:
        parts = tuple(
            Part(index(part["paragraph"]), index(part["offset"]), fields_from_json(part["fields"]))
            for part in record["parts"] or ()
        )
        starts = [(part.paragraph, part.offset) for part in parts]
        fits = all(number >= 0 and 0 <= at < len(paragraphs[number]) for number, at in starts)
        if fits and starts == sorted(set(starts)) and "\n".join(paragraphs) == record["text"]:
            return parts
    except (TypeError, KeyError, IndexError, AttributeError):
        pass
    context.note_once(
        "parts",
        "the `parts` of a record do not fit its paragraphs, so their fields were not kept. "
        "Extract it again, and read it without --paragraphs.",
    )
    return ()


def _without_markup(text: str, context: Context) -> tuple[str, bool]:
    """`text` with stray markup read, and False; or HTML for the parser, and True."""
    if context.options.markup == _HTML:
        return text, True
    tagged = has_layout(text) or (context.styled and has_styling(text))
    plain = text if tagged else unescape(text)  # Feeds escape the whole of their HTML.
    is_page = is_html(plain) and plain.rstrip().endswith(">") and has_layout(plain)
    if tagged and not is_page:
        context.used.add("all_text")
        plain = unescape(strip_tags(text, context.options.all_text))
    elif not tagged and has_styling(text):
        context.note_once(
            "stray tags",
            "the text field has a few tags such as <b>, which were counted as text. "
            "If it is HTML, pass --markup html.",
        )
    if is_page or plain != text:
        context.note_once(
            "markup",
            "the text field holds HTML tags or entities, which were read as HTML. "
            "To count them as they stand, pass --markup none.",
        )
    return plain, is_page
