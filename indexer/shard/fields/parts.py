"""Where the parts of documents start, and a shard's text cut into its documents or its parts."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32
from indexer.shard.arrayfile import will_read
from indexer.shard.fields.values import Field, Numbers


class Parts(NamedTuple):
    """Only a shard with a field of a part has these. Each document then begins with a part."""

    document_first_part: U32
    positions: U32
    """Of each part's first word. This and the above end with an entry past the last."""
    paragraphs: U32
    """Within its document."""
    offsets: U32
    """Characters into that paragraph."""


@dataclass(frozen=True)
class Spans:
    """Stretches that cover the text, in each of which some fields do not change."""

    starts: I64
    """Positions, and one past the last."""
    paragraph_starts: U32
    parts_of_documents: I64 | None
    """How many each document has; None if each span is a whole document."""

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def words(self) -> I64:
        """How many each has. Its other positions are the separators that end paragraphs."""
        will_read(self.paragraph_starts)
        paragraphs = self.paragraph_starts.searchsorted(self.starts.astype(np.uint32), "right")
        return np.diff(self.starts) - np.diff(paragraphs)

    @cached_property
    def documents(self) -> I64:
        """The one that each lies in."""
        if self.parts_of_documents is None:
            return np.arange(len(self))
        return np.repeat(np.arange(len(self.parts_of_documents)), self.parts_of_documents)

    def values_of(self, field: Field | None) -> Numbers:
        """The number of each one's value."""
        if field is None:
            return np.zeros(len(self), np.uint8)
        will_read(field.of_documents)
        if self.parts_of_documents is None:
            return field.of_documents
        inherited = np.repeat(field.of_documents, self.parts_of_documents)
        if field.of_parts is None:
            return inherited
        will_read(field.of_parts)
        return np.where(field.of_parts, field.of_parts, inherited)
