"""Rewriting an index of an earlier format, or without a ranking, from the text that it stores."""

import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

from corpus_tools import Document
from corpus_tools.files.origin import host_of
from indexer.building.batches import Batch, Recipe, cut_batches
from indexer.building.build import Job, build_shards, stored_documents, with_thesaurus
from indexer.folder.index import Index, open_shard
from indexer.folder.manifest import Manifest, ShardRecord, read_manifest
from indexer.folder.writer import commit, writing


@dataclass(frozen=True)
class Upgrade:
    """`changes` has each word whose count differs, and by how much: the largest change first."""

    before: Manifest
    after: Manifest
    changes: dict[str, int]


def upgrade_index(job: Job) -> Upgrade | None:
    """Give each shard today's format and a ranking, and with a tagger the tokens that it lacks.

    If the job has a language, the text is read again as that. Stems, lemmas and word bounds become
    those of the installed libraries. Returns None if there is nothing to do.
    """
    read_manifest(job.folder)
    with writing(job.folder):
        before = Index.open(job.folder).manifest
        recipe = Recipe.of(
            language=job.language or before.language, ranked=job.ranked, tagger=job.tagger
        )
        outdated = {shard.name for shard in before.shards if _is_outdated(before, shard, recipe)}
        if not outdated:
            return None

        def batch_of(shard: ShardRecord) -> Iterable[Batch | ShardRecord]:
            if shard.name not in outdated:
                return [shard]
            documents = stored_documents(job.folder, [shard])
            if before.format == 1:
                documents = map(_with_domain, documents)
            return cut_batches(documents, sys.maxsize, recipe)

        job.observer.stage("Rewriting shards")
        shards = build_shards(job, chain.from_iterable(map(batch_of, before.shards)))
        after = replace(before, shards=shards, language=recipe.language, format=recipe.format)
        after = after.made_with(recipe.libraries)
        after = replace(after, tagger=recipe.tagger or before.tagger)
        changes = {}
        if before.model is not after.model or before.segmenter != after.segmenter:
            changes = _changed_counts(job, before, after)
            if before.thesaurus:
                after = with_thesaurus(job.folder, replace(after, thesaurus=None), job.observer)
        commit(job.folder, after, job.observer.files_in_use)
        return Upgrade(before, after, changes)


def _is_outdated(manifest: Manifest, shard: ShardRecord, recipe: Recipe) -> bool:
    """A recipe without a ranking takes away none that is there."""
    if (manifest.language, manifest.libraries) != (recipe.language, recipe.libraries):
        return True
    if recipe.tagger and shard.annotated_paragraphs < shard.paragraphs:
        return True
    return manifest.format < recipe.format or recipe.ranking not in ("", shard.ranking)


def _with_domain(document: Document) -> Document:
    """Of all fields, this one alone follows from what format 1 stores."""
    host = host_of(document.url)
    return replace(document, fields=(("domain", host),)) if host else document


def _changed_counts(job: Job, before: Manifest, after: Manifest) -> dict[str, int]:
    def counts(record: ShardRecord) -> set[tuple[str, int]]:
        shard = open_shard(job.folder, record.name)
        return set(zip(shard.words(), shard.word_counts.tolist(), strict=True))

    changes: Counter[str] = Counter()
    for old, new in zip(map(counts, before.shards), map(counts, after.shards), strict=True):
        changes.update(dict(new - old))
        changes.subtract(dict(old - new))
    ordered = sorted(changes.items(), key=lambda change: (-abs(change[1]), change[0]))
    return {word: change for word, change in ordered if change}
