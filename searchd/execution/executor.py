"""Running a task over shards. Here, on this machine's cores; `searchd.cluster` does it on Ray."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple, Protocol, TypeVar

from indexer.shard.reader import Shard
from lra_frontend.cores import usable_cores
from searchd.limits import Budget

Part = TypeVar("Part")
Share = Iterable[tuple[int, Shard]]
"""Some of an index's shards, with their numbers."""

Task = Callable[[Share, Budget], Part]
"""Gives one partial answer for a share. It can be pickled, and changes nothing."""

# Waking another thread costs more than it saves on a query that is done by then.
_ALONE_SECONDS = 0.001

_CORES = usable_cores()
_assistants = ThreadPoolExecutor(_CORES, "searchd-shards")


class ShardState(NamedTuple):
    """How many copies of a shard should be answering, and how many are."""

    replicas: int
    ready: int

    @property
    def label(self) -> str:
        return (
            "ready" if self.ready >= self.replicas else "degraded" if self.ready else "unavailable"
        )


class Executor(Protocol):
    def run(
        self,
        task: Task[Part],
        budget: Budget,
        shards: Sequence[int] | None = None,
        *,
        heavy: bool = False,
    ) -> list[Part]:
        """Partial answers that cover each of `shards` (by default, all) exactly once, or raise.

        `heavy` says that the task is known to be worth every core from the start.
        """

    def states(self) -> list[ShardState]:
        """The state of each shard, as last seen. Never waits."""


class LocalExecutor:
    """Threads draw shards from one queue. Kernels release the GIL, so they run side by side."""

    def __init__(self, shards: Mapping[int, Shard]) -> None:
        self._shards = shards

    def run(
        self,
        task: Task[Part],
        budget: Budget,
        shards: Sequence[int] | None = None,
        *,
        heavy: bool = False,
    ) -> list[Part]:
        waiting = list(self._shards if shards is None else shards)[::-1]
        lock = threading.Lock()
        assistants: list[Future[Part]] = []
        alone_until = 0 if heavy else time.monotonic() + _ALONE_SECONDS

        def draw(*, leading: bool) -> Share:
            while True:
                with lock:
                    if not waiting:
                        return
                    number = waiting.pop()
                if leading and not assistants and time.monotonic() > alone_until:
                    for _ in range(min(_CORES - 1, len(waiting))):
                        assistants.append(_assistants.submit(work, leading=False))
                budget.check()
                yield number, self._shards[number]

        def work(*, leading: bool) -> Part:
            try:
                return task(draw(leading=leading), budget)
            finally:
                with lock:  # After a failure the others need not go on.
                    waiting.clear()

        try:
            own = work(leading=True)
        finally:
            # One that is still queued behind other requests has drawn no shard.
            started = [assistant for assistant in assistants if not assistant.cancel()]
            if started:
                wait(started)
        return [own, *(assistant.result() for assistant in started)]

    def states(self) -> list[ShardState]:
        return [ShardState(1, 1)] * len(self._shards)
