"""What the first bytes of a file or of an HTTP body say about it."""

import re

import regex

HEAD_BYTES = 1 << 16
"""How much of a file its format is told from."""
MARKDOWN_SUFFIXES = ("md", "markdown", "mdx", "rmd", "qmd")

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c\x1d\x1f]+")
_KINDS_OF_CONTROL_IN_TEXT = 12
_ZIP_HEADER_BYTES = 30
_PROLOGUE = r"(?:\s+|<\?.*?>|<!--.*?-->)*+"
_DOCTYPE = r"<!DOCTYPE[^>\[]*+(?>\[.*?\]\s*>|>)"
XML_ROOT = regex.compile(rf"{_PROLOGUE}(?:{_DOCTYPE}{_PROLOGUE})?<(?P<name>[\w:.-]+)", regex.DOTALL)
_HTML_START = regex.compile(
    rf"{_PROLOGUE}<(?:!doctype\s+html|html|head|body|meta|title|link|base|script|style|div|p|h[1-6]"
    r"|table|a|b|br|font|center|span|ul|ol|pre|img|form|nav|main|article|section|header)[\s>/]",
    regex.DOTALL | regex.IGNORECASE,
)


def is_binary(head: str) -> bool:
    """Whether control characters are all over `head`. Text may have a few, or a run of padding."""
    head = head[:8192]
    runs = _CONTROL.findall(head)
    controls = "".join(runs)
    return (
        len(runs) > max(2, len(head) // 50)
        or len(set(controls)) > _KINDS_OF_CONTROL_IN_TEXT
        or len(controls) > 0.9 * len(head)
    )


def container_kind(start: bytes) -> str | None:
    """Whether `start`, a block of 512 bytes or all that there is, begins a "zip" or a "tar"."""
    if start.startswith(b"PK\x03\x04") and len(start) >= _ZIP_HEADER_BYTES:
        return "zip"
    return "tar" if start[257:265] in (b"ustar\x0000", b"ustar  \0") else None


def is_html(head: str) -> bool:
    return bool(_HTML_START.match(head))
