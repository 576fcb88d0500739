"""The text of an HTML page as a reader sees it.

Resiliparse builds the tree as a browser would. Its own text extraction drops figures and labels,
shows hidden elements and fuses the words around them, so the tree is pruned here and the text is
taken from its serialisation, where every tag has one regular form.
"""

import re
from dataclasses import dataclass
from itertools import repeat

from resiliparse.parse.html import HTMLTree
from resiliparse.parse.html.node import ElementNode

from corpus_tools.pages.nesting import check_depth

_INVISIBLE = (
    "script, style, noscript, template, title, noembed, noframes, datalist, rt, rp, annotation,"
    "annotation-xml, dialog:not([open]), [hidden]:not([hidden=until-found]),"
    '[style*="display:none" i], [style*="display: none" i]'
)
_EMBEDDED = "svg, iframe, object, video, audio, canvas, textarea"
_NAVIGATION = (
    "nav, select, footer, [role=navigation], [role=menu], [role=menubar], [role=search],"
    "[role=contentinfo]"
)
# Names like these are also given to content, so such an element goes only if it is mostly links.
_NAVIGATION_NAME = re.compile(r"nav|menu|breadcrumb|sidebar|footer|header|pagina|toolbar|skip|toc")
_MAYBE_NAVIGATION = "header, aside, menu, :is(div, ul, ol, table, td, p):is([class], [id])"
_CONTENT = "main, article, [role=main]"
_PREFORMATTED = "pre, listing, xmp, plaintext"

BLOCKS = frozenset(
    """address article aside blockquote caption center dd details dialog dir div dl dt fieldset
    figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li listing main marquee
    menu nav ol optgroup option p pre search section summary table tbody td tfoot th thead tr
    ul""".split()  # noqa: SIM905
)
_LINE_BREAK = "\r"
_SEPARATORS: dict[str | None, str] = {
    **dict.fromkeys(BLOCKS, "\n"),
    **dict.fromkeys(("button", "embed", "img", "input", "label", "math", "select"), " "),
    "br": _LINE_BREAK,
}
_TAG = re.compile(r"<(?:!--.*?-->|/?([^ >]+)[^>]*>)", re.DOTALL)
_EMPTY_LINE = re.compile(r"\r[^\S\r\n]*\r")
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n")


@dataclass(frozen=True, slots=True)
class HtmlText:
    url: str
    """The address that the page gives for itself, if any."""
    title: str
    paragraphs: tuple[str, ...]


def read_html(html: str, all_text: bool) -> HtmlText:
    check_depth(html)
    tree = HTMLTree.parse(html)
    url, title = _own_url(tree), " ".join((tree.title or "").split())
    body = tree.body
    if body is None:
        return HtmlText(url, title, ())
    for element in body.query_selector_all(_INVISIBLE):
        element.remove()
    for element in body.query_selector_all(_EMBEDDED):
        _replace(tree, element, "img")
    if not all_text:
        _drop_navigation(tree, body)
    for element in body.query_selector_all(_PREFORMATTED):
        _split_preformatted(tree, element)
    return HtmlText(url, title, _paragraphs(body.html))


def _own_url(tree: HTMLTree) -> str:
    if tree.head is not None:
        for selector, name in (("link[rel=canonical]", "href"), ('[property="og:url"]', "content")):
            element = tree.head.query_selector(selector)
            url = "" if element is None else (element.get_attribute(name) or "").strip()
            if url.startswith(("http://", "https://")):
                return url
    return ""


def _replace(tree: HTMLTree, element: ElementNode, tag: str) -> None:
    """Put an empty `tag` in place of `element`, so that the words on either side stay apart."""
    stand_in = tree.create_element(tag)
    assert stand_in is not None
    element.replace_with(stand_in)


def _drop_navigation(tree: HTMLTree, body: ElementNode) -> None:
    for element in body.query_selector_all(_NAVIGATION):
        # An article's footer belongs to it, and an unclosed <nav> swallows what follows.
        own_footer = element.tag == "footer" and element.closest("article, blockquote, figure")
        if not own_footer and element.query_selector(_CONTENT) is None:
            _replace(tree, element, "img" if element.tag == "select" else "hr")
    for element in body.query_selector_all(_MAYBE_NAVIGATION):
        names = f"{element.class_name} {element.id}".lower()
        suspect = element.tag in ("header", "aside", "menu") or _NAVIGATION_NAME.search(names)
        if suspect and _is_mostly_links(element):
            _replace(tree, element, "hr")


def _is_mostly_links(element: ElementNode) -> bool:
    links = element.query_selector_all("a[href]")
    if len(links) < 2 or element.query_selector(f"{_CONTENT}, h1") is not None:
        return False
    linked = "".join([link.text or "" for link in links])
    return 3 * _visible_length(linked) >= 2 * _visible_length(element.text or "")


def _visible_length(text: str) -> int:
    return sum(map(len, text.split()))


def _split_preformatted(tree: HTMLTree, element: ElementNode) -> None:
    """Make blank lines separate paragraphs, as they do in a text file."""
    replacement = tree.create_element("div")
    assert replacement is not None
    if element.tag in ("xmp", "plaintext"):  # Their content is serialised without escapes.
        replacement.text = element.text or ""
        element.replace_with(replacement)
        markup = replacement.html
    else:
        markup = element.html
        element.replace_with(replacement)
    replacement.html = _BLANK_LINE.sub("<hr>", markup)


def _paragraphs(markup: str) -> tuple[str, ...]:
    # Links side by side are set apart by styles, which are not read.
    markup = markup.replace("\n", " ").replace("\r", " ").replace("</a><a ", "</a> <a ")
    parts = _TAG.split(markup)
    parts[1::2] = map(_SEPARATORS.get, parts[1::2], repeat(""))
    text = "".join(parts)
    for escape, character in (("&nbsp;", " "), ("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")):
        text = text.replace(escape, character)
    lines = _EMPTY_LINE.sub("\n", text).split("\n")
    return tuple(map(" ".join, filter(None, map(str.split, lines))))
