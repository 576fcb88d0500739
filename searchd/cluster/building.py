"""The shard builder, run as Ray tasks."""

from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any, TypeVar

import ray
from ray.exceptions import ObjectStoreFullError, OutOfDiskError, RayError, RayTaskError

from indexer.building.batches import Batch
from indexer.building.shard_builder import build_shard
from indexer.errors import IndexFault
from indexer.folder.files import awaited
from indexer.folder.manifest import SHARDS_FOLDER, ShardRecord
from lra_frontend.heap import keep_heap_flat

_Result = TypeVar("_Result")

# Ray runs a task again when its process or node is lost, but not when it raises.
_RETRIES = 8


def cluster_cpus() -> int:
    return max(int(ray.cluster_resources().get("CPU", 0)), 1)


def _on_shared_storage(function: Callable[..., _Result], folder: Path, *arguments: Any) -> _Result:
    if not awaited(folder / SHARDS_FOLDER).is_dir():
        raise IndexFault(
            f"A Ray node cannot see {folder}. Put the sources and the index on storage that every "
            "node mounts at the same path."
        )
    keep_heap_flat()
    return function(*arguments)


_task: Any = ray.remote(num_cpus=1, max_retries=_RETRIES, scheduling_strategy="SPREAD")(
    _on_shared_storage
)


def run_task(function: Callable[..., _Result], folder: Path, *arguments: Any) -> Future[_Result]:
    """Run a function on a node that sees the index folder. It fails as it would have here."""
    outcome: Future[_Result] = Future()

    def settle(done: Future[_Result]) -> None:
        error = done.exception()
        if isinstance(error, RayTaskError):
            outcome.set_exception(error.cause)
        elif isinstance(error, RayError):
            outcome.set_exception(IndexFault(f"Ray lost a task: {error} The same command resumes."))
        elif error:
            outcome.set_exception(error)
        else:
            outcome.set_result(done.result())

    try:
        task = _task.remote(function, folder.absolute(), *arguments)
    except (ObjectStoreFullError, OutOfDiskError) as error:
        raise IndexFault(
            "A shard's text does not fit in this node's Ray object store. Lower --shard-words, or "
            "start the node with a larger --object-store-memory."
        ) from error
    task.future().add_done_callback(settle)
    return outcome


class RayBuilders:
    """`Builders` for a process that has joined a cluster."""

    @property
    def capacity(self) -> int:
        return cluster_cpus()

    def submit(self, batch: Batch, folder: Path) -> Future[ShardRecord]:
        return run_task(build_shard, folder, batch, folder.absolute())
