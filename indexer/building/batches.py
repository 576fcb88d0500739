"""A stream of documents cut into the inputs of shards."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import orjson
import xxhash

from corpus_tools import Document
from corpus_tools.document import fields_as_json
from indexer.compiled import U32
from indexer.shard.ranking import ranking_identity
from indexer.shard.reader import FORMAT_VERSION, text_model
from indexer.tagging.taggers import tagger_identity
from indexer.text.language.table import ENGLISH
from indexer.text.model import Libraries, TextModel
from indexer.tokens.annotation import TokenCollector, TokenRows

DEFAULT_SHARD_WORDS = 8_000_000
MAX_SHARD_WORDS = 100_000_000

# Text with few spaces counts as a word every so many bytes, which bounds a batch's memory.
_MOST_BYTES_A_WORD = 10


@dataclass(frozen=True)
class Recipe:
    """All that decides a shard, apart from its documents."""

    format: int
    libraries: Libraries
    ranking: str
    """The format of its ranking, or "" for none. Formats 1 and 2 leave no choice, and have ""."""
    tagger: str = ""
    """The identity of what annotates the paragraphs that come without tokens, if anything does."""
    language: str = ENGLISH

    @staticmethod
    def of(
        version: int = FORMAT_VERSION,
        language: str = ENGLISH,
        *,
        ranked: bool = True,
        tagger: str = "",
    ) -> "Recipe":
        """With the libraries that this process has."""
        model = text_model(version, language)
        libraries = model.libraries if version >= 3 else Libraries(model.stemmer_identity)
        ranking = ranking_identity() if ranked and version >= 3 else ""
        return Recipe(
            version, libraries, ranking, tagger and tagger_identity(tagger, language), language
        )

    @property
    def model(self) -> TextModel:
        return text_model(self.format, self.language)

    def __str__(self) -> str:
        language = self.language if self.format >= 3 else ""
        facts = str(self.format), *self.libraries, self.ranking, self.tagger, language
        return " ".join(filter(None, facts))


@dataclass(frozen=True)
class Batch:
    """Whole documents: a line of `text` for each paragraph, and of `headings`, `fields` and `parts`
    for each document. Format 1 has no fields, and format 2 no parts."""

    text: bytes
    headings: bytes
    fields: bytes
    parts: bytes
    paragraph_counts: U32
    recipe: Recipe
    tokens: TokenRows | None = None

    @cached_property
    def name(self) -> str:
        """A digest of all that decides the shard, so that a finished one is recognised."""
        digest = xxhash.xxh3_128(f"{self.recipe} {len(self.text)}\n".encode())
        counts = self.paragraph_counts.tobytes()
        for part in (self.text, self.headings, self.fields, self.parts, counts):
            digest.update(part)
        for part in self.tokens or ():
            digest.update(part)
        return digest.hexdigest()


def _line(value: object) -> bytes:
    """Adding the line feed also copies the bytes out of the kilobytes that orjson sets aside."""
    return orjson.dumps(value, option=orjson.OPT_SORT_KEYS) + b"\n"


def _fields_line(document: Document, version: int) -> bytes:
    if version == 1:
        return b""
    return _line(dict(document.fields) if version == 2 else fields_as_json(document.fields))


def _parts_line(document: Document, version: int) -> bytes:
    if version < 3:
        return b""
    parts = [(part.paragraph, part.offset, fields_as_json(part.fields)) for part in document.parts]
    return _line(parts) if parts else b"\n"


def cut_batches(documents: Iterable[Document], shard_words: int, recipe: Recipe) -> Iterator[Batch]:
    """Close a batch once it has about `shard_words` words, estimated from spaces."""
    stream = iter(documents)
    while True:
        texts = []
        headings = []
        fields = []
        parts = []
        counts = []
        tokens = TokenCollector()
        words = 0
        for document in stream:
            text = "\n".join([*document.paragraphs, ""]).encode()
            heading = _line([document.id, document.url, document.title])
            texts.append(text)
            headings.append(heading)
            fields.append(_fields_line(document, recipe.format))
            parts.append(_parts_line(document, recipe.format))
            counts.append(len(document.paragraphs))
            tokens.add(len(document.paragraphs), document.tokens)
            spaced = text.count(b" ") + len(document.paragraphs)
            size = len(text) + len(heading) + len(fields[-1]) + len(parts[-1])
            words += max(spaced, size // _MOST_BYTES_A_WORD)
            if words >= shard_words:
                break
        if not texts:
            return
        batch = Batch(
            b"".join(texts),
            b"".join(headings),
            b"".join(fields),
            b"".join(parts),
            np.array(counts, "<u4"),
            recipe,
            tokens.rows() if recipe.format >= 3 else None,
        )
        del texts
        yield batch
