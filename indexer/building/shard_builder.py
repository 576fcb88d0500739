"""Building one shard from its batch alone, in whichever process or machine is given the job."""

import json
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from indexer.building.batches import Batch, Recipe
from indexer.building.describing import describe
from indexer.building.word_tables import tabulate_accented, tabulate_lemma_stems
from indexer.compiled import U32
from indexer.errors import IndexFault
from indexer.folder.files import FileRecord, awaited, checksum, partial_path, publish, sync
from indexer.folder.manifest import SHARDS_FOLDER, ShardRecord
from indexer.shard.adjacency import encode_adjacency
from indexer.shard.arrayfile import ArrayFile, write_arrays
from indexer.shard.lemmas import encode_lemmas
from indexer.shard.linestore import LineStore
from indexer.shard.positions import (
    MAX_POSITIONS,
    SEPARATOR,
    count_paragraphs,
    encode_forward,
    encode_postings,
)
from indexer.shard.ranking import ranking_identity, write_ranking
from indexer.shard.reader import (
    ARRAYS_FILE,
    PARAGRAPH_COUNTS,
    Outline,
    hash_document_id,
)
from indexer.shard.vocabulary import build_vocabulary
from indexer.shard.written import encode_patches, encode_written
from indexer.tagging.taggers import annotate, tagger_identity, tagger_name
from indexer.text.tokenise import tokenise
from indexer.tokens.encoding import TokenSummary, encode_tokens

_RECORD_FILE = "shard.json"

# Each hit of a search decompresses one block of headings, so those are small.
_HEADING_BLOCK_BYTES = 1 << 11
_TEXT_BLOCK_BYTES = 1 << 16


def finished_shard(folder: Path, name: str) -> ShardRecord | None:
    """The record of a shard that is already in the index folder, whole and sound."""
    path = folder / SHARDS_FOLDER / name / _RECORD_FILE
    try:
        record = ShardRecord.parse(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None
    if record.name != name or record.faults(folder, read_all=True):
        return None
    return replace(record, files=(*record.files, _file_record(path, path.parent, name)))


def _check_libraries(recipe: Recipe) -> None:
    installed = Recipe.of(recipe.format, recipe.language).libraries
    if recipe.libraries != installed:
        raise IndexFault(
            f"A worker has {installed}, and the build {recipe.libraries}. "
            "Install the same PyStemmer, simplemma and icu4py on every node."
        )
    if recipe.ranking and recipe.ranking != ranking_identity():
        raise IndexFault(
            f"A worker's tantivy writes {ranking_identity()}, and the build's {recipe.ranking}. "
            "Install the same tantivy on every node."
        )
    own = recipe.tagger and tagger_identity(tagger_name(recipe.tagger), recipe.language)
    if recipe.tagger != own:
        raise IndexFault(
            f"A worker tags with {own}, and the build with {recipe.tagger}. "
            "Install the same on every node."
        )


def build_shard(batch: Batch, folder: Path) -> ShardRecord:
    """Write a shard into the index folder. Running it twice, even at once, does no harm."""
    _check_libraries(batch.recipe)
    partial = partial_path(folder)
    final = folder / SHARDS_FOLDER / batch.name
    partial.mkdir()
    try:
        stems, fields, annotated = _write_arrays(partial / ARRAYS_FILE, batch)
        # The release of format 1 cannot serve a shard without one.
        if batch.recipe.ranking or batch.recipe.format == 1:
            write_ranking(partial, stems)
        files = [path for path in sorted(partial.rglob("*")) if path.is_file()]
        written = ShardRecord(
            batch.name,
            len(batch.paragraph_counts),
            int(batch.paragraph_counts.sum()),
            int(np.count_nonzero(stems)),
            tuple(_file_record(path, partial, batch.name) for path in files),
            tuple(fields),
            batch.recipe.ranking,
            **annotated._asdict(),
        )
        (partial / _RECORD_FILE).write_text(json.dumps(written.stored()))
        for path in partial.rglob("*"):
            sync(path)
        if final.exists() and not finished_shard(folder, batch.name):
            shutil.rmtree(final)
        try:
            publish(partial, final)
        except OSError:
            if not awaited(final).exists():  # Otherwise a twin of this task came first.
                raise
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    record = finished_shard(folder, batch.name)
    if record is None:
        raise IndexFault(f"{final} does not read back as it was written. Check the disk.")
    return record


def _file_record(path: Path, shard_folder: Path, name: str) -> FileRecord:
    relative = f"{SHARDS_FOLDER}/{name}/{path.relative_to(shard_folder).as_posix()}"
    return FileRecord(relative, path.stat().st_size, checksum(path))


def _write_arrays(path: Path, batch: Batch) -> tuple[U32, list[str], TokenSummary]:
    """Returns the stem at each position, the names of the fields, and what is annotated."""
    version = batch.recipe.format
    model = batch.recipe.model
    tokens = tokenise(batch.text, model)
    ids = tokens.ids
    if len(ids) >= MAX_POSITIONS:
        raise IndexFault("A shard holds fewer than 2^31 words. Lower --shard-words.")
    stem_texts = model.stems(tokens.words)
    lemmas = model.lemmas(tokens.words) if version >= 3 and model.has_stemmer else stem_texts
    vocabulary, new_ids = build_vocabulary(tokens.words, stem_texts, lemmas, np.bincount(ids))
    ids = new_ids[ids]
    first_words = vocabulary.stem_first_word.astype(np.int64)
    stems = np.repeat(np.arange(len(first_words) - 1, dtype=np.uint32), np.diff(first_words))[ids]
    stem_counts = np.add.reduceat(vocabulary.word_counts, first_words[:-1], dtype=np.uint32)
    document_ids = (orjson.loads(heading)[0] for heading in batch.headings.splitlines())
    parts: dict[str, Any] = {
        "vocabulary": vocabulary,
        "forward": encode_forward(ids, tokens.sentence_starts),
        "postings": encode_postings(stems, stem_counts),
        "outline": Outline(
            (np.flatnonzero(ids == SEPARATOR) + 1).astype(np.uint32),
            np.cumsum(np.insert(batch.paragraph_counts, 0, 0), dtype=np.uint32),
            np.fromiter(map(hash_document_id, document_ids), np.uint64),
        ),
        "headings": LineStore.of(batch.headings, _HEADING_BLOCK_BYTES),
    }
    if version == 1:
        parts["text"] = LineStore.of(batch.text, _TEXT_BLOCK_BYTES)
    else:
        parts["adjacency"] = encode_adjacency(
            ids, stems, parts["postings"], vocabulary.stem_first_word
        )
        parts["written"] = encode_written(tokens, new_ids)
        parts["patches"] = encode_patches(tokens.composer)
    if version >= 3:
        spellings = tokens.spellings.decode()
        parts["lemmas"] = encode_lemmas(tokens.words, lemmas, new_ids)
        parts["lemma_stems"] = tabulate_lemma_stems(tokens.words, stem_texts, lemmas)
        parts["accented"] = tabulate_accented(tokens.words, spellings, stem_texts, lemmas)
    fields, arrays = describe(batch, parts["outline"], model)
    arrays |= {
        f"{name}.{field}": array
        for name, part in parts.items()
        for field, array in part._asdict().items()
    }
    if version >= 3:
        last_seen = np.zeros(len(stem_counts), np.int64)
        arrays[PARAGRAPH_COUNTS] = count_paragraphs(stems, last_seen, np.zeros_like(stem_counts))
    sentence_starts = tokens.sentence_starts
    del tokens, ids  # Tagging needs the room.
    tagger = tagger_name(batch.recipe.tagger)
    annotation = annotate(batch.text, batch.tokens, tagger, model, sentence_starts)
    annotated = TokenSummary.of(annotation) if annotation else TokenSummary()
    if annotation and annotated.tokens:
        arrays |= encode_tokens(annotation, stems, parts["outline"].paragraph_starts)
    facts = {"fields": fields, "language": model.language.code}
    write_arrays(path, ArrayFile(version, facts, arrays))
    return stems, fields, annotated
