"""OpenDocument text, .odt (OASIS OpenDocument 1.3, part 3), with all changes accepted."""

import io
from collections.abc import Iterator
from zipfile import ZipFile

from corpus_tools.files.items import Context, Record
from corpus_tools.formats.office.markup import Attributes, ParagraphWalker, attribute, properties_in
from corpus_tools.formats.office.prose import Passage, documents_of

_LEFT_OUT = {
    *("tracked-changes", "annotation", "note-citation", "number", "ruby-text", "hidden-text"),
    *("binary-data", "desc", "script", "index-title-template", "forms", "object"),
}
_CHARACTERS = {"s": " ", "tab": " ", "line-break": ParagraphWalker.LINE_BREAK}


class _Content(ParagraphWalker):
    def __init__(self) -> None:
        super().__init__()
        self._style: str | None = None
        self._hidden_styles: set[str | None] = set()
        self._raised_styles: set[str | None] = set()
        self._raised = False
        self._in_text = [False]
        """For each open element, whether it holds text. White space elsewhere is only layout."""

    def start(self, name: str, attributes: Attributes) -> bool:
        if name == "style":
            self._style = attribute(attributes, "name")
        elif name == "text-properties":
            self._note_style(attributes)
        elif self._is_left_out(name, attributes):
            return False
        elif name in ("p", "h"):
            self.open_paragraph()
        elif name == "span":
            self._raised = attribute(attributes, "style-name") in self._raised_styles
        elif name in _CHARACTERS:
            self.add(_CHARACTERS[name])
        inline = self._in_text[-1] and name not in ("note", "frame", "custom-shape")
        self._in_text.append(inline or name in ("p", "h"))
        return True

    def _note_style(self, attributes: Attributes) -> None:
        if self._style and attribute(attributes, "display") == "none":
            self._hidden_styles.add(self._style)
        position = attribute(attributes, "text-position") or "0"
        if self._style and not position.startswith(("0", "-", "sub")):
            self._raised_styles.add(self._style)

    def _is_left_out(self, name: str, attributes: Attributes) -> bool:
        if name == "section":
            return attribute(attributes, "display") == "none"
        return name in _LEFT_OUT or attribute(attributes, "style-name") in self._hidden_styles

    def text(self, text: str) -> None:
        if self._in_text[-1]:
            (self.add_raised if self._raised else self.add)(text)
            self._raised = False

    def end(self, name: str) -> None:
        self._in_text.pop()
        if name in ("p", "h"):
            self.close_paragraph()


def read_opendocument(body: bytes, context: Context) -> Iterator[Record]:
    package = ZipFile(io.BytesIO(body))
    content = _Content()
    content.walk(package, "content.xml")
    context.read_as("OpenDocument text")
    properties = properties_in(package, "meta.xml")
    yield from documents_of(([Passage(text)] for text in content.finish()), properties, context)
