"""An open shard: whole documents, and all that is needed to answer a query about them."""

import mmap
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import orjson
import xxhash

from corpus_tools import Document, Part
from corpus_tools.document import Fields
from indexer.compiled import I64, U32, U64
from indexer.shard.adjacency import NO_ADJACENCY, Adjacency
from indexer.shard.arrayfile import read_arrays, stored_strings, will_read
from indexer.shard.fields.parts import Parts, Spans
from indexer.shard.fields.values import fields_of_document, fields_of_part, read_fields
from indexer.shard.format1 import MODEL_1, NO_CODES
from indexer.shard.lemmas import NO_LEMMAS, Lemmas
from indexer.shard.linestore import LineStore
from indexer.shard.multimap import Multimap
from indexer.shard.positions import PADDING, Forward, Postings, decode_forward
from indexer.shard.ranking import Ranking
from indexer.shard.vocabulary import Vocabulary, find_terms
from indexer.shard.written import CodedText, Patches, Written
from indexer.text.language.table import ENGLISH
from indexer.text.model import TextModel, model_of
from indexer.text.strings import Strings, StringTable, numbers_in

FORMAT_VERSION = 3
ARRAYS_FILE = "arrays.bin"
PARAGRAPH_COUNTS = "statistics.paragraph_counts"

_COPIED_WHOLE = 0.1
"""The share of the vocabulary from which copying all its text is quicker than picking words out."""

_Part = TypeVar("_Part", bound=tuple[Any, ...])


class Outline(NamedTuple):
    """Where paragraphs and documents start. The first two end with an entry past the last."""

    paragraph_starts: U32
    document_first_paragraph: U32
    document_id_hashes: U64


def text_model(version: int, language: str) -> TextModel:
    """The rules of an index of this format."""
    return MODEL_1 if version == 1 else model_of(language)


def hash_document_id(document_id: str) -> int:
    return xxhash.xxh3_64_intdigest(document_id.encode())


class Shard:
    """Positions, word ids, paragraphs and documents are all numbered within the shard.

    The system reads only the pages that are touched, so a scan begins with `will_read`.
    """

    def __init__(self, folder: Path) -> None:
        file = read_arrays(folder / ARRAYS_FILE, FORMAT_VERSION, scattered=True)
        self._folder = folder
        self.arrays = file.arrays
        self.format = file.version
        self.model = text_model(self.format, file.facts.get("language", ENGLISH))
        self.vocabulary = self.part("vocabulary", Vocabulary)
        self.forward = self.part("forward", Forward)
        self.postings = self.part("postings", Postings)
        self.outline = self.part("outline", Outline)
        tabled = "adjacency.hints" in self.arrays
        self.adjacency = self.part("adjacency", Adjacency) if tabled else NO_ADJACENCY
        self.lemmas = self.part("lemmas", Lemmas) if "lemmas.text" in self.arrays else NO_LEMMAS
        self.loaded = False
        self.fields = read_fields(file.facts.get("fields", ()), file.arrays)
        self._parts = self.part("parts", Parts) if "parts.positions" in self.arrays else None
        self.text: LineStore | CodedText
        if self.format == 1:
            self.written = NO_CODES
            self.text = self.part("text", LineStore)
        else:
            self.written = self.part("written", Written)
            patches = self.part("patches", Patches)
            self.text = CodedText(
                self.vocabulary, self.forward, self.written, patches, self.outline.paragraph_starts
            )
        self._headings = self.part("headings", LineStore)
        self.word_counts = self.vocabulary.word_counts
        self.paragraph_counts: U32 | None = self.arrays.get(PARAGRAPH_COUNTS)
        """How many paragraphs hold each stem. Formats 1 and 2 do not store it."""
        self.positions = len(self.forward.codes) - PADDING
        self.paragraph_count = len(self.outline.paragraph_starts) - 1
        self.document_count = len(self.outline.document_id_hashes)
        self.size = self.positions - self.paragraph_count - 1

    def part(self, name: str, kind: type[_Part]) -> _Part:
        return kind(*(self.arrays[f"{name}.{field}"] for field in kind._fields))  # type: ignore[attr-defined]

    def load(self) -> None:
        """Bring what queries read into memory. They then spare the processor, not the disk."""
        for array in (
            *self.vocabulary,
            *self.forward,
            *self.postings,
            *self.adjacency,
            *self.written,
        ):
            will_read(array)
            array[:: mmap.PAGESIZE // array.itemsize].sum()
        self.loaded = True

    @cached_property
    def ranking(self) -> Ranking | None:
        """Opened on first use. That of format 1 is only for the release that wrote the format."""
        return Ranking.open(self._folder) if self.format >= 3 else None

    @cached_property
    def gaps(self) -> list[str]:
        """What stands between words, by the ids of `written.code_gaps`."""
        offsets = self.written.gap_offsets
        return stored_strings(self.written.gap_text, offsets, np.arange(len(offsets) - 1)).decode()

    @cached_property
    def lemma_stems(self) -> Multimap:
        """From a lemma to the stems of its forms, but for its own stem. Of format 3."""
        return self.part("lemma_stems", Multimap)

    @cached_property
    def accented(self) -> Multimap:
        """From letters alone to the words, spellings, stems and lemmas that add accents to them.

        Of format 3.
        """
        return self.part("accented", Multimap)

    def lemma_strings(self, ids: I64) -> Strings:
        """Empty for a word that is its own lemma."""
        return stored_strings(self.lemmas.text, self.lemmas.offsets, ids)

    def word_strings(self, ids: I64) -> Strings:
        if len(ids) > _COPIED_WHOLE * len(self.word_counts):
            return self.all_word_strings().take(ids)
        return stored_strings(self.vocabulary.word_text, self.vocabulary.word_offsets, ids)

    def all_word_strings(self) -> Strings:
        """By word id. It is a copy for the reason that `stored_strings` gives."""
        will_read(self.vocabulary.word_text, self.vocabulary.word_offsets)
        offsets = self.vocabulary.word_offsets.astype(np.int64)
        return Strings(self.vocabulary.word_text.copy(), offsets[:-1], offsets[1:])

    def stem_strings(self, ids: I64) -> Strings:
        return stored_strings(self.vocabulary.stem_text, self.vocabulary.stem_offsets, ids)

    def words(self) -> list[str]:
        """The vocabulary, by word id."""
        return self.all_word_strings().decode()

    def word_ids(self, start: int = 0, stop: int | None = None) -> U32:
        """The word at each position from `start` up to `stop`, separators included."""
        stop = self.positions if stop is None else min(stop, self.positions)
        will_read(self.forward.codes[start:stop])
        return decode_forward(self.forward, int(start), np.empty(max(stop - start, 0), np.uint32))

    def terms(self, keys: Strings, exact: bool) -> I64:
        """Look up words (when `exact`) or stems. See `find_terms`."""
        return find_terms(self.vocabulary, keys, exact, np.empty((len(keys.starts), 3), np.int64))

    def ids_of(self, words: Strings) -> I64:
        """0 for a word that the shard lacks. For many words, this is quicker than `terms`."""
        known = self.vocabulary
        table = StringTable(known.word_text, known.word_offsets, known.word_slots)
        return numbers_in(table, words).clip(0)

    def heading(self, document: int) -> list[str]:
        """A document's id, URL and title."""
        heading: list[str] = orjson.loads(self._headings.lines(document, document + 1)[0])
        return heading

    def has_parts_with(self, names: Iterable[str]) -> bool:
        """Whether a part has a value of its own for one of these fields."""
        return any(self.fields[name].of_parts is not None for name in names if name in self.fields)

    def spans(self, names: Iterable[str]) -> Spans:
        """The text in stretches within which none of these fields changes."""
        return self._part_spans if self.has_parts_with(names) else self._document_spans

    @cached_property
    def _document_spans(self) -> Spans:
        firsts = self.outline.document_first_paragraph
        starts = self.outline.paragraph_starts
        will_read(firsts, starts)
        return Spans(starts[firsts].astype(np.int64), starts, None)

    @cached_property
    def _part_spans(self) -> Spans:
        assert self._parts
        will_read(self._parts.positions, self._parts.document_first_part)
        counts = np.diff(self._parts.document_first_part).astype(np.int64)
        return Spans(self._parts.positions.astype(np.int64), self.outline.paragraph_starts, counts)

    def part_fields_at(self, position: int) -> Fields:
        """Those of the part that the word at `position` lies in, without its document's."""
        if self._parts is None:
            return ()
        part = int(self._parts.positions.searchsorted(np.uint32(position), "right")) - 1
        return fields_of_part(self.fields, part)

    def _parts_of(self, document: int) -> tuple[Part, ...]:
        if (stored := self._parts) is None:
            return ()
        parts = tuple(
            Part(int(stored.paragraphs[n]), int(stored.offsets[n]), fields_of_part(self.fields, n))
            for n in range(*stored.document_first_part[document : document + 2].tolist())
        )
        return parts if parts[0].fields else parts[1:]

    def documents(self, start: int = 0, stop: int | None = None) -> Iterator[Document]:
        stop = self.document_count if stop is None else stop
        firsts = self.outline.document_first_paragraph[start : stop + 1].tolist()
        if 2 * (stop - start) > self.document_count > 1:
            will_read(*self.arrays.values())
        paragraphs = self.text.lines(firsts[0], firsts[-1])
        for i, heading in enumerate(self._headings.lines(start, stop)):
            own = paragraphs[firsts[i] - firsts[0] : firsts[i + 1] - firsts[0]]
            document_id, url, title = orjson.loads(heading)
            fields = fields_of_document(self.fields, start + i)
            yield Document(document_id, url, title, tuple(own), fields, self._parts_of(start + i))
