"""One version of an index, opened for reading."""

import resource
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from indexer.folder.files import awaited
from indexer.folder.manifest import SHARDS_FOLDER, Manifest, damage, read_manifest
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import STEM
from indexer.text.model import stem_words, stemmer_identity
from indexer.text.strings import Strings


@cache
def _allow_many_files() -> None:
    """Each open shard takes a descriptor, and the usual soft limit is 1,024 or less."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 1 << 16)), hard))


def open_shard(folder: Path, name: str) -> Shard:
    _allow_many_files()
    return Shard(awaited(folder / SHARDS_FOLDER / name))


class Index:
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        self.manifest = manifest
        self.model = manifest.model

    @staticmethod
    def open(folder: Path) -> "Index":
        """Open the current version, refusing one with a missing or truncated file."""
        manifest = read_manifest(folder)
        if faults := manifest.faults(folder, read_all=False):
            raise damage(folder, faults[0])
        return Index(folder, manifest)

    @cached_property
    def shards(self) -> list[Shard]:
        return [open_shard(self.folder, shard.name) for shard in self.manifest.shards]

    def stems(self, words: Sequence[str]) -> list[str]:
        """The stems under which this index files the words.

        After the stemmer library has changed, a word that the index holds keeps its stored stem.
        """
        stems = stem_words(words)
        if self.manifest.stemmer == stemmer_identity():
            return stems
        keys = Strings.of(words)
        unseen = np.arange(len(words))
        for shard in self.shards:
            found = shard.terms(keys.take(unseen), exact=True)[:, STEM]
            stored = shard.stem_strings(found[found > 0]).decode()
            for word, stem in zip(unseen[found > 0], stored, strict=True):
                stems[word] = stem
            unseen = unseen[found == 0]
            if not len(unseen):
                break
        return stems
