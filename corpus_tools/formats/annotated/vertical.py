"""Vertical files, as CWB, Sketch Engine and taggers write them: a token a line."""

import re
from collections.abc import Iterator

from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.annotated.columns import find_token_columns
from corpus_tools.formats.gathering import Gatherer, qualified
from corpus_tools.formats.refusals import fits, sample_lines
from corpus_tools.pages.fragments import unescape
from corpus_tools.pages.tags import BLOCKS
from corpus_tools.tokens import SENTENCE_ENDS

_STRUCTURE = re.compile(r"<(/?)([A-Za-z][\w.:-]*)(\s[^\t]*?)?/?>|<[?!].*>")
_ATTRIBUTE = re.compile(r"""(?<![\w.:-])([\w.:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_USUAL_STRUCTURE = re.compile(r"^<(?:s|p|doc|text|sentence)(?: [^\n]*)?>\n[^<\s]", re.MULTILINE)
_LINE = re.compile(r"<[^<>]*>|[^\s<>]+|[^\t]{1,40}\t.*")
_TAGGED = re.compile(
    r"(?:\d+[\t ])?\S+(?:[\t ]\S+)?[\t ](?:[A-Z][\w$+:.-]{0,15}|[^\w\s]{1,2})(?:[\t ]\S+){0,3}"
)
_FULL_STOP = re.compile(r"^(?:\d+[\t ])?[.!?][\t ]\S", re.MULTILINE)
_DOCUMENTS = ("doc", "text", "document", "article")
_SENTENCES = ("s", "sentence")
_PARAGRAPHS = BLOCKS | {"paragraph", "head", "title", "u", "item"}
_TURNS = ("speech", "sp", "turn", "post", "utterance")
_SENTENCE_MARK = re.compile(r"^<(?:s|sentence)[ >]|\S[ \t\r]*\n[ \t\r]*\n[^<\s]", re.MULTILINE)


def is_vertical(head: str, suffix: str) -> bool:
    if suffix in ("vrt", "vert"):
        return True
    if head.lstrip().startswith("<"):
        structured = _USUAL_STRUCTURE.search(head) and ("\t" in head or "\n<s" in head)
        return bool(structured) and suffix[:3] != "htm" and fits(sample_lines(head), _LINE)
    # Without structure, it takes tags and sentences to tell running text from a list of words.
    return bool(_FULL_STOP.search(head)) and fits(sample_lines(head), _TAGGED)


class _Structures:
    """The open structures, each with its attributes. One that is opened again has ended."""

    def __init__(self, text: Gatherer) -> None:
        self._text = text
        self._documents: dict[str, dict[str, str]] = {}
        self._parts: dict[str, dict[str, str]] = {}
        self._in_paragraph = False

    def read(self, name: str, attributes: dict[str, str], opens: bool) -> Iterator[Record]:
        """`attributes` are empty unless the tag `opens` the structure."""
        text = self._text
        if name in _DOCUMENTS:
            self._documents[name] = qualified(name, attributes)
            yield from text.end_document(_merged(self._documents))
        elif name in _PARAGRAPHS:
            text.end_paragraph()
            self._in_paragraph = opens
        elif name in _TURNS:
            text.end_paragraph()
        elif name in _SENTENCES:
            self.end_sentence()
        had_fields = self._parts.pop(name, None)
        if attributes and name not in _DOCUMENTS:
            self._parts[name] = text.part_fields(qualified(name, attributes))
        if had_fields or self._parts.get(name):
            start = text.start_turn if opens and name in _SENTENCES else text.start_part
            start(tuple(_merged(self._parts).items()))

    def end_sentence(self) -> None:
        """A sentence is a paragraph, unless the file marks paragraphs."""
        if self._in_paragraph:
            self._text.end_sentence()
        else:
            self._text.end_paragraph()


def _merged(structures: dict[str, dict[str, str]]) -> dict[str, str]:
    """Where two have a name, the inner one's value holds."""
    return {name: value for own in structures.values() for name, value in own.items()}


def read_vertical(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    context.read_as("vertical text")
    text = Gatherer(context)
    structures = _Structures(text)
    separator = "\t" if "\t" in head or head.lstrip().startswith("<") else " "
    # A file that marks where there is no space is taken at its word.
    guess_glue = "<g/>" not in head and "<g />" not in head
    rows = [line.split(separator) for line in sample_lines(head) if not _STRUCTURE.fullmatch(line)]
    columns = find_token_columns(head, rows, context)
    column = columns.places["word"]
    marks_sentences = bool(_SENTENCE_MARK.search(head))
    after_stop = False
    for number, line in decoder.lines():
        line = line.strip()
        tag = _STRUCTURE.fullmatch(line) if line.startswith("<") else None
        name = (tag[2] or "").lower() if tag else ""
        if line.startswith("-DOCSTART-"):
            yield from text.end_document()
        elif not line:
            structures.end_sentence()
        elif not tag:
            cells = [*map(unescape, line.split(separator))]
            if len(cells) <= column:
                cause = f"the line has no column {column + 1}. Mend or remove it."
                context.damage(f"line {number}", cause)
                text.end_paragraph()
                continue
            token = columns.token(cells)
            if guess_glue:
                text.add_token(token.word)
            else:
                text.add(f"{token.word} ")
            text.annotate(token._replace(starts_sentence=True) if after_stop else token)
            after_stop = not marks_sentences and token.word in SENTENCE_ENDS
        elif name == "g":
            text.glue()
        elif name:
            opens = not tag[1] and (name in _DOCUMENTS or not line.endswith("/>"))
            found = _ATTRIBUTE.findall(tag[3] or "") if opens else ()
            attributes = {key: unescape(double or single) for key, double, single in found}
            yield from structures.read(name, attributes, opens)
        yield from text.overflow()
    yield from text.end_document()
