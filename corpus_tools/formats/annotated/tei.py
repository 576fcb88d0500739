"""TEI: the reading text of each document, without its header and its editors' apparatus."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.entities import html5
from itertools import chain
from xml.parsers import expat

from corpus_tools import limits
from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.annotated import tei_spacing as spacing
from corpus_tools.formats.annotated.tei_header import Header
from corpus_tools.formats.gathering import PARAGRAPH_END, Gatherer
from corpus_tools.formats.guesses import note_hyphens
from corpus_tools.pages.footnotes import is_mark
from corpus_tools.pages.hyphens import join_broken
from corpus_tools.pages.tags import names

_DOCUMENTS = names("TEI TEI.2 bncDoc")
TEI_ROOTS = _DOCUMENTS | {"teiCorpus"}

_BLOCKS = names(
    """ab argument bibl byline castItem cell closer dateline def div div1 div2 div3 div4 docAuthor
    docImprint docTitle entry epigraph head item label lg list opener p row salute signed sp
    speaker table text titlePart trailer u"""
)
_LINE_BREAKS = names("lb pb cb")
_DIVIDERS = names("l s space addrLine")
_PARTS = names(
    """addName author biblScope country date district editor forename genName name nameLink orgName
    persName placeName postCode publisher pubPlace region roleName settlement street surname
    title"""
)
_TOKENS = names("w pc c")
_ASIDES = names("note stage figure")
_UNREAD = names("del desc facsimile figDesc formula fw fs index interpGrp spanGrp standOff surplus")
# Of the alternatives in a <choice>, these are what the editor has replaced.
_REPLACED = names("abbr orig sic am")
_RAISED = re.compile(r"\bsup(?:er(?:script)?)?\b", re.IGNORECASE)
_TO_A_NOTE = re.compile(r"note|\bfn", re.IGNORECASE)
# The end of a word or of a clause, but not of an abbreviation such as "p.".
_WORD_END = re.compile(r"(?:[^\W\d]|\w{4}[.,;:!?'\"’”»)]+)\Z")
_RECENT_CHARACTERS = 8
_EXPANSION_GRACE = 1 << 20


@dataclass(slots=True)
class _Held:
    """An element whose text is held back, since only its end shows what becomes of it."""

    name: str
    depth: int
    raised: bool = False
    to_a_note: bool = False
    pieces: list[str] = field(default_factory=list)
    alternatives: list[tuple[bool, str]] = field(default_factory=list)
    """Of a <choice>: whether the editor has replaced each, and its text."""


class _Reader:
    def __init__(self, context: Context) -> None:
        self.text = Gatherer(context, self._revise)
        self.finished: list[Record] = []
        self.characters = 0
        self._context = context
        self._open: list[tuple[str, str]] = []
        """The name of each open element, and the mark that its end leaves."""
        self._unread_from = 0
        """The depth of the element whose content is being passed over; 0 if there is none."""
        self._readings: list[bool] = []
        """For each open <app>, whether one of its readings has been taken."""
        self._held: list[_Held] = []
        self._deferred: list[str] = []
        self._header: Header | None = None
        self._recent = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        parent = self._open[-1][0] if self._open else ""
        before, after = _marks(name, attributes)
        self._open.append((name, after))
        if len(self._open) > limits.HTML_DEPTH:
            raise ValueError(f"nested more than {limits.HTML_DEPTH:,} deep")
        if self._header is None and name == "teiHeader":
            self._header = Header(self.text.attributes, self._context.options.keep_fields)
        if self._header:
            self._header.start(name, attributes)
        elif self._unread_from:
            pass
        elif name in _DOCUMENTS:
            self.end_document({"id": attributes.get("xml:id") or attributes.get("id", "")})
        elif self._is_unread(name):
            self._unread_from = len(self._open)
        else:
            if name == "app":
                self._readings.append(False)
            self._hold(name, parent, attributes)
            self._boundary(name, before)

    def _is_unread(self, name: str) -> bool:
        if name in ("lem", "rdg") and self._readings:
            taken = self._readings[-1]
            self._readings[-1] = True
            return taken
        return name in _UNREAD

    def _hold(self, name: str, parent: str, attributes: dict[str, str]) -> None:
        depth = len(self._open)
        if name in ("hi", "ref"):
            looks = " ".join(attributes.get(key, "") for key in ("rend", "rendition", "style"))
            raised = bool(_RAISED.search(looks))
        else:
            raised = False
        if name == "ref":
            raised = raised or bool(self._held and self._held[-1].raised)
            joined = "#" in attributes.get("target", "") and _WORD_END.search(self._recent)
            to_a_note = bool(joined or _TO_A_NOTE.search(attributes.get("type", "")))
            self._held.append(_Held(name, depth, raised, to_a_note))
        elif raised or name in _ASIDES or "choice" in (name, parent):
            self._held.append(_Held(name, depth, raised))

    def end(self, _: str) -> None:
        depth = len(self._open)
        (name, mark) = self._open.pop()
        if self._header:
            self._header.end(name)
            if name == "teiHeader":
                self._header = None
        elif self._unread_from:
            self._unread_from *= depth != self._unread_from
        elif name in _DOCUMENTS:
            self.end_document({})
        else:
            if name == "app":
                self._readings.pop()
            self._boundary(name, mark)
            if self._held and self._held[-1].depth == depth:
                self._release(self._held.pop())

    def _release(self, held: _Held) -> None:
        text = "".join(held.pieces)
        outer = self._held[-1] if self._held else None
        if held.alternatives:
            text = min(held.alternatives, key=lambda alternative: alternative[0])[1]
        if held.name in _ASIDES:
            # An aside follows its paragraph, so that the sentence around it stays whole.
            self._deferred.append(text)
        elif outer and outer.name == "choice" and held.name not in _LINE_BREAKS:
            outer.alternatives.append((held.name in _REPLACED, text))
        elif held.name == "ref" and (held.raised or held.to_a_note) and is_mark(text):
            self._add_mark(text)
        elif held.raised and not text.lstrip(spacing.WORD_START)[:1].isalpha():
            # A raised number is a word of its own. The letters of 1st and Mme stay joined.
            self._add(f"{spacing.DIVIDER}{text}{spacing.APART}")
        else:
            self._add(text)
        if held.raised and outer and outer.name == "ref":
            outer.to_a_note = True

    def _add_mark(self, text: str) -> None:
        if self._context.options.all_text:
            self._add(spacing.DIVIDER + text)
        elif text:
            self._context.note_once(
                "marks",
                "short references such as 1 were taken for the marks of footnotes, and dropped. "
                "To count them, pass --all-text.",
            )
        self._add(spacing.APART)

    def data(self, text: str) -> None:
        self.characters += len(text)
        if self._header:
            self._header.data(text)
        elif not self._unread_from and not (
            self._open[-1][0] in ("choice", "app", "subst") and text.isspace()
        ):
            self._recent = (self._recent + text)[-_RECENT_CHARACTERS:]
            self._add(text)

    def _add(self, text: str) -> None:
        if self._held:
            self._held[-1].pieces.append(text)
        else:
            self.text.add(text)

    def _boundary(self, name: str, mark: str) -> None:
        if name in _BLOCKS and not self._held:
            self._end_paragraph()
        elif mark:
            self._add(mark)
        if mark.isspace() or mark == PARAGRAPH_END:
            self._recent = ""

    def _end_paragraph(self) -> None:
        self.text.end_paragraph()
        for aside in self._deferred:
            self.text.add(aside)
            self.text.end_paragraph()
        self._deferred.clear()

    def _revise(self, text: str) -> str:
        text = spacing.resolve(text)
        note_hyphens(text, self._context)
        return join_broken(text, self._context.options.join_hyphens)

    def end_document(self, attributes: dict[str, str]) -> None:
        while self._held:  # Only a damaged file leaves any.
            self._release(self._held.pop())
        self._end_paragraph()
        self.finished += self.text.end_document(attributes)


def _marks(name: str, attributes: dict[str, str]) -> tuple[str, str]:
    """What the start and the end of an element leave in the text."""
    if name in _TOKENS:
        join = attributes.get("join")
        start, end = (spacing.WORD_START, spacing.WORD_END) if name == "w" else ("", "")
        return (
            spacing.JOIN if join in ("left", "both") else start,
            spacing.JOIN if join in ("right", "both") else end,
        )
    if name in _LINE_BREAKS:
        return spacing.BREAK_IN_WORD if attributes.get("break") == "no" else "\n", ""
    if name in _DIVIDERS:
        return spacing.DIVIDER, spacing.DIVIDER
    if name in _PARTS:
        return spacing.PART_START, spacing.PART_END
    # No phrase runs across a gap, but the notes of its paragraph wait for the real end.
    return (PARAGRAPH_END, PARAGRAPH_END) if name in _BLOCKS or name == "gap" else ("", "")


def read_tei(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    context.read_as("TEI", "join_hyphens", "all_text")
    reader = _Reader(context)
    parser = expat.ParserCreate()
    # No DTD is ever fetched. The entities that it would define are nearly always those of HTML.
    parser.UseForeignDTD(True)
    parser.SkippedEntityHandler = lambda name, _: reader.data(html5.get(f"{name};", " "))
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    size = 0

    def data(text: str) -> None:
        if reader.characters > _EXPANSION_GRACE + 4 * size:
            raise ValueError("its entities expand without end")
        reader.data(text)

    parser.CharacterDataHandler = data
    try:
        for block in chain(filter(None, decoder.texts()), [""]):
            first = not size
            size = size + len(block)
            parser.Parse(block.lstrip() if first else block, not block)
            yield from chain(reader.finished, reader.text.full_parts())
            reader.finished.clear()
    except (expat.ExpatError, ValueError) as error:
        cause = f"not valid XML ({str(error).partition(':')[0]}), so the rest was not read."
        context.damage(f"line {parser.CurrentLineNumber}", f"{cause} Mend the file.")
    reader.end_document({})
    yield from reader.finished
