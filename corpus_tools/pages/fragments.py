"""Text with some HTML in it, as reviews and comments have.

A parser would take `<int>` for a tag and every line end for a space. Here only what is surely
markup is touched.
"""

import html
import re
from html.entities import html5

import regex

from corpus_tools.pages.footnotes import is_mark
from corpus_tools.pages.tags import BLOCKS, DIVIDERS, INLINE, names

_OTHERS = names("col colgroup picture script source style tbody tfoot thead tr")
_OFFICE = r"(?:[ovw]|st\d):\w++"
"""The tags that Word adds to its HTML, such as `<o:p>`. They end nothing."""
_NAMES = "|".join([*sorted({*BLOCKS, *DIVIDERS, *INLINE, *_OTHERS}), _OFFICE])
_SWITCHES = names(
    """allowfullscreen async autoplay border checked compact controls defer disabled download hidden
    itemscope loop multiple muted noshade nowrap open readonly required reversed selected"""
)
_VALUE = r"""\s*+=\s*+(?:"[^"<]*+"|'[^'<]*+'|[^\s"'<>]++)"""
# "x <a and b> y" is prose, so a bare word is an attribute only if it is known or follows a value.
_ATTRIBUTES = (
    rf"(?:\s++(?:{'|'.join(sorted(_SWITCHES))}|data-[\w-]++)(?![\w:-]|\s*+=))*+"
    rf"(?:\s++[\w:-]++{_VALUE}(?:\s++[\w:-]++(?:{_VALUE})?+)*+)?+"
)
_TAG = regex.compile(rf"</?({_NAMES}){_ATTRIBUTES}\s*/?>", regex.IGNORECASE)
_COMMENT = regex.compile(r"<!--(?:[^<-]++|<(?!!--)|-(?!->))*+-->|<!\[(?:if [^<>\]]*+|endif)\]>")
# Prose about HTML names start tags, but seldom these.
_LAYOUT = re.compile(
    rf"<(?:/(?:{'|'.join(sorted(BLOCKS))}|a|{_OFFICE})>|br\s*/?>|p>\S|!-- /?wp:)", re.IGNORECASE
)
_STYLING = re.compile(rf"<\\?/(?:{'|'.join(sorted(INLINE))})>", re.IGNORECASE)
_CHARACTERS_A_TAG = 2000
_CODE = regex.compile(r"<(script|style)\b[^<>]*>(?:[^<]++|<(?!/?\1))*+</\1>", regex.IGNORECASE)
_EMPTY_LINE = re.compile(r"<br\s*/?>(?:\s*<br\s*/?>)+", re.IGNORECASE)
_RAISED_NUMBER = re.compile(r"<sup(?:\s[^<>]*+)?>(?=[\d<\[])", re.IGNORECASE)
_SHORT_LINK = regex.compile(
    r"(<sup\b[^<>]*+>[\s\[(]*+)?<a\s(?=[^<>]*#)[^<>]*+>"
    r"(?:[^<]{1,24}+|</?(?:sup|span)\b[^<>]*+>){1,12}+</a>(?(1)[\s\])]*+</sup>)(?=(\w?))",
    regex.IGNORECASE,
)
_OF_A_NOTE = re.compile(r"<sup|noteref|fnanchor|class=[^<>=]*(?:foot|end)note", re.IGNORECASE)
# Text that passed through two programs is often escaped twice.
_ENTITY = re.compile(r"&(?:amp;)*(#[0-9]{1,7};|#[xX][0-9A-Fa-f]{1,6};|[A-Za-z][A-Za-z0-9]{1,31};)")


def has_layout(text: str) -> bool:
    """Whether `text` has the tags of paragraphs, line breaks or links."""
    return "<" in text and bool(_LAYOUT.search(text))


def has_styling(text: str) -> bool:
    return "<" in text and bool(_STYLING.search(text))


def is_styled(sample: str) -> bool:
    """Whether tags such as `<i>` are a habit of the text, and not something that it quotes."""
    return len(_STYLING.findall(sample)) > max(1, len(sample) // _CHARACTERS_A_TAG)


def strip_tags(text: str, keep_marks: bool) -> str:
    """`text` with a blank line where a tag ends a paragraph, and a space where it ends a word."""
    text = _CODE.sub(" ", _COMMENT.sub("", text))
    if "#" in text:
        text = _SHORT_LINK.sub(lambda link: _footnote(link, keep_marks), text)
    text = _RAISED_NUMBER.sub(" ", _EMPTY_LINE.sub("\n\n", text))
    return _TAG.sub(_boundary, text)


def unescape(text: str) -> str:
    """`text` with its character references spelled out. `AT&T` and `?a=1&copy=2` have none."""
    return _ENTITY.sub(_character, text) if "&" in text else text


def _footnote(link: regex.Match[str], keep_marks: bool) -> str:
    text = _TAG.sub("", link[0])
    if not (_OF_A_NOTE.search(link[0]) and is_mark(unescape(text))):
        return link[0]
    return f" {text}" * keep_marks + " " * bool(link[2])


def _boundary(tag: regex.Match[str]) -> str:
    name = tag[1].lower()
    return "\n\n" if name in BLOCKS else "" if name in INLINE or ":" in name else " "


def _character(entity: re.Match[str]) -> str:
    name = entity[1]
    if name.startswith("#") or name in html5:
        return html.unescape(f"&{name}")
    return f"&{name}"
