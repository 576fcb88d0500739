"""Doing before the first query what would otherwise make it slow."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from corpus_tools import Document
from indexer.building.batches import Recipe, cut_batches
from indexer.building.shard_builder import build_shard
from indexer.compiled import is_cached, kernel
from indexer.errors import IndexFault
from indexer.folder.files import FileRecord
from indexer.folder.index import Index, open_shard
from indexer.folder.manifest import SHARDS_FOLDER, Manifest, ShardRecord
from indexer.shard.reader import Shard
from indexer.tagging.taggers import BUILT_IN
from indexer.thesaurus.stored import byte_products
from indexer.tokens.layer import TokenLayer
from searchd.answers.grouping.key_counts import NO_KEYS, KeyCounts
from searchd.answers.ranking.selecting import compile_for_frequent_words
from searchd.answers.wordlist import commonest_words
from searchd.errors import Refusal
from searchd.execution.executor import LocalExecutor
from searchd.execution.memory import usable_memory
from searchd.execution.snapshot import Snapshot
from searchd.limits import Allowance, Budget
from searchd.query.preparing import Options, select_pairs
from searchd.query.ranked.proposals import has_ranking
from searchd.query.walk import Walker
from searchd.requests.ranking import Search
from searchd.requests.requests import Collocates, CollocatesBatch, Count, Passages, Phrases
from searchd.requests.sketch import Sketch
from searchd.requests.statistics import Frequency, Keywords


@kernel
def counting_receipt() -> None:
    """It is compiled last. While its cache is current, so is that of the kernels before it."""


@kernel
def full_receipt() -> None:
    """Likewise, for `compile_kernels`."""


def _manifest(shards: tuple[ShardRecord, ...]) -> Manifest:
    return Manifest(shards, Recipe.of().libraries.stemmer, FileRecord("", 0, ""), None)


def counting_walker() -> Walker:
    empty = Index(Path(), _manifest(()))
    return Walker(select_pairs([("one", "two")], Options(), empty).walks, listing=False)


def compile_counting() -> None:
    """Compile or load what pairs and plain phrases need, and nothing that building needs."""
    counting_walker().compile()
    counting_receipt()


@contextmanager
def _tiny_index(text: str, recipe: Recipe) -> Iterator[Snapshot]:
    [batch] = cut_batches(
        [
            Document("", "", "", (text,), (("n", "1"),)),
            Document("", "", "", ("five",)),
        ],
        100,
        recipe,
    )
    with tempfile.TemporaryDirectory(prefix="searchd-") as name:
        folder = Path(name)
        (folder / SHARDS_FOLDER).mkdir()
        yield Snapshot.local(Index(folder, _manifest((build_shard(batch, folder),))))


def compile_kernels() -> None:
    """Ask a tiny index one question of each kind, which compiles or loads every kernel that an
    index without annotations needs."""
    compile_counting()
    with _tiny_index("one two three one four three", Recipe.of()) as snapshot:
        for request in (
            Count.model_validate({"q": '"on*" .. "three"'}),
            Count.model_validate({"q": "tree"}),
            Phrases.model_validate({"q": "*"}),
            Phrases.model_validate({"q": "* *"}),
            Phrases.model_validate({"q": "one", "match": "written"}),
            Phrases.model_validate({"a": "one", "b": "three"}),
            Passages.model_validate({"word": "two", "collocate": "one", "sort": "left"}),
            Frequency.model_validate({"q": "two", "by": "n"}),
            Keywords.model_validate({"where": "n:1"}),
            Collocates.model_validate({"word": "two"}),
            CollocatesBatch.model_validate({"words": ["two", "one"]}),
            Search.model_validate({"q": "two"}),
            Search.model_validate({"q": '"one two"~1 tree~1 five', "syntax": "query"}),
        ):
            request.answer(snapshot, Budget(Allowance(seconds=float("inf"))))
        compile_for_frequent_words(snapshot.index.shards[0], Budget(Allowance(float("inf"))))
        for query in ("* *", "one|two|three|four *"):  # With room for only a few of their phrases.
            top_row = Phrases.model_validate({"q": query, "limit": 1})
            top_row.answer(snapshot, Budget(Allowance(float("inf"), group_bytes=128)))
    KeyCounts.of(np.arange(1)).plus(NO_KEYS)  # One shard leaves nothing to add up.
    rows = np.frombuffer(b"\0\0", np.int8).reshape(1, 2)  # Read-only, as a thesaurus's are.
    byte_products(np.zeros((1, 2), np.int16), rows, np.zeros((1, 1), np.float32))
    full_receipt()


def compile_annotations() -> None:
    """Likewise for the built-in tagger, CQL and word sketches."""
    with _tiny_index("one two. " * 22, Recipe.of(tagger=BUILT_IN)) as snapshot:
        index = snapshot.index
        _compile_cql(index.folder, index.manifest.shards[0], index.shards[0])
        for request in (
            Count.model_validate({"cql": '[pos="N.*"] | []{65}'}),  # More than a word of bits.
            Passages.model_validate({"cql": '"one"', "fields": True, "context": "sentence"}),
            Phrases.model_validate({"cql": '"one" []', "dispersion": True}),
            Sketch.model_validate({"lemma": "one", "where": "n:1"}),
        ):
            request.answer(snapshot, Budget(Allowance(seconds=float("inf"))))


def _compile_cql(folder: Path, record: ShardRecord, shard: Shard) -> None:
    """Ask one annotated shard about its rarest token, and count its tags."""
    from searchd.query.cql.syntax import quoted

    layer = TokenLayer(shard)
    [rarest] = layer.types(np.array([layer.type_count - 1]))
    cql = f"{quoted(rarest.word)} []?"
    snapshot = Snapshot(Index(folder, _manifest((record,))), LocalExecutor({0: shard}))
    for request in (
        Count.model_validate({"cql": "[] []"}),
        Phrases.model_validate({"cql": cql}),
        Passages.model_validate({"cql": cql, "sort": "left", "limit": 1}),
        Collocates.model_validate({"cql": cql}),
    ):
        with suppress(Refusal):  # Then the first such query compiles its own.
            request.answer(snapshot, Budget(Allowance(seconds=float("inf"))))


def kernels_are_ready() -> bool:
    return bool(full_receipt.signatures) or is_cached(full_receipt)  # type: ignore[attr-defined]


def prepare_word_list(snapshot: Snapshot) -> None:
    """If a shard cannot be reached, the first query that needs the list adds it up instead."""
    with suppress(Refusal):
        commonest_words(snapshot, Budget(Allowance(seconds=float("inf"))))


class OpenShards:
    """The shards that a process serves. One that the next version keeps is not opened again."""

    def __init__(self, preload: bool = True) -> None:
        self._memory = usable_memory() if preload else 0
        self.by_key: dict[str, Shard] = {}
        self._cql_is_ready = False

    def hold(self, folder: Path, records: Sequence[ShardRecord]) -> None:
        """Open these and close the rest. One that fails is raised after the others are open."""
        fits = sum(file.size for record in records for file in record.files) < self._memory
        held = {}
        faults = []
        for record in records:
            try:
                held[record.key] = self.by_key.get(record.key) or _open_warm(folder, record, fits)
            except (IndexFault, OSError) as fault:
                faults.append(fault)
        self.by_key = held
        if faults:
            raise faults[0]
        annotated = [record for record in records if record.tokens]
        if annotated and not self._cql_is_ready:
            _compile_cql(folder, annotated[0], held[annotated[0].key])
            self._cql_is_ready = True

    def executor_for(self, index: Index) -> LocalExecutor:
        records = index.manifest.shards
        self.hold(index.folder, records)
        return LocalExecutor(dict(enumerate(self.by_key[record.key] for record in records)))


def _open_warm(folder: Path, record: ShardRecord, load: bool) -> Shard:
    """With `load`, read it all into memory, which is the moment to check its checksums."""
    record.require_sound(folder, read_all=load)
    shard = open_shard(folder, record.name)
    if load:
        shard.load()
        has_ranking(shard)  # It is opened now, and not by the first search.
    return shard
