"""The one thing that this package produces."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Document:
    """A text and where it came from.

    Paragraphs are not blank and hold no line feed. No field holds a lone surrogate.
    A missing URL or title is the empty string.
    """

    id: str
    url: str
    title: str
    paragraphs: tuple[str, ...]


def split_lines(text: str) -> tuple[str, ...]:
    """The non-blank lines of `text`, trimmed. Only LF, CRLF and CR end a line."""
    if "\r" in text:
        text = text.replace("\r", "\n")
    return tuple(filter(None, map(str.strip, text.split("\n"))))
