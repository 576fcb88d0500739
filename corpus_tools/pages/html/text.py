"""The text of an HTML page as a reader sees it.

Resiliparse builds the tree as a browser would. Its own text extraction drops figures and labels,
shows hidden elements and fuses the words around them, so the tree is pruned here instead.
"""

import re
from dataclasses import dataclass

import regex
from resiliparse.parse.html import HTMLTree
from resiliparse.parse.html.node import ElementNode

from corpus_tools.pages.html.hidden import place_streamed, select
from corpus_tools.pages.html.marking import PARAGRAPH_MARK, MarkedPage, mark_boundaries
from corpus_tools.pages.html.nesting import check_depth
from corpus_tools.pages.html.raised import separate_raised
from corpus_tools.pages.tags import UNSEEN

_HIDDEN = """[hidden]:not([hidden=until-found], [id^="S:"]),
    [style*=none i]:is([style*="display:none" i], [style*="display: none" i])"""
_NAVIGATION = """nav, select, footer,
    [role]:is([role=navigation], [role=menu], [role=menubar], [role=search], [role=contentinfo])"""
# Content gets such names too, so these elements go only if they are mostly links.
_NAMES = ("nav", "menu", "breadcrumb", "sidebar", "footer", "header", "pagina")
_NAMED = ", ".join(f"[{attribute}*={name} i]" for name in _NAMES for attribute in ("class", "id"))
_MAYBE_NAVIGATION = f"header, aside, div:is({_NAMED}), ul:is({_NAMED})"
# For the parser's own serialisation, in which every tag has one regular form.
_LINK_OR_TAG = regex.compile(r"<a [^<]*+(?:<(?!/a>)[^<]*+)*+</a>|<[^>]*>")
_CONTENT = "main, article, [role=main]"
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n")
_SHELL_CHARACTERS = 200
# Where a shell may hide the text: its trace in the source, what stays concealed when that place is
# read, and how many characters it must give beside a shell that has some of its own.
_HIDING_PLACES = (
    (re.compile(rb"<noscript", re.IGNORECASE), _HIDDEN, 30),
    (re.compile(rb"hidden|display: ?none"), "noscript", _SHELL_CHARACTERS),
)


@dataclass(frozen=True, slots=True)
class HtmlText:
    url: str
    title: str
    paragraphs: tuple[str, ...]


def read_html(html: bytes, all_text: bool, url: str = "") -> HtmlText:
    """`html` is UTF-8. Without `url`, the page is asked for its own."""
    page = mark_boundaries(html)
    if page.may_be_too_deep:
        check_depth(html.decode())
    tree = HTMLTree.parse_from_bytes(page.html)
    url = url or _own_url(tree)
    title = " ".join((tree.title or "").split())
    concealed = f"noscript, {_HIDDEN}" if "noscript" in page.elements else _HIDDEN
    paragraphs = _paragraphs(tree, page, all_text, concealed)
    if sum(map(len, paragraphs)) < _SHELL_CHARACTERS:
        paragraphs = _behind_shell(page, all_text, paragraphs)
    return HtmlText(url, title, paragraphs)


def _behind_shell(page: MarkedPage, all_text: bool, seen: tuple[str, ...]) -> tuple[str, ...]:
    """The text of a page that shows next to nothing until a script runs, if it has any."""
    shown = sum(map(len, seen))
    for trace, concealed, least in _HIDING_PLACES:
        if not trace.search(page.html):
            continue
        revealed = _paragraphs(HTMLTree.parse_from_bytes(page.html), page, all_text, concealed)
        revealed = tuple(text for text in revealed if text in seen or not _is_notice(text))
        if sum(map(len, revealed)) > (max(least, 4 * shown) if shown else 0):
            return revealed
    return seen


def _is_notice(paragraph: str) -> bool:
    """Such as "Please enable JavaScript", which nearly every language spells alike."""
    return len(paragraph) < _SHELL_CHARACTERS and "javascript" in paragraph.lower()


def _paragraphs(
    tree: HTMLTree, page: MarkedPage, all_text: bool, concealed: str
) -> tuple[str, ...]:
    """`concealed` selects what is dropped beside the elements that never hold text."""
    body = tree.body
    if body is None:
        return ()
    if "template" in page.elements:
        place_streamed(body)
    # Each name in a selector costs a test of every element, so absent ones are left out.
    unseen = [*(UNSEEN & page.elements - {"noscript"}), concealed]
    if "dialog" in page.elements:
        unseen.append("dialog:not([open])")
    for element in select(body, ", ".join(unseen)):
        element.remove()
    if not all_text:
        _drop_navigation(body)
    separate_raised(body, page, keep_marks=all_text)
    for element in select(body, "pre") if "pre" in page.elements else ():
        element.text = _BLANK_LINE.sub(PARAGRAPH_MARK, element.text or "")
    blocks = filter(None, map(str.strip, (body.text or "").split(PARAGRAPH_MARK)))
    # No white space but the plain space is printable, and most blocks need no tidying.
    return tuple([b if b.isprintable() and "  " not in b else " ".join(b.split()) for b in blocks])


def _own_url(tree: HTMLTree) -> str:
    if tree.head is not None:
        for selector, name in (("link[rel=canonical]", "href"), ('[property="og:url"]', "content")):
            element = tree.head.query_selector(selector)
            url = "" if element is None else (element.get_attribute(name) or "").strip()
            if url.startswith(("http://", "https://")):
                return url
    return ""


def _drop_navigation(body: ElementNode) -> None:
    for element in select(body, _NAVIGATION):
        # An article's footer belongs to it, and an unclosed <nav> swallows what follows.
        owner = element.closest("article, blockquote, figure") if element.tag == "footer" else None
        if owner is None and element.query_selector(_CONTENT) is None:
            element.remove()
    for element in select(body, _MAYBE_NAVIGATION):
        if body.contains(element) and _is_mostly_links(element):
            element.remove()


def _is_mostly_links(element: ElementNode) -> bool:
    """Two links or more, which hold two thirds of the text."""
    markup = element.html
    if markup.count("</a>") < 2 or element.query_selector(f"{_CONTENT}, h1") is not None:
        return False
    return 3 * _visible_length(_LINK_OR_TAG.sub("", markup)) <= _visible_length(element.text or "")


def _visible_length(text: str) -> int:
    return len("".join(text.split()))
