"""One version of an index, ready to answer. A request keeps to the snapshot that it began with."""

from dataclasses import dataclass
from functools import cached_property

from indexer.folder.index import Index
from indexer.thesaurus import Thesaurus
from searchd.errors import NoThesaurus
from searchd.execution.executor import Executor, LocalExecutor


@dataclass(frozen=True)
class Snapshot:
    index: Index
    executor: Executor

    def __post_init__(self) -> None:
        self.index.require_same_segmenter()

    @staticmethod
    def local(index: Index) -> "Snapshot":
        return Snapshot(index, LocalExecutor(dict(enumerate(index.shards))))

    @cached_property
    def stored_thesaurus(self) -> Thesaurus | None:
        """Opened on first use, since that reads megabytes which a count has no need of."""
        record = self.index.manifest.thesaurus
        return Thesaurus(self.index.folder / record.path, self.index.model) if record else None

    @property
    def thesaurus(self) -> Thesaurus:
        if self.stored_thesaurus is None:
            raise NoThesaurus(
                "This index has no thesaurus. Derive one with `searchd thesaurus --index DIR`."
            )
        return self.stored_thesaurus
