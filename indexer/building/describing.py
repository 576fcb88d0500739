"""The arrays that describe a shard's documents and their parts, from its batch."""

from array import array
from bisect import bisect_left
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from indexer.building.batches import Batch
from indexer.compiled import U32
from indexer.shard.fields.parts import Parts
from indexer.shard.fields.values import Columns
from indexer.shard.reader import Outline
from indexer.text.model import TextModel


class Description(NamedTuple):
    field_names: list[str]
    arrays: dict[str, NDArray[Any]]


def describe(batch: Batch, outline: Outline, model: TextModel) -> Description:
    columns = Columns(len(batch.paragraph_counts))
    for document, line in enumerate(batch.fields.splitlines()):
        columns.add_document(document, orjson.loads(line))
    if not batch.parts.strip():
        return Description(columns.names, columns.arrays(0))
    parts = _encode_parts(batch, outline, model, columns)
    arrays = {f"parts.{name}": stored for name, stored in parts._asdict().items()}
    return Description(columns.names, columns.arrays(len(parts.offsets)) | arrays)


class _Locator:
    """Turns places in the text, which are asked for in order, into positions."""

    def __init__(self, text: bytes, paragraph_starts: U32, model: TextModel) -> None:
        self._text = text
        self._paragraph_starts = paragraph_starts
        self._model = model
        self._paragraph = -1
        self._word_starts: list[int] = []

    @cached_property
    def _line_starts(self) -> NDArray[np.intp]:
        return np.insert(np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("\n")) + 1, 0, 0)

    def position(self, paragraph: int, offset: int) -> int:
        """Of the first word that starts there or later, or of the next paragraph."""
        start = int(self._paragraph_starts[paragraph])
        if not offset:
            return start
        if paragraph != self._paragraph:
            line = self._text[self._line_starts[paragraph] : self._line_starts[paragraph + 1]]
            self._word_starts = [first for first, _ in self._model.word_spans(line.decode())]
            self._paragraph = paragraph
        position = start + bisect_left(self._word_starts, offset)
        following = int(self._paragraph_starts[paragraph + 1])
        return position if position < following - 1 else following


def _encode_parts(batch: Batch, outline: Outline, model: TextModel, columns: Columns) -> Parts:
    locator = _Locator(batch.text, outline.paragraph_starts, model)
    first_parts = array("I")
    positions = array("I")
    paragraphs = array("I")
    offsets = array("I")
    firsts = outline.document_first_paragraph[:-1].tolist()
    for first_paragraph, line in zip(firsts, batch.parts.splitlines(), strict=True):
        first_parts.append(len(positions))
        parts = orjson.loads(line or b"[]")
        if not parts or parts[0][:2] != [0, 0]:
            parts.insert(0, [0, 0, {}])
        for paragraph, offset, fields in parts:
            columns.add_part(len(positions), fields)
            positions.append(locator.position(first_paragraph + paragraph, offset))
            paragraphs.append(paragraph)
            offsets.append(offset)
    first_parts.append(len(positions))
    positions.append(outline.paragraph_starts[-1])
    return Parts(*(np.array(one, "<u4") for one in (first_parts, positions, paragraphs, offsets)))
