"""The text of an HTML page as a reader sees it.

Resiliparse builds the tree as a browser would. Its own text extraction drops figures and labels,
shows hidden elements and fuses the words around them, so the tree is pruned here instead.
"""

import re
from dataclasses import dataclass

from resiliparse.parse.html import HTMLTree
from resiliparse.parse.html.node import ElementNode

from corpus_tools import limits
from corpus_tools.pages.marking import PARAGRAPH_MARK, mark_boundaries
from corpus_tools.pages.nesting import check_depth
from corpus_tools.pages.tags import UNSEEN

_HIDDEN = """[hidden]:not([hidden=until-found]),
    [style*=none i]:is([style*="display:none" i], [style*="display: none" i])"""
_NAVIGATION = """nav, select, footer,
    [role]:is([role=navigation], [role=menu], [role=menubar], [role=search], [role=contentinfo])"""
# Content gets such names too, so these elements go only if they are mostly links.
_NAMES = ("nav", "menu", "breadcrumb", "sidebar", "footer", "header", "pagina")
_NAMED = ", ".join(f"[{attribute}*={name} i]" for name in _NAMES for attribute in ("class", "id"))
_MAYBE_NAVIGATION = f"header, aside, div:is({_NAMED}), ul:is({_NAMED})"
# For the parser's own serialisation, in which every tag has one regular form.
_LINK_OR_TAG = re.compile(r"<a [^<]*+(?:<(?!/a>)[^<]*+)*+</a>|<[^>]*>")
_CONTENT = "main, article, [role=main]"
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n")


@dataclass(frozen=True, slots=True)
class HtmlText:
    url: str
    """The address that the page gives for itself, if any."""
    title: str
    paragraphs: tuple[str, ...]


def read_html(html: bytes, all_text: bool) -> HtmlText:
    """`html` is UTF-8."""
    page = mark_boundaries(html)
    if page.open_tags > limits.HTML_DEPTH:
        check_depth(html.decode())
    tree = HTMLTree.parse_from_bytes(page.html)
    url, title = _own_url(tree), " ".join((tree.title or "").split())
    body = tree.body
    if body is None:
        return HtmlText(url, title, ())
    # Each name in a selector costs a test of every element, so absent ones are left out.
    unseen = [*(UNSEEN & page.elements), _HIDDEN]
    if "dialog" in page.elements:
        unseen.append("dialog:not([open])")
    for element in _select(body, ", ".join(unseen)):
        element.remove()
    if not all_text:
        _drop_navigation(body)
    for element in _select(body, "pre") if "pre" in page.elements else ():
        element.text = _BLANK_LINE.sub(PARAGRAPH_MARK, element.text or "")
    blocks = filter(str.strip, (body.text or "").split(PARAGRAPH_MARK))
    return HtmlText(url, title, tuple(map(" ".join, map(str.split, blocks))))


def _select(root: ElementNode, selector: str) -> list[ElementNode]:
    """Iterating over Resiliparse's own list takes quadratic time."""
    return root.query_selector_all(selector).values()


def _own_url(tree: HTMLTree) -> str:
    if tree.head is not None:
        for selector, name in (("link[rel=canonical]", "href"), ('[property="og:url"]', "content")):
            element = tree.head.query_selector(selector)
            url = "" if element is None else (element.get_attribute(name) or "").strip()
            if url.startswith(("http://", "https://")):
                return url
    return ""


def _drop_navigation(body: ElementNode) -> None:
    for element in _select(body, _NAVIGATION):
        # An article's footer belongs to it, and an unclosed <nav> swallows what follows.
        owner = element.closest("article, blockquote, figure") if element.tag == "footer" else None
        if owner is None and element.query_selector(_CONTENT) is None:
            element.remove()
    for element in _select(body, _MAYBE_NAVIGATION):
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
