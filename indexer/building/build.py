"""The changes that can be made to an index. Each becomes visible at one commit, or not at all."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import chain
from pathlib import Path
from typing import Protocol

import numpy as np

from corpus_tools import Cleaner, Document, Source
from indexer.building.batches import Batch, Recipe, cut_batches
from indexer.building.builders import Builders
from indexer.building.language_check import LanguageCheck
from indexer.building.shard_builder import finished_shard
from indexer.errors import IndexFault
from indexer.folder.files import partial_path, publish_by_content
from indexer.folder.index import Index, open_shard
from indexer.folder.ledger import Ledger, Repeats
from indexer.folder.manifest import (
    MANIFEST_FILE,
    SHARDS_FOLDER,
    Manifest,
    ShardRecord,
    read_manifest,
)
from indexer.folder.writer import commit, foreign_files, writing
from indexer.shard.reader import FORMAT_VERSION, Shard
from indexer.tagging.taggers import tagger_name
from indexer.text.language.table import ENGLISH, Language
from indexer.text.model import Libraries
from indexer.thesaurus import build_thesaurus
from indexer.tokens.layer import TokenLayer

# Of a shard's largest file, which holds its text.
_FIXED_BYTES = 1 << 16
_MOST_BYTES_A_WORD = 16


class Mode(Enum):
    CREATE = auto()
    APPEND = auto()
    OVERWRITE = auto()


class Observer(Repeats, Protocol):
    """Told how a change is going."""

    def stage(self, description: str) -> None: ...

    def shard_ready(self, shard: ShardRecord, *, reused: bool) -> None: ...

    def libraries_changed(self, before: Libraries, after: Libraries) -> None: ...

    def other_language(self, found: Language, own: Language) -> None: ...

    def tagger_changed(self, before: str, after: str) -> None: ...

    def thesaurus_kept(self) -> None: ...

    def files_in_use(self, count: int) -> None: ...


@dataclass(frozen=True)
class Job:
    folder: Path
    shard_words: int
    builders: Callable[[], AbstractContextManager[Builders]]
    observer: Observer
    format: int = FORMAT_VERSION
    """Of a new index. One that exists keeps its own."""
    ranked: bool = True
    """False leaves the ranking out of the shards that are written."""
    tagger: str = ""
    """The name of what annotates the paragraphs that come without tokens."""
    language: str | None = None
    """As the user named it. Otherwise a new index is English, and one that exists keeps its own."""

    def recipe(self, earlier: Manifest | None) -> Recipe:
        """For the shards of a new index, or for those that join `earlier`."""
        if earlier is None:
            language = self.language or ENGLISH
            return Recipe.of(self.format, language, ranked=self.ranked, tagger=self.tagger)
        if self.language not in (None, earlier.language):
            raise IndexFault(
                f"{self.folder} has the language {earlier.language}, and an index has only one. "
                "Leave out --text-language, or first change the language of all its text with "
                f"`searchd upgrade --index DIR --text-language {self.language}`."
            )
        ranked = self.ranked and earlier.ranked
        return Recipe.of(earlier.format, earlier.language, ranked=ranked, tagger=self.tagger)


def index_documents(
    job: Job,
    read: Iterable[tuple[Source, Document]],
    cleaner: Cleaner,
    mode: Mode,
    *,
    thesaurus: bool,
) -> Manifest:
    """Build an index, or add to one. An append keeps the thesaurus that the index has."""
    _check_foreign_files(job.folder, mode)
    with writing(job.folder):
        earlier = _earlier_version(job.folder, mode)
        ledger = Ledger(job.folder, earlier, cleaner.language)
        kept = earlier.shards if earlier else ()
        if cleaner.active_deduplication:
            for document in stored_documents(job.folder, kept):
                cleaner.remember(document)
        cleaned = map(cleaner.clean, ledger.new_documents(read, job.observer))
        tagger = job.tagger or tagger_name(earlier.tagger if earlier else "")
        recipe = replace(job, tagger=tagger).recipe(earlier)
        check = LanguageCheck()
        batches = cut_batches(filter(None, cleaned), job.shard_words, recipe)
        added = build_shards(job, check.watch(batches))
        if earlier and not added:
            return earlier
        if not earlier and not any(shard.words for shard in added):
            raise IndexFault("There is nothing to index: no document with a word in it was kept.")
        if found := check.other_language(recipe.model.language):
            job.observer.other_language(found, recipe.model.language)
        if earlier and earlier.tagger not in ("", recipe.tagger):
            job.observer.tagger_changed(earlier.tagger, recipe.tagger)
        if earlier and earlier.libraries != recipe.libraries:
            kept = _regroup(job, earlier, [[shard] for shard in kept])
        manifest = Manifest(
            kept + added,
            recipe.libraries.stemmer,
            ledger.save(),
            earlier.thesaurus if earlier else None,
            recipe.format,
            tagger=recipe.tagger,
            language=recipe.language,
            lemmatiser=recipe.libraries.lemmatiser,
            segmenter=recipe.libraries.segmenter,
        )
        if manifest.thesaurus:
            job.observer.thesaurus_kept()
        elif thesaurus:
            manifest = with_thesaurus(job.folder, manifest, job.observer)
        commit(job.folder, manifest, job.observer.files_in_use)
        return manifest


def merge_shards(job: Job) -> Manifest:
    """Join neighbouring shards, up to `job.shard_words` words each. No answer changes."""
    read_manifest(job.folder)
    with writing(job.folder):
        earlier = Index.open(job.folder).manifest
        groups: list[list[ShardRecord]] = []
        room = -1
        for shard in earlier.shards:
            # Text with few spaces has few words for its size, and a batch must fit in memory.
            weight = max(
                shard.words,
                (max(file.size for file in shard.files) - _FIXED_BYTES) // _MOST_BYTES_A_WORD,
            )
            if weight > room:
                groups.append([])
                room = job.shard_words
            groups[-1].append(shard)
            room -= weight
        manifest = replace(earlier, shards=_regroup(job, earlier, groups))
        manifest = manifest.made_with(job.recipe(earlier).libraries)
        commit(job.folder, manifest, job.observer.files_in_use)
        return manifest


def rebuild_thesaurus(folder: Path, observer: Observer) -> Manifest:
    read_manifest(folder)
    with writing(folder):
        earlier = replace(read_manifest(folder), thesaurus=None)
        for shard in earlier.shards:
            shard.require_sound(folder, read_all=True)
        manifest = with_thesaurus(folder, earlier, observer)
        commit(folder, manifest, observer.files_in_use)
        return manifest


def _check_foreign_files(folder: Path, mode: Mode) -> None:
    if folder.exists() and not folder.is_dir():
        raise IndexFault(f"{folder} is a file. --index takes a folder.")
    if any("\ud800" <= character <= "\udfff" for character in str(folder.absolute())):
        raise IndexFault(f"{folder}: the path is not valid UTF-8. Choose another folder.")
    foreign = foreign_files(folder)
    if clashing := {MANIFEST_FILE, SHARDS_FOLDER}.intersection(foreign):
        raise IndexFault(
            f"{folder} holds a {min(clashing)} that is not an index's. Choose another folder."
        )
    if foreign and mode is not Mode.OVERWRITE and not (folder / MANIFEST_FILE).exists():
        raise IndexFault(
            f"{folder} holds other files, such as {foreign[0]}. Choose an empty folder, or pass "
            "--overwrite to build beside them; they are left as they are."
        )


def _earlier_version(folder: Path, mode: Mode) -> Manifest | None:
    if mode is Mode.OVERWRITE or not (folder / MANIFEST_FILE).exists():
        return None
    if mode is Mode.CREATE:
        raise IndexFault(
            f"{folder} already holds an index. Pass --append to add to it, or --overwrite to "
            "replace it."
        )
    return Index.open(folder).manifest


def build_shards(job: Job, batches: Iterable[Batch | ShardRecord]) -> tuple[ShardRecord, ...]:
    """The shard of each batch, in order. Records pass through, and finished work is reused."""
    shards: dict[int, ShardRecord] = {}
    running: dict[Future[ShardRecord], int] = {}

    def wait_until_at_most(count: int) -> None:
        while len(running) > count or any(future.done() for future in running):
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                shards[running.pop(future)] = future.result()
                job.observer.shard_ready(future.result(), reused=False)

    try:
        with job.builders() as builders:
            for number, batch in enumerate(batches):
                if isinstance(batch, ShardRecord):
                    shards[number] = batch
                elif finished := finished_shard(job.folder, batch.name):
                    shards[number] = finished
                    job.observer.shard_ready(finished, reused=True)
                else:
                    wait_until_at_most(builders.capacity - 1)
                    running[builders.submit(batch, job.folder)] = number
            wait_until_at_most(0)
    except BrokenExecutor as error:
        raise IndexFault(
            "A worker was killed, perhaps for lack of memory. The same command resumes; fewer "
            "--workers need less memory."
        ) from error
    return tuple(shards[number] for number in range(len(shards)))


def _regroup(
    job: Job, earlier: Manifest, groups: Sequence[Sequence[ShardRecord]]
) -> tuple[ShardRecord, ...]:
    """One shard for each group, made with the installed libraries: an index has one of each."""
    recipe = replace(job, tagger="").recipe(earlier)
    if earlier.libraries != recipe.libraries:
        job.observer.libraries_changed(earlier.libraries, recipe.libraries)

    def holds(shard: ShardRecord) -> bool:
        if earlier.libraries._replace(stemmer=recipe.libraries.stemmer) != recipe.libraries:
            return False
        same_stemmer = earlier.stemmer == recipe.libraries.stemmer
        return same_stemmer or _stems_hold(open_shard(job.folder, shard.name))

    def batch_of(group: Sequence[ShardRecord]) -> Iterable[Batch | ShardRecord]:
        if len(group) == 1 and holds(group[0]):
            return group
        return cut_batches(stored_documents(job.folder, group), sys.maxsize, recipe)

    job.observer.stage("Rewriting shards")
    return build_shards(job, chain.from_iterable(map(batch_of, groups)))


def _stems_hold(shard: Shard) -> bool:
    """Whether the installed stemmer gives every word of the shard its stored stem."""
    forms = np.diff(shard.vocabulary.stem_first_word)
    stored = shard.stem_strings(np.repeat(np.arange(len(forms)), forms)).decode()
    return stored == shard.model.stems(shard.words())


def stored_documents(folder: Path, shards: Iterable[ShardRecord]) -> Iterator[Document]:
    for shard in shards:
        shard.require_sound(folder, read_all=True)  # Or damage would get sound checksums.
        opened = open_shard(folder, shard.name)
        yield from (TokenLayer.of(opened) or opened).documents()


def with_thesaurus(folder: Path, manifest: Manifest, observer: Observer) -> Manifest:
    partial = partial_path(folder)
    build_thesaurus(Index(folder, manifest).shards, partial, observer.stage)
    return replace(manifest, thesaurus=publish_by_content(partial, "thesaurus"))
