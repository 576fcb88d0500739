"""From the XML of a TEI file to its documents. Nothing outside the file is ever read."""

from collections.abc import Iterator
from html.entities import html5
from itertools import chain
from xml.parsers import expat

from corpus_tools import limits
from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.annotated.tei.body import Body
from corpus_tools.formats.annotated.tei.header import Header
from corpus_tools.formats.gathering import Gatherer
from corpus_tools.formats.prose import text as text_format
from corpus_tools.pages.tags import names

_DOCUMENTS = names("TEI TEI.2 bncDoc")
TEI_ROOTS = _DOCUMENTS | {"teiCorpus"}

# Entities may make the text this many times as long as the file, and this many characters more.
_MOST_EXPANSION = 4
_EXPANSION_GRACE = 1 << 20


class _Reader:
    """Sends each event of the parser to the header or the body that it is part of."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._text = Gatherer(context)
        self._persons: dict[str, dict[str, str]] = {}
        self._body = Body(self._text, self._persons, context)
        self._header: Header | None = None
        """While it is open."""
        self._ended_header: Header | None = None
        self._finished: list[Record] = []
        self._depth = 0
        self._data: list[str] = []
        """Since the last tag. The parser cuts text at entities and at line ends."""
        self._characters = 0
        self.file_characters = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._pass_data()
        name = tag.rpartition(":")[2]
        self._depth += 1
        if self._depth > limits.HTML_DEPTH:
            raise ValueError(f"nested more than {limits.HTML_DEPTH:,} deep")
        if name == "include":
            self.note_inclusion(attributes.get("href", ""))
        if self._header is None and name == "teiHeader":
            kept = self._context.options.keep_fields
            self._header = Header(self._text.attributes, self._persons, kept)
        if self._header:
            self._header.start(name, attributes)
        elif name in _DOCUMENTS:
            self.end_document({"id": attributes.get("xml:id") or attributes.get("id", "")})
        else:
            if name == "event" and self._ended_header:
                self._ended_header.add_event(attributes)
            self._body.start(name, attributes)

    def end(self, tag: str) -> None:
        self._pass_data()
        self._depth -= 1
        if self._header:
            self._header.end()
            if self._header.has_ended:
                self._ended_header = self._header
                self._header = None
        elif tag.rpartition(":")[2] in _DOCUMENTS:
            self.end_document({})
        else:
            self._body.end()

    def data(self, text: str) -> None:
        if self._characters > _EXPANSION_GRACE + _MOST_EXPANSION * self.file_characters:
            raise ValueError("its entities expand without end")
        self._characters += len(text)
        self._data.append(text)

    def _pass_data(self) -> None:
        if self._data:
            (self._header or self._body).data("".join(self._data))
            self._data.clear()

    def note_inclusion(self, name: str) -> int:
        """Returns 1, which tells the parser to go on."""
        self._context.note_once(
            "include",
            f"it includes {name[:80]!r}, and an include is not followed. Unless that is a whole "
            "TEI file among the sources, join them first: xmllint --xinclude --noent FILE",
        )
        return 1

    def end_document(self, attributes: dict[str, str]) -> None:
        self._pass_data()
        self._body.close()
        self._ended_header = None
        self._finished += self._text.end_document(attributes)

    def records(self) -> Iterator[Record]:
        """Those that are finished, and the start of a document that has grown too long."""
        yield from self._finished
        self._finished.clear()
        most = text_format.PART_CHARACTERS
        if sum(map(len, self._data)) > most:
            self._pass_data()
        if self._body.waiting > most:
            self._body.pass_on()
            if self._body.waiting > most:
                self._body.pass_on(open_paragraph=True)
            yield from self._text.overflow()


def read_tei(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    context.read_as("TEI", "join_hyphens", "all_text")
    reader = _Reader(context)
    parser = expat.ParserCreate()
    # No DTD is ever fetched. The entities that it would define are nearly always those of HTML.
    parser.UseForeignDTD(True)
    parser.SkippedEntityHandler = lambda name, _: reader.data(html5.get(f"{name};", " "))
    parser.ExternalEntityRefHandler = lambda _, __, file, ___: reader.note_inclusion(file or "")
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.data
    try:
        for block in chain(filter(None, decoder.texts()), [""]):
            is_first = not reader.file_characters
            reader.file_characters += len(block)
            parser.Parse(block.lstrip() if is_first else block, not block)
            yield from reader.records()
    except (expat.ExpatError, ValueError) as error:
        cause = f"not valid XML ({str(error).partition(':')[0]}), so the rest was not read."
        context.damage(f"line {parser.CurrentLineNumber}", f"{cause} Mend the file.")
    reader.end_document({})
    yield from reader.records()
