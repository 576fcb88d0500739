"""Saying where plain text may have been misread, and which flag decides."""

import re

from corpus_tools.files.items import Context
from corpus_tools.options import Format, ParagraphMode
from corpus_tools.pages.hyphens import broken_words
from corpus_tools.pages.plain import (
    SAMPLE_CHARACTERS,
    begins_like_sentences,
    looks_ragged,
    looks_wrapped,
)

_TAG = re.compile(r"<(?:/?p|/(?:s|h[1-6]?|div|doc|text)|br ?/?)>", re.IGNORECASE)


def note_line_ends(text: str, mode: ParagraphMode, context: Context) -> None:
    """`mode` is how the paragraphs of `text` were split. AUTO is by lines, for want of blanks."""
    if context.options.paragraphs == ParagraphMode.AUTO:
        if mode == ParagraphMode.LINES:
            context.note_once(
                "lines",
                "the lines begin like sentences, so each was read as a paragraph. To join those "
                "between blank lines, pass --paragraphs blank-lines.",
            )
        elif mode == ParagraphMode.AUTO and looks_wrapped(text):
            context.note_once(
                "wrapped",
                "the text looks hard-wrapped, but each line was read as a paragraph, so no phrase "
                "runs over a line end. To join the lines, pass --paragraphs blank-lines.",
            )
        elif mode == ParagraphMode.BLANK_LINES and begins_like_sentences(text):
            context.note_once(
                "capitals",
                "the lines begin with capitals but end in the middle of sentences, so they were "
                "joined. If each is a paragraph, pass --paragraphs lines.",
            )
        elif mode == ParagraphMode.BLANK_LINES and looks_ragged(text):
            context.note_once(
                "ragged",
                "the lines between blank lines were joined, though they do not look wrapped. "
                "If each is a paragraph, pass --paragraphs lines.",
            )


def note_tags(text: str, context: Context) -> None:
    if context.options.format == Format.AUTO and _TAG.search(text, 0, SAMPLE_CHARACTERS):
        context.note_once(
            "tags",
            "the text has tags such as <p>, which were counted as words. "
            "If they are markup, pass --format html.",
        )


def note_labels(context: Context) -> None:
    context.note_once(
        "labels",
        "the labels that say who speaks were not counted as text; see the field speaker. "
        "To count them, pass --all-text.",
    )


def note_hyphens(text: str, context: Context, least: int = 1) -> None:
    if not context.options.join_hyphens and broken_words(text[:SAMPLE_CHARACTERS]) >= least:
        context.note_once(
            "hyphens",
            "words seem to be hyphenated at line ends, and were counted as two. "
            "To join them, pass --join-hyphens.",
        )
