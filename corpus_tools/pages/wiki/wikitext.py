"""The prose of a wiki article, without its markup."""

import re
from collections.abc import Iterator

import mwparserfromhell
import regex
from mwparserfromhell import nodes
from mwparserfromhell.wikicode import Wikicode

from corpus_tools.pages.tags import BLOCKS, names
from corpus_tools.pages.wiki.site import Site, is_image_option
from corpus_tools.pages.wiki.templates import GAP, expand

_BREAK = "\n\n"
# Starts a list item, which ends with its line. XML cannot hold this character.
_ITEM = "\x01"
_CAPTION_START = "\x02"
_CAPTION_END = "\x03"
_CAPTION = re.compile(f"{_CAPTION_START}([^{_CAPTION_END}]*){_CAPTION_END}")
_CAPTION_MARKS = re.compile(f"[{_ITEM}{_CAPTION_START}{_CAPTION_END}]")
# The parser takes half its time over these, and gives up on those with unbalanced markup inside.
_UNREAD = regex.compile(
    r"<!--.*?(?:-->|\Z)|<ref\b[^<>]*/\s*>|<ref\b[^<>]*>(?:[^<]++|<(?!/?ref\b))*+</ref\s*>",
    regex.DOTALL | regex.IGNORECASE,
)
_INDENTED_TABLE = re.compile(r"^:+\s*(?=\{\|)", re.MULTILINE)
_NOT_PROSE = names(
    """categorytree ce chem gallery graph hiero imagemap inputbox mapframe maplink math score
    timeline"""
)
_SILENT = names("includeonly ref references script style templatedata templatestyles")
_LANGUAGE_PREFIX = re.compile(r"(?:[a-z]{2,3}(?:-[a-z]+)*|simple):")
_MAGIC_WORD = regex.compile(r"__[^\W_]++(?:_[^\W_]++)*+__")
_WORD = re.compile(r"\w")
_LEFTOVERS = re.compile(r"'{2,}|</?[A-Za-z][A-Za-z0-9]*(?:\s[^<>\n]*)?/?>")
_TABLE_LEFTOVERS = re.compile(r"^[ \t]*(?:\{\||\|[-}]).*$|^[ \t]*[|!]|\|\|", re.MULTILINE)
_EMPTY_BRACKETS = re.compile(rf" ?\([ ,;{GAP}]*+\)|(?<=\()[ ,;]+")
_PARAGRAPH_BREAK = re.compile(r"\n\s*\n")
_ITEM_LINE = re.compile(f"{_ITEM}([^\n{_ITEM}]*)")


def read_wikitext(wikitext: str, site: Site) -> tuple[str, ...]:
    wikitext = _INDENTED_TABLE.sub("", _UNREAD.sub("", wikitext))
    # Unbalanced quote marks are common and make the parser give up on all around them.
    text = _render(mwparserfromhell.parse(wikitext, skip_style_tags=True), site)
    text = _ITEM_LINE.sub(rf"{_BREAK}\1{_BREAK}", text)
    return tuple(part for block in _PARAGRAPH_BREAK.split(text) for part in _paragraphs(block))


def _paragraphs(block: str) -> Iterator[str]:
    """A caption leaves the sentence that its image stands in, and a gap ends a paragraph."""
    pieces = _CAPTION.split(block)
    prose = pieces[::2]
    captions = pieces[1::2]
    leading = next((at for at, piece in enumerate(prose) if piece.strip()), 0)
    for text in (*captions[:leading], "".join(prose), *captions[leading:]):
        parts = _EMPTY_BRACKETS.sub("", " ".join(_CAPTION_MARKS.sub("", text).split())).split(GAP)
        for part in parts:
            if _WORD.search(part) or (len(parts) == 1 and part.strip()):
                yield part.strip()


def _render(code: Wikicode | None, site: Site) -> str:
    return "" if code is None else "".join([_render_node(node, site) for node in code.nodes])


def _render_node(node: nodes.Node, site: Site) -> str:
    match node:
        case nodes.Text():
            text = _LEFTOVERS.sub("", node.value)
            if "__" in text:  # Such as __NOTOC__, in any language; but __init__ is a word.
                text = _MAGIC_WORD.sub(lambda word: word[0] * (word[0] != word[0].upper()), text)
            return _TABLE_LEFTOVERS.sub(_BREAK, text) if "|" in text and "\n" in text else text
        case nodes.Wikilink():
            return _link(node, site)
        case nodes.Template():
            return expand(node, lambda code: _render(code, site))
        case nodes.Tag():
            return _tag(node, site)
        case nodes.Heading():
            return _BREAK + _render(node.title, site) + _BREAK
        case nodes.ExternalLink():
            return _render(node.title, site) if node.brackets else str(node.url)
        case nodes.HTMLEntity():
            return str(node.normalize()).encode("utf-8", "replace").decode()
    return ""


def _link(link: nodes.Wikilink, site: Site) -> str:
    target = str(link.title).strip()
    if site.is_category(target):
        return ""
    if site.is_file(target):
        parts = _render(link.text, site).split("|")
        captions = [part for part in parts if part.strip() and not is_image_option(part)]
        if not captions:
            return " "
        caption = " ".join(_CAPTION_MARKS.sub(" ", captions[-1]).split())
        return f" {_CAPTION_START}{caption}{_CAPTION_END} "
    if link.text:
        return _render(link.text, site)
    return "" if _LANGUAGE_PREFIX.match(target) else _render(link.title, site).removeprefix(":")


def _tag(tag: nodes.Tag, site: Site) -> str:
    name = str(tag.tag).strip().lower()
    if name in _SILENT or name == "br":
        return " "
    if name in _NOT_PROSE:
        return GAP
    if tag.wiki_markup and name in ("li", "dt", "dd"):
        return _ITEM
    if name in ("nowiki", "pre", "source", "syntaxhighlight"):
        text = str(tag.contents)
    else:
        text = _render(tag.contents, site)
    if name == "sup" and not text[:1].isalpha():
        return f" {text}"
    if name in ("td", "th") and tag.wiki_markup:
        text = text.removeprefix("+")  # The parser reads a caption, |+, as a cell.
    return _BREAK + text + _BREAK if name in BLOCKS or name == "poem" else text
