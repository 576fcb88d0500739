"""The text of a Markdown file as a reader sees it, and what its front matter says."""

import html
import re
from collections.abc import Iterator

import regex
from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, reference
from markdown_it.token import Token
from markdown_it.utils import EnvType

from corpus_tools.document import field_value
from corpus_tools.errors import PageError
from corpus_tools.pages.fragments import strip_tags

_DEPTH = 60
_FRONT_MATTER = regex.compile(
    r"(---|\+\+\+)[ \t]*\n"
    r"((?:#.*\n)*+[\w.-]+ *[:=].*\n(?:(?:[\w.-]+ *[:=].*|[ \t#\[\]].*|- .*|)\n)*+)"
    r"(?:\1|\.\.\.)[ \t]*(?:\n|\Z)"
)
_ENTRY = re.compile(r"^([\w.-]+) *[:=] *(?:[>|][-+]?$)?(.*(?:\n(?:[ \t]|- ).*)*)", re.MULTILINE)
_ITEM_START = re.compile(r"\n[ \t]*+- ")
_DEFINITION = re.compile(r"\[(?!\^)[^\[\]]{1,999}\]:\s*+\S{0,999}?(?:[/#]|[.:]\w)")
_FOOTNOTE = re.compile(r"\[\^([^\s\[\]]+)\]")
_FOOTNOTE_START = re.compile(rf"^[ \t>]*+{_FOOTNOTE.pattern}:", re.MULTILINE)
_TABLE_RULE = re.compile(r"(?=.*\|)(?=.*-)[-:| \t]+")
_BAR = re.compile(r"(?<!\\)\|")
_STRESS = "\0"  # The parser lets none through.
_PRODUCT = re.compile(rf"(?<=\d){_STRESS}+(?=\d)")
_YEAR_DIGITS = 4


class _Parser(MarkdownIt):
    """Addresses are dropped, so none needs to be checked or spelled for a browser."""

    def validateLink(self, url: str) -> bool:
        return True

    def normalizeLink(self, url: str) -> str:
        return url


def _address(state: StateBlock, first: int, last: int, silent: bool) -> bool:
    """CommonMark would also swallow "[Ann]: Hello." and a footnote of one word."""
    start = state.bMarks[first] + state.tShift[first]
    return bool(_DEFINITION.match(state.src, start)) and reference(state, first, last, silent)


# The parser's own tables drop the cells for which the header has no column.
_PARSER = _Parser("commonmark", {"maxNesting": _DEPTH}).enable("strikethrough").disable("inline")
_PARSER.block.ruler.at("reference", _address)


def split_front_matter(source: str) -> tuple[dict[str, str], str]:
    """The top-level entries of the YAML or TOML above `source`, and the rest of it."""
    matter = _FRONT_MATTER.match(source)
    if matter is None:
        return {}, source
    entries = {key: _plain_value(value) for key, value in _ENTRY.findall(matter[2])}
    return entries, source[matter.end() :]


def _plain_value(value: str) -> str:
    listed = value.strip()
    is_list = listed.startswith("[") and listed.endswith("]")
    items = listed[1:-1].split(",") if is_list else _ITEM_START.split(value)
    return field_value(" ".join(item.split()).strip("\"'") for item in items)


def markdown_text(source: str, keep_marks: bool) -> str:
    """Plain text with blank lines between its paragraphs. Raises `PageError`."""
    return "\n\n".join(_blocks(source, keep_marks))


def _blocks(source: str, keep_marks: bool) -> Iterator[str]:
    links: EnvType = {}
    footnotes = set(_FOOTNOTE_START.findall(source))

    def mark(match: re.Match[str]) -> str:
        if match[1] not in footnotes and not match[1].isdecimal():
            return match[0]  # Such as [^a-z].
        following = match.string[match.end() : match.end() + 1]
        return match[0] if keep_marks else " " * following.isalnum()

    year = ""
    for token in _PARSER.parse(source, links):
        if token.level >= _DEPTH - 1:  # The parser drops what lies deeper.
            raise PageError("its lists or quotations are nested too deeply for Markdown")
        if token.type == "inline":
            for cell in _cells(year + token.content):
                inline = _PARSER.inline.parse(cell, _PARSER, links, [])
                for part in inline:
                    if part.type == "text":
                        part.content = _FOOTNOTE.sub(mark, part.content)
                yield from _inline_text(inline, keep_marks)
            year = ""
        elif token.type == "html_block":
            yield html.unescape(strip_tags(token.content, keep_marks))
        elif token.type in ("fence", "code_block"):
            if " " in token.info.strip():  # One word is the name of a language.
                yield token.info
            yield token.content
        elif token.type == "list_item_open" and len(token.info) >= _YEAR_DIGITS:
            year = f"{token.info}{token.markup} "


def _cells(block: str) -> Iterator[str]:
    """`block`, cut at the cells of any table in it, and where a footnote starts."""
    for part in _FOOTNOTE_START.split(block)[::2]:
        lines = part.split("\n")
        rules = [number for number, line in enumerate(lines) if _TABLE_RULE.fullmatch(line)]
        header = rules[0] - 1 if rules else len(lines)
        prose: list[str] = []
        for number, line in enumerate(lines):
            if number < header and not line.lstrip().startswith("|"):
                prose.append(line)
                continue
            yield "\n".join(prose)
            prose.clear()
            if not _TABLE_RULE.fullmatch(line):
                yield from _BAR.split(line)
        yield "\n".join(prose)


def _inline_text(tokens: list[Token], keep_marks: bool) -> Iterator[str]:
    """The text, and then what describes each image in it."""
    pieces = []
    previous = ""
    for token in tokens:
        if token.type == "html_inline":
            pieces.append(token.content)
        elif token.type in ("softbreak", "hardbreak"):
            pieces.append("\n")
        elif token.type == "image" or (previous, token.type) == ("link_close", "link_open"):
            pieces.append(" ")
        elif token.nesting and token.tag != "a":
            pieces.append(_STRESS)
        else:
            pieces.append(html.escape(token.content, quote=False))
        previous = token.type
    # 2*3*4 is a product, though CommonMark shows it as 234.
    markup = _PRODUCT.sub("*", "".join(pieces)).replace(_STRESS, "")
    yield html.unescape(strip_tags(markup, keep_marks) if "<" in markup else markup)
    for token in tokens:
        if token.children:
            yield from _inline_text(token.children, keep_marks)
