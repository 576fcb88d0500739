"""Building documents piece by piece, for formats that give their text in tokens or fragments."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from corpus_tools.document import Document, Fields, Part
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.prose import text as text_format
from corpus_tools.formats.records.fields import (
    as_value,
    dates_in,
    find_columns,
    find_name,
    lookup,
    record_fields,
)
from corpus_tools.options import field_name
from corpus_tools.tokens import SENTENCE_ENDS, Token

SPEAKER = "speaker"
SPEAKER_NAMES = (SPEAKER, "who", "speaker_name", "speaker_id")

_CLOSERS = "\"'”’»)] "
_CLOSING = re.compile(r"[.,;:!?)\]…]+")
_CLITIC = re.compile(r"n['’]t|['’](?:s|d|m|t|re|ll|ve)", re.IGNORECASE)
_ELIDED = re.compile(r"(?:[cdjlmnst]|\w*qu|un|\w*ll|quest)['’]", re.IGNORECASE)
# The Penn Treebank's tokeniser, and the many that follow it, cut these words in two.
_HALVES = {("gon", "na"), ("wan", "na"), ("got", "ta"), ("gim", "me"), ("lem", "me")}
# Any element may have these, and the user who keeps one means the document's, if it has one.
_GENERIC_NAMES = ("id", "n", "type", "title")


class Run(NamedTuple):
    """Text that lies in one paragraph and in one part."""

    text: str
    fields: Fields


class Paragraph(NamedTuple):
    runs: list[Run]
    tokens: list[Token]


def is_one_word(token: str, following: str) -> bool:
    """Whether a tokeniser has cut these out of one written word, as do and n't, or l' and eau."""
    return bool(
        _CLITIC.fullmatch(following)
        or _ELIDED.fullmatch(token)
        or (token.lower(), following.lower()) in _HALVES
    )


def qualified(element: str, attributes: Mapping[str, str]) -> dict[str, str]:
    """Each attribute also as `element.name` and `element_name`, as corpus managers call it."""
    prefixes = ("", f"{element}.", f"{element}_")
    return {prefix + name: value for prefix in prefixes for name, value in attributes.items()}


class Gatherer:
    """The document being read. A long one comes out as several, so that memory does not grow."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._pieces: list[str] = []
        """Of the open paragraph."""
        self._part_starts: dict[int, Fields] = {0: ()}
        """The fields that hold from each of these pieces on."""
        self._fields: Fields = ()
        self._speaker = ""
        self._paragraphs: list[Paragraph] = []
        self._tokens: list[Token] = []
        """Of the open paragraph."""
        self._tidied: dict[Token, Token] = {}
        """Equal tokens of a document are one object, which keeps it small when it is sent."""
        self._at_sentence_start = False
        self._size = 0
        self._documents_of_file = 0
        self._documents_of_text = 0
        self.attributes: dict[str, str] = {}
        """What the file says of the document: its id, title, URL, date and any other field."""

    def add(self, piece: str) -> None:
        self._pieces.append(piece)
        self._size += len(piece)

    def add_token(self, token: str) -> None:
        """Add a token of a file that does not tell its spacing. Punctuation and clitics cling."""
        last = self._pieces[-1].rstrip() if self._pieces else ""
        if _CLOSING.fullmatch(token) or is_one_word(last, token):
            self.glue()
        self.add(f"{token} ")

    def annotate(self, token: Token) -> None:
        """Keep a token of the open paragraph. Its text is added apart from this."""
        if self._at_sentence_start:
            token = token._replace(starts_sentence=True)
        if token not in self._tidied:
            self._tidied[token] = _tidy(token)
        if self._tidied[token].word:
            self._tokens.append(self._tidied[token])
            self._at_sentence_start = False

    def glue(self) -> None:
        """Let the next piece follow the last without a space."""
        if self._pieces:
            self._pieces[-1] = self._pieces[-1].rstrip()

    def part_fields(self, attributes: Mapping[str, str]) -> dict[str, str]:
        """What is kept of the attributes of a sentence, a turn or a speech."""
        names = tuple(attributes)
        kept = {}
        if speaker := find_name(names, *SPEAKER_NAMES):
            kept[SPEAKER] = as_value(attributes[speaker])
        if (columns := find_columns(names)).dates:
            kept["year"] = self._context.year(dates_in(attributes, columns))
        for name in self._context.options.keep_fields:
            generic = name.lower() in _GENERIC_NAMES and lookup(self.attributes, name)
            if not generic and (value := as_value(lookup(attributes, name))):
                kept[field_name(name)] = value
        return {name: value for name, value in kept.items() if value}

    def start_part(self, fields: Fields) -> None:
        """Give these fields to all that is added from now on."""
        if fields != self._fields:
            self._fields = fields
            self._part_starts[len(self._pieces)] = fields

    def start_turn(self, fields: Fields) -> None:
        """`start_part`, in a new paragraph if the speaker changes: no phrase has two."""
        if (speaker := dict(fields).get(SPEAKER, "")) != self._speaker:
            self._speaker = speaker
            self.end_paragraph()
        self.start_part(fields)

    def end_sentence(self) -> None:
        """Inside a paragraph only punctuation shows the end of a sentence, so it must have some."""
        self._at_sentence_start = True
        if not "".join(self._pieces[-4:]).rstrip(_CLOSERS).endswith(SENTENCE_ENDS):
            self.end_paragraph()

    def end_paragraph(self) -> None:
        if not self._pieces:
            return
        stops = [*self._part_starts, len(self._pieces)][1:]
        runs = [
            Run("".join(self._pieces[start:stop]), fields)
            for (start, fields), stop in zip(self._part_starts.items(), stops, strict=True)
        ]
        if any(run.text.strip() for run in runs):
            self._paragraphs.append(Paragraph(runs, self._tokens))
        self._tokens = []
        self._pieces.clear()
        self._part_starts = {0: self._fields}

    def overflow(self) -> Iterator[Record]:
        """The text so far, if it is long and at the end of a paragraph, or else far too long."""
        if self._size > text_format.PART_CHARACTERS * (2 if self._pieces else 1):
            yield from self._document()

    def end_document(self, attributes: Mapping[str, str] | None = None) -> Iterator[Record]:
        """What is left of the document. `attributes` are those of the next."""
        yield from self._document()
        self.attributes = dict(attributes or {})
        self._documents_of_text = 0

    def _document(self) -> Iterator[Record]:
        self.end_paragraph()
        paragraphs, parts = _laid_out([paragraph.runs for paragraph in self._paragraphs])
        tokens = tuple(tuple(paragraph.tokens) for paragraph in self._paragraphs)
        self._tidied.clear()
        self._paragraphs = []
        self._size = 0
        if not paragraphs:
            return
        self._documents_of_file += 1
        self._documents_of_text += 1
        record = self.attributes
        columns = find_columns(tuple(record))
        name, url, title = (
            record.get(key or "", "") for key in (columns.id, columns.url, columns.title)
        )
        number = self._documents_of_text if name else self._documents_of_file
        name = name or self._context.source.label
        fields = record_fields(record, columns, url, self._context)
        document = Document(
            name if number == 1 else f"{name}:{number}",
            url,
            title,
            tuple(paragraphs),
            fields,
            _differing(parts, fields),
            tokens if any(tokens) else (),
        )
        yield document.with_fields(_shared(parts))


def _tidy(token: Token) -> Token:
    """With white space as it is in the text."""
    word, lemma, pos, xpos, feats, deprel = (" ".join(value.split()) for value in token.values)
    written = token.written and " ".join(token.written.split())
    return Token(word, lemma, pos, xpos, feats, deprel, written, token.starts_sentence)


def _laid_out(paragraphs: list[list[Run]]) -> tuple[list[str], list[Part]]:
    """The text with single spaces, and a part for each run that has any."""
    texts: list[str] = []
    parts: list[Part] = []
    for runs in paragraphs:
        pieces: list[str] = []
        length = 0
        spaced = False
        for run in runs:
            if words := " ".join(run.text.split()):
                space = " " if pieces and (spaced or run.text[0].isspace()) else ""
                if not parts or parts[-1].fields != run.fields:
                    parts.append(Part(len(texts), length + len(space), run.fields))
                pieces.append(space + words)
                length += len(pieces[-1])
            if run.text:
                spaced = run.text[-1].isspace()
        texts.append("".join(pieces))
    return texts, parts


def _differing(parts: list[Part], of_document: Fields) -> tuple[Part, ...]:
    """`parts` without the fields that only repeat the document's."""
    kept: list[Part] = []
    for part in parts:
        own = tuple(field for field in part.fields if field not in of_document)
        if own != (kept[-1].fields if kept else ()):
            kept.append(Part(part.paragraph, part.offset, own))
    return tuple(kept)


def _shared(parts: list[Part]) -> dict[str, str]:
    """What holds for every part holds for the document too."""
    return dict(field for field in parts[0].fields if all(field in part.fields for part in parts))
