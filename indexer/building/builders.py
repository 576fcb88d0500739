"""Who runs `build_shard`: by default, processes on this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Protocol

from indexer.building.batches import Batch
from indexer.building.shard_builder import build_shard
from indexer.folder.manifest import ShardRecord
from lra_frontend.heap import keep_heap_flat

# Starting a process takes longer than building a shard of this much text.
_SMALL_BATCH_BYTES = 1 << 20


class Builders(Protocol):
    @property
    def capacity(self) -> int:
        """How many batches may be under way at once. This bounds the build's memory."""

    def submit(self, batch: Batch, folder: Path) -> Future[ShardRecord]: ...


class _Processes:
    def __init__(self, pool: ProcessPoolExecutor, capacity: int) -> None:
        self._pool = pool
        self.capacity = capacity

    def submit(self, batch: Batch, folder: Path) -> Future[ShardRecord]:
        if len(batch.text) >= _SMALL_BATCH_BYTES:
            # Ctrl-C is the parent's to report. A process that starts now inherits this mask.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            try:
                return self._pool.submit(build_shard, batch, folder)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        built: Future[ShardRecord] = Future()
        built.set_result(build_shard(batch, folder))
        return built


def end_with_parent(lifeline: Connection) -> None:
    """End this process when the parent lets go of the pipe, as it does even under kill -9."""

    def wait() -> None:
        with suppress(EOFError):
            lifeline.recv()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _start_worker(lifeline: Connection) -> None:
    end_with_parent(lifeline)
    keep_heap_flat()


@contextmanager
def local_builders(workers: int) -> Iterator[Builders]:
    lifeline, hold = multiprocessing.Pipe(duplex=False)
    context = multiprocessing.get_context("spawn")
    with (
        hold,
        lifeline,
        ProcessPoolExecutor(workers, context, _start_worker, (lifeline,)) as pool,
    ):
        try:
            yield _Processes(pool, workers)
        except BaseException:
            hold.close()
            raise
