"""Word's .docx (ECMA-376, part 1, section 17), as it reads with all changes accepted."""

import io
import posixpath
from collections.abc import Iterator
from zipfile import ZipFile

from corpus_tools.files.items import Context, Record
from corpus_tools.formats.office.markup import (
    Attributes,
    ParagraphWalker,
    Walker,
    attribute,
    properties_in,
)
from corpus_tools.formats.office.prose import Passage, documents_of

Notes = dict[tuple[str, str | None], list[str]]
"""The paragraphs of each note, by its kind and id."""

# Deleted and moved text, earlier formatting, ruby, and the copy of a drawing for older programs.
_LEFT_OUT = {"del", "moveFrom", "rPrChange", "pPrChange", "rt", "Fallback", "tabs", "sdtPr"}
_CHARACTERS = {
    "tab": " ",
    "ptab": " ",
    "sym": " ",
    "br": ParagraphWalker.LINE_BREAK,
    "cr": ParagraphWalker.LINE_BREAK,
    "noBreakHyphen": "-",
}
_NOTES = {"footnoteReference": "footnote", "endnoteReference": "endnote"}
_OFF = ("0", "false", "off")


class _Relationships(Walker):
    """The members that one refers to, by the last word of their type."""

    def __init__(self, package: ZipFile, member: str) -> None:
        super().__init__()
        self.targets: dict[str, str] = {}
        self._folder, name = posixpath.split(member)
        self._members = set(package.namelist())
        if (listing := posixpath.join(self._folder, "_rels", f"{name}.rels")) in self._members:
            self.walk(package, listing)

    def start(self, name: str, attributes: Attributes) -> bool:
        path = posixpath.join(self._folder, attributes.get("Target", ""))
        if (target := posixpath.normpath(path).lstrip("/")) in self._members:
            self.targets[attributes.get("Type", "").rpartition("/")[2]] = target
        return True


class _Story(ParagraphWalker):
    """The main text, or all the notes of one kind."""

    def __init__(self, notes: Notes) -> None:
        super().__init__()
        self.embeds_files = False
        self._notes = notes
        self._note_id: str | None = None
        self._hidden = False
        self._raised = False
        self._after_raised = False
        self._custom_mark = False
        self._mark_deleted = False
        self._runs_on = False
        self._field_codes: list[bool] = []
        """For each open field, whether this is still its code and not yet its result."""

    def start(self, name: str, attributes: Attributes) -> bool:
        if name in _LEFT_OUT:
            self._mark_deleted |= name in ("del", "moveFrom") and self.path[-2:] == ["pPr", "rPr"]
            return False
        if name == "r":
            self._hidden = self._raised = False
        elif name == "p":
            if not self._runs_on:
                self.open_paragraph()
            self._runs_on = False
        elif name == "vanish":
            self._hidden = attribute(attributes, "val") not in _OFF
        elif name == "vertAlign":
            self._raised = attribute(attributes, "val") == "superscript"
        elif name in _CHARACTERS:
            self.add(_CHARACTERS[name])
        elif name == "fldChar":
            self._field(attribute(attributes, "fldCharType"))
        elif name in _NOTES:
            self.add_after(self._notes.pop((_NOTES[name], attribute(attributes, "id")), []))
            self._custom_mark = attribute(attributes, "customMarkFollows") not in (None, *_OFF)
        elif name in _NOTES.values():
            self._note_id = attribute(attributes, "id")
        elif name == "altChunk":
            self.embeds_files = True
        return True

    def _field(self, kind: str | None) -> None:
        if kind == "begin":
            self._field_codes.append(True)
        elif self._field_codes and kind == "separate":
            self._field_codes[-1] = False
        elif self._field_codes:
            self._field_codes.pop()

    def text(self, text: str) -> None:
        if self.path[-1] != "t" or self._hidden or any(self._field_codes[-2:]):
            return
        if self._custom_mark:
            self._custom_mark = False
        elif self._raised and not self._after_raised:
            self.add_raised(text)
        else:
            self.add(text)
        self._after_raised = self._raised

    def end(self, name: str) -> None:
        if name == "p":
            # Deleting a paragraph's mark joins it to the next.
            self._runs_on = self._mark_deleted and self.path[-1] == "body"
            self._mark_deleted = False
            if not self._runs_on:
                self.close_paragraph()
        elif name in _NOTES.values():
            self._notes[name, self._note_id] = self.paragraphs
            self.paragraphs = []


def read_word(body: bytes, context: Context) -> Iterator[Record]:
    package = ZipFile(io.BytesIO(body))
    members = _Relationships(package, "").targets
    main = members.get("officeDocument", "word/document.xml")
    notes: Notes = {}
    for kind, member in _Relationships(package, main).targets.items():
        if kind in ("footnotes", "endnotes"):
            _Story(notes).walk(package, member)
    story = _Story(notes)
    story.walk(package, main)
    if story.embeds_files:
        context.note("it embeds another file's text, which was not read. Save it again in Word.")
    context.read_as("Word")
    properties = properties_in(package, members.get("core-properties", ""))
    yield from documents_of(([Passage(text)] for text in story.finish()), properties, context)
