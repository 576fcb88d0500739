"""A shard's ranking: a tantivy index that proposes the paragraphs with the highest BM25 scores.

It is one segment, whose document `n` is paragraph `n`. Its terms are the shard's own stem ids, so
tantivy never decides what a word is. It holds frequencies and lengths, and no positions or text.
"""

import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tantivy
from tantivy import Occur, Query

from indexer.compiled import U32
from indexer.shard.positions import SEPARATOR
from indexer.text.strings import NEWLINE, Strings

RANKING_FOLDER = "ranking"

_FIELD = "stems"
_CHUNK_POSITIONS = 1 << 18

# tantivy starts another segment when its heap is full, so the heap is set well above what postings
# and terms take. It is allocated only as it is used. tantivy refuses 2^32 bytes or more.
_LEAST_HEAP_BYTES = 32 << 20
_MOST_HEAP_BYTES = 4_000_000_000
_HEAP_BYTES_A_WORD = 16
_HEAP_BYTES_A_STEM = 256


@cache
def ranking_identity() -> str:
    """The format that the installed tantivy writes, such as "index_format v7"."""
    version: str = tantivy.tantivy.__version__
    return version.rpartition(", ")[2]


def _term(stem: int) -> str:
    return f"{stem:x}"


def _paragraph_texts(stems: U32) -> Iterator[str]:
    """Each paragraph as its terms, with spaces between them."""
    terms = Strings.of(["", *map(_term, range(1, int(stems.max()) + 1))])
    unfinished: list[str] = []
    for start in range(1, len(stems), _CHUNK_POSITIONS):
        chunk = stems[start : start + _CHUNK_POSITIONS].astype(np.int64)
        separators = np.where(chunk == SEPARATOR, np.uint8(NEWLINE), np.uint8(ord(" ")))
        *lines, rest = str(terms.take(chunk).joined(separators).data, "ascii").split("\n")
        if lines:
            lines[0] = "".join([*unfinished, lines[0]])
            unfinished.clear()
        unfinished.append(rest)
        yield from lines


def write_ranking(shard_folder: Path, stems: U32) -> None:
    """Index `stems`, the stem at each position."""
    folder = shard_folder / RANKING_FOLDER
    schema = tantivy.SchemaBuilder()
    schema.add_text_field(_FIELD, tokenizer_name="whitespace", index_option="freq")
    schema.add_unsigned_field("paragraph", fast=True)  # The release of format 1 reads this.
    needed = _HEAP_BYTES_A_WORD * len(stems) + _HEAP_BYTES_A_STEM * int(stems.max())
    heap_bytes = min(_LEAST_HEAP_BYTES + needed, _MOST_HEAP_BYTES)
    folder.mkdir()
    try:
        writer = tantivy.Index(schema.build(), str(folder)).writer(heap_bytes, num_threads=1)
        for paragraph, text in enumerate(_paragraph_texts(stems)):
            document = tantivy.Document()
            document.add_text(_FIELD, text)
            document.add_unsigned("paragraph", paragraph)
            writer.add_document(document)
        writer.commit()
        writer.wait_merging_threads()
    except ValueError as error:  # The binding's one error type, a full disk included.
        raise OSError(f"tantivy could not write {folder}: {error}") from error
    for bookkeeping in folder.glob(".*"):
        bookkeeping.unlink()


class Best(NamedTuple):
    """Paragraphs, and a score that tantivy gives no other more than: 0 if no other matches."""

    paragraphs: list[int]
    last_score: float


class Ranking:
    """An open ranking. Threads may share it, and a search releases the GIL."""

    def __init__(self, index: tantivy.Index) -> None:
        self._schema = index.schema
        self._searcher = index.searcher()

    @staticmethod
    def open(shard_folder: Path) -> "Ranking | None":
        """None if the shard has no ranking that the installed tantivy can read.

        tantivy writes a lock file into the folder that it opens, and then watches that folder. So
        it is shown links to the files, which leaves the index untouched and lets it be read-only.
        It maps every file at once and keeps no descriptor, so the links need not last.
        """
        try:
            with tempfile.TemporaryDirectory(prefix="searchd-", ignore_cleanup_errors=True) as own:
                links = Path(own, "links")
                links.mkdir()
                for file in (shard_folder / RANKING_FOLDER).absolute().iterdir():
                    Path(links, file.name).symlink_to(file)
                index = tantivy.Index.open(str(links))
                index.config_reader("manual")
                ranking = Ranking(index)
                # The watching thread may write the lock file again while the folder is emptied.
                links.rename(Path(own, "unwatched"))
        except (OSError, ValueError):
            return None
        return ranking if ranking._searcher.num_segments == 1 else None

    def best(self, stems: Sequence[int], boosts: Sequence[float], count: int) -> Best:
        """Up to `count` paragraphs, by the sum of each stem's BM25 score times its boost."""
        if not stems:
            return Best([], 0.0)
        terms = (Query.term_query(self._schema, _FIELD, _term(stem), "freq") for stem in stems)
        boosted = map(Query.boost_query, terms, boosts)
        query = Query.boolean_query([(Occur.Should, term) for term in boosted])
        hits = self._searcher.search(query, count, count=False).hits
        last_score = hits[-1][0] if len(hits) == count else 0.0
        return Best([address.doc for _, address in hits], last_score)
