"""The text of a TEI document: which of it is read, in what order, and with what fields."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from corpus_tools.document import Fields, field_value, items_of
from corpus_tools.files.items import Context
from corpus_tools.formats.annotated.tei import elements
from corpus_tools.formats.annotated.tei.elements import Attributes
from corpus_tools.formats.annotated.tei.spacing import Mark, Piece, Spacing, as_line
from corpus_tools.formats.annotated.tei.tokens import token_of
from corpus_tools.formats.gathering import SPEAKER, Gatherer, Run, qualified
from corpus_tools.formats.guesses import note_hyphens, note_labels
from corpus_tools.pages.footnotes import is_mark
from corpus_tools.pages.hyphens import compounds_in, join_broken
from corpus_tools.tokens import SENTENCE_ENDS, Token, written_as

_TO_A_NOTE = re.compile(r"note|\bfn", re.IGNORECASE)
# The end of a word or of a clause, but not of an abbreviation such as "p.".
_WORD_END = re.compile(r"(?:[^\W\d]|\w{4}[.,;:!?'\"’”»)]+)\Z")
_RECENT_CHARACTERS = 8
_SPACES = (Mark.LINE_END, Mark.DIVIDER, Mark.PARAGRAPH_END)
_HALVES = {*elements.REPLACED_BY, *elements.REPLACED_BY.values()}


class _Half(NamedTuple):
    """An `<abbr>`, an `<expan>` or the like outside a `<choice>`, and the pieces that it gave."""

    name: str
    start: int
    stop: int


@dataclass(slots=True)
class _Content:
    """The text of a paragraph, or of an element whose end shows what becomes of it."""

    pieces: list[Piece] = field(default_factory=list)
    asides: list[Piece] = field(default_factory=list)
    alternatives: list["_Element"] = field(default_factory=list)
    last_half: _Half | None = None


@dataclass(slots=True)
class _Element:
    name: str
    content: _Content
    """Its own if it is held back, and otherwise its parent's."""
    fields: Fields = ()
    unspoken_fields: Fields = ()
    """Those that hold for an aside in it: the ones from outside any speech."""
    end_mark: Mark | None = None
    is_label: bool = False
    raised: bool = False
    to_a_note: bool = False
    replaced: bool = False
    """As an alternative: whether any other is to be preferred."""
    token_attributes: Attributes | None = None
    first_piece: int = 0
    has_own_text: bool = False


class Body:
    """Takes the events of the XML parser, and passes paragraphs on to a `Gatherer`."""

    def __init__(self, text: Gatherer, persons: dict[str, dict[str, str]], context: Context):
        self._text = text
        self._persons = persons
        self._context = context
        self._paragraph = _Content()
        self._open = [_Element("", self._paragraph)]
        self._unread_depth = 0
        """How many of the open elements are being passed over."""
        self._spacing = Spacing()
        self._recent = ""
        self._at_sentence_start = False
        self._marks_sentences = False
        self.waiting = 0
        """Characters that the gatherer has not been given yet."""

    def start(self, name: str, attributes: Attributes) -> None:
        parent = self._open[-1]
        if self._unread_depth or self._is_unread(name, attributes):
            self._unread_depth += 1
            return
        edges = elements.edges_of(name, attributes)
        if _is_paragraph_of_a_speech(name, attributes, parent):
            edges = elements.Edges(Mark.PARAGRAPH_END)
        element = _Element(name, parent.content, parent.fields, parent.unspoken_fields, edges.end)
        element.is_label = elements.is_label(name, attributes)
        element.raised = elements.is_raised(name, attributes)
        element.replaced = name in elements.REPLACED_BY
        if name == "ref":
            clings = "#" in attributes.get("target", "") and _WORD_END.search(self._recent)
            element.to_a_note = bool(clings or _TO_A_NOTE.search(attributes.get("type", "")))
            element.raised |= parent.raised
        if name in elements.ASIDES:
            element.fields = parent.unspoken_fields
        elif attributes and name in elements.PARTS:
            self._add_fields(element, attributes)
        if _is_held_back(element, parent):
            element.content = _Content()
        if name in elements.TOKENS and (name != "c" or parent.token_attributes is None):
            element.token_attributes = attributes
            element.first_piece = len(element.content.pieces)
        elif name == "s":
            self._at_sentence_start = self._marks_sentences = True
        self._open.append(element)
        self._mark(element, edges.start)

    def _is_unread(self, name: str, attributes: Attributes) -> bool:
        if self._open[-1].name in ("app", "rdgGrp"):
            return name not in elements.READINGS
        if name == "am":  # The sign of an abbreviation, beside the letters that it stands for.
            return any(element.name == "expan" for element in self._open[-2:])
        return elements.is_unread(name, attributes)

    def _add_fields(self, element: _Element, attributes: Attributes) -> None:
        plain = elements.plain_attributes(attributes)
        speakers = [self._persons.get(name, {}) for name in items_of(plain.get("who", ""))]
        of_speakers = {
            name: field_value(item for one in speakers for item in items_of(one.get(name, "")))
            for speaker in speakers
            for name in speaker
        }
        own = self._text.part_fields(of_speakers | qualified(element.name, plain))
        if own:
            element.fields = tuple((dict(element.fields) | own).items())
            if SPEAKER not in dict(element.fields):
                element.unspoken_fields = element.fields

    def data(self, text: str) -> None:
        element = self._open[-1]
        is_layout = text.isspace() and (element.name in elements.CHOICES or element.name == "subst")
        if not (self._unread_depth or is_layout):
            self._recent = (self._recent + text)[-_RECENT_CHARACTERS:]
            self.waiting += len(text)
            element.has_own_text |= not text.isspace()
            element.content.pieces.append(Run(text, element.fields))

    def end(self) -> None:
        if self._unread_depth:
            self._unread_depth -= 1
        elif len(self._open) > 1:
            element = self._open.pop()
            if element.token_attributes is not None:
                self._end_token(element, element.token_attributes)
            self._at_sentence_start |= element.name == "s"
            self._mark(element, element.end_mark)
            if element.content is not self._open[-1].content:
                self._release(element, self._open[-1])

    def _end_token(self, element: _Element, attributes: Attributes) -> None:
        """A token that has tokens in it stands for those."""
        pieces = element.content.pieces
        own = pieces[element.first_piece :]
        runs = [piece.text for piece in own if isinstance(piece, Run)]
        text = as_line(own) if runs[1:] else "".join(runs).strip()
        if inner := [piece for piece in own if isinstance(piece, Token)]:
            pieces[element.first_piece :] = [p for p in own if not isinstance(p, Token)]
            pieces += written_as(text, inner)
        elif (token := token_of(text, attributes)).word:
            pieces.append(token._replace(starts_sentence=self._at_sentence_start))
            self._at_sentence_start = not self._marks_sentences and text in SENTENCE_ENDS

    def _mark(self, element: _Element, mark: Mark | None) -> None:
        if element.name in elements.BLOCKS and element.content is self._paragraph:
            self._end_paragraph()
        elif mark:
            element.content.pieces.append(mark)
        if mark in _SPACES:
            self._recent = ""

    def _release(self, element: _Element, parent: _Element) -> None:
        """Put what was held back where it belongs."""
        if element.content.alternatives:
            chosen = min(element.content.alternatives, key=lambda one: one.replaced)
            element.content = chosen.content
            element.replaced = chosen.replaced
        pieces = element.content.pieces
        outer = parent.content
        if element.is_label:
            self._take_label(element, parent)
        elif element.name in elements.ASIDES:
            outer.asides += [*pieces, Mark.PARAGRAPH_END]
        elif parent.name in elements.CHOICES:
            if element.name not in ("lb", "pb", "cb"):
                outer.alternatives.append(element)
            return
        elif element.name in _HALVES:
            _add_half(element, outer)
        elif element.name == "ref" and _is_footnote_mark(element):
            self._add_footnote_mark(pieces, outer)
        elif element.raised and not as_line(pieces)[:1].isalpha():
            # A raised number is a word of its own. The letters of 1st and Mme stay joined.
            outer.pieces += [Mark.DIVIDER, *pieces, Mark.APART]
        else:
            outer.pieces += pieces
        outer.asides += element.content.asides
        parent.to_a_note |= element.raised

    def _take_label(self, label: _Element, speech: _Element) -> None:
        pieces = label.content.pieces
        name = as_line(pieces).rstrip(".:,—– ")
        if name and speech.name == "sp" and speech.fields == speech.unspoken_fields:
            speech.fields = (*speech.fields, (SPEAKER, name))
        speech.content.pieces.append(Mark.PARAGRAPH_END)
        if self._context.options.all_text:
            speech.content.pieces += [*pieces, Mark.PARAGRAPH_END]
        else:
            note_labels(self._context)

    def _add_footnote_mark(self, pieces: list[Piece], outer: _Content) -> None:
        if self._context.options.all_text:
            outer.pieces += [Mark.DIVIDER, *pieces]
        elif pieces:
            self._context.note_once(
                "marks",
                "short references such as 1 were taken for the marks of footnotes, and dropped. "
                "To count them, pass --all-text.",
            )
        outer.pieces.append(Mark.APART)

    def _end_paragraph(self) -> None:
        paragraph = self._paragraph
        self._spacing.add([*paragraph.pieces, Mark.PARAGRAPH_END, *paragraph.asides])
        paragraph.pieces.clear()
        paragraph.asides.clear()
        paragraph.last_half = None

    def close(self) -> None:
        """End every element, which only a damaged file leaves open, and pass all text on."""
        self._unread_depth = 0
        while len(self._open) > 1:
            self.end()
        self._end_paragraph()
        self.pass_on()

    def pass_on(self, *, open_paragraph: bool = False) -> None:
        """Give the gatherer the paragraphs that have ended, and perhaps the open one too."""
        if open_paragraph:
            self._end_paragraph()
        paragraphs = self._spacing.paragraphs()
        self._spacing = Spacing()
        self.waiting = sum(len(run.text) for run in self._paragraph.pieces if isinstance(run, Run))
        # The full stop keeps a hyphen at the end of a paragraph from looking like a broken word.
        whole = ".".join("".join(run.text for run in runs) for runs, _ in paragraphs)
        note_hyphens(whole, self._context)
        joining = self._context.options.join_hyphens
        compounds = compounds_in(whole) if joining else None
        # Plain text may have a stray <w> or <pc>, which is no tokenisation of it.
        annotated = any(token.is_annotated for _, tokens in paragraphs for token in tokens)
        for runs, tokens in paragraphs:
            for token in tokens if annotated else ():
                self._text.annotate(token)
            for run in runs:
                self._text.start_part(run.fields)
                self._text.add(join_broken(run.text, joining, compounds))
            self._text.end_paragraph()


def _is_paragraph_of_a_speech(name: str, attributes: Attributes, parent: _Element) -> bool:
    """A `<u>` cannot hold a `<p>`, so records of parliaments divide it into plain `<seg>`s."""
    is_plain = "type" not in attributes and "function" not in attributes
    return name == "seg" and is_plain and parent.name == "u" and not parent.has_own_text


def _is_held_back(element: _Element, parent: _Element) -> bool:
    return (
        element.raised
        or element.is_label
        or element.name == "ref"
        or element.name in _HALVES
        or element.name in elements.ASIDES
        or element.name in elements.CHOICES
        or parent.name in elements.CHOICES
    )


def _is_footnote_mark(reference: _Element) -> bool:
    return (reference.raised or reference.to_a_note) and is_mark(as_line(reference.content.pieces))


def _add_half(element: _Element, outer: _Content) -> None:
    """Two halves that touch are a `<choice>` without its tags."""
    last = outer.last_half
    if last and last.stop == len(outer.pieces):
        outer.last_half = None
        if elements.REPLACED_BY.get(element.name) == last.name:
            return
        if elements.REPLACED_BY.get(last.name) == element.name:
            outer.pieces[last.start :] = element.content.pieces
            return
    start = len(outer.pieces)
    outer.pieces += element.content.pieces
    outer.last_half = _Half(element.name, start, len(outer.pieces))
