"""All that is peculiar to index format 1: its text model and the ranking that its shards carry.

Its text is a `LineStore`, and it has no codes and no fields. Nothing here reads a ranking. An
append still writes one, so that the release that built the index can go on serving it.
"""

from pathlib import Path

import numpy as np
import regex

from indexer.compiled import U32
from indexer.shard.positions import SEPARATOR
from indexer.shard.written import Written
from indexer.text.model import TextModel, nfkc
from indexer.text.strings import NEWLINE, Strings

_INVISIBLE = regex.compile("[\u00ad\u200c\u200d\u2060\ufeff]")
_RANKING_FOLDER = "ranking"
_HEAP_BYTES = 256 << 20
_CHUNK_POSITIONS = 1 << 18


class _FirstModel(TextModel):
    version = 1
    word = regex.compile(r"[\p{L}\p{N}\p{M}]+")

    def compose(self, text: str) -> str:
        return text if text.isascii() else nfkc(_INVISIBLE.sub("", text))

    def fold(self, composed: str) -> str:
        return composed.casefold()


MODEL_1 = _FirstModel()

_U8 = np.frombuffer(b"", np.uint8)
_U32 = np.frombuffer(b"", np.uint32)
_U64 = np.frombuffer(b"", np.uint64)
NO_CODES = Written(_U64, _U32, _U8, _U32, _U32, _U32, _U32, _U8, _U32, _U32, _U8, _U32)
"""Stands in for a shard's codes, so that kernels are compiled once for both formats."""


def write_ranking(shard_folder: Path, stems: U32) -> None:
    """A tantivy index with a document for each paragraph. Its terms are the ids in `stems`."""
    import tantivy

    folder = shard_folder / _RANKING_FOLDER
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("stems", tokenizer_name="whitespace", index_option="freq")
    schema.add_unsigned_field("paragraph", fast=True)
    terms = Strings.of(["", *(f"{stem:x}" for stem in range(1, int(stems.max()) + 1))])
    folder.mkdir()
    try:
        writer = tantivy.Index(schema.build(), str(folder)).writer(_HEAP_BYTES, 1)
        paragraph = 0
        unfinished = ""
        for start in range(1, len(stems), _CHUNK_POSITIONS):
            chunk = stems[start : start + _CHUNK_POSITIONS].astype(np.int64)
            separators = np.where(chunk == SEPARATOR, np.uint8(NEWLINE), np.uint8(ord(" ")))
            text = unfinished + str(terms.take(chunk).joined(separators).data, "ascii")
            *lines, unfinished = text.split("\n")
            for line in lines:
                document = tantivy.Document()
                document.add_text("stems", line)
                document.add_unsigned("paragraph", paragraph)
                writer.add_document(document)
                paragraph += 1
        writer.commit()
        writer.wait_merging_threads()
    except ValueError as error:  # The binding's one error type, a full disk included.
        raise OSError(f"tantivy could not write {folder}: {error}") from error
    for bookkeeping in folder.glob(".*"):
        bookkeeping.unlink()
