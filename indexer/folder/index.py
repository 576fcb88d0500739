"""One version of an index, opened for reading."""

import resource
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from indexer.compiled import I64
from indexer.errors import IndexFault
from indexer.folder.files import awaited
from indexer.folder.manifest import SHARDS_FOLDER, Manifest, damage, read_manifest
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import LOW, STEM
from indexer.text.language.segments import segmenter_identity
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

    def require_same_segmenter(self) -> None:
        """Another would cut queries, and the text that is shown, unlike the stored words."""
        stored = self.manifest.segmenter
        if stored and stored != segmenter_identity():
            raise IndexFault(
                f"The words of {self.folder} were cut by {stored}, and this installation has "
                f"{segmenter_identity()}. Cut them again with `searchd upgrade --index DIR`, or "
                "install the icu4py that built the index."
            )

    def lacking(self, words: Sequence[str]) -> list[str]:
        """Those of the normalised words that no shard holds."""
        held = self._stored(words, lambda shard, terms: shard.word_strings(terms[:, LOW]))
        return [word for word in words if word not in held]

    def stems(self, words: Sequence[str]) -> list[str]:
        """The stems under which this index files the normalised words.

        After the stemmer library has changed, a word that the index holds keeps its stored stem.
        """
        if self.model.has_stemmer and self.manifest.stemmer == self.model.stemmer_identity:
            return self.model.stems(words)
        stems = self._stored(words, lambda shard, terms: shard.stem_strings(terms[:, STEM]))
        return _completed(words, stems, self.model.stems)

    def lemmas(self, words: Sequence[str]) -> list[str]:
        """Of normalised words. The dictionary is opened only for those that no shard holds."""
        lemmas = self._stored(words, lambda shard, terms: shard.lemma_strings(terms[:, LOW]))
        return _completed(words, lemmas, self.model.lemmas)

    def _stored(
        self, words: Sequence[str], read: Callable[[Shard, I64], Strings]
    ) -> dict[str, str]:
        """For each word that a shard holds, what `read` gives for its term there."""
        stored: dict[str, str] = {}
        unseen = Strings.of(words)
        for shard in self.shards:
            if not len(unseen.starts):
                break
            terms = shard.terms(unseen, exact=True)
            held = terms[:, STEM] > 0
            if held.any():
                found = unseen.take(np.flatnonzero(held)).decode()
                stored.update(zip(found, read(shard, terms[held]).decode(), strict=True))
                unseen = unseen.take(np.flatnonzero(~held))
        return stored


def _completed(
    words: Sequence[str], stored: dict[str, str], derive: Callable[[Sequence[str]], list[str]]
) -> list[str]:
    """What is stored for each word, or else derived. An empty string stands for the word."""
    if others := [word for word in words if word not in stored]:
        stored = stored | dict(zip(others, derive(others), strict=True))
    return [stored[word] or word for word in words]
