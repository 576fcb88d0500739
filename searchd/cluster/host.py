"""The actor that holds a node's shards, and the server's handle on it."""

import gc
import pickle
import threading
import time
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import ray
from ray.exceptions import ActorDiedError, RayError, RayTaskError

from indexer.folder.manifest import ShardRecord
from searchd.errors import Refusal
from searchd.execution.executor import LocalExecutor
from searchd.limits import Allowance, Budget
from searchd.requests.warm import OpenShards, compile_kernels

TICK_SECONDS = 0.25
_SILENT_SECONDS = 5
_CALL_RETRIES = 2
_ABANDONED_CALLS_KEPT = 1 << 12

# Threads of their own for the calls that manage an actor. Queued behind queries, `held` would make
# a busy node look lost, and `abandon` could never free a thread.
_MANAGING = {"watch": 2, "load": 1}


class ShardActor:
    """Keeps nothing that the index folder does not, so a restart loses nothing."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._shards = OpenShards()
        self._running: dict[int, Budget] = {}
        self._abandoned: deque[int] = deque(maxlen=_ABANDONED_CALLS_KEPT)
        compile_kernels()

    @ray.method(concurrency_group="watch")
    def held(self) -> frozenset[str]:
        return frozenset(self._shards.by_key)

    @ray.method(concurrency_group="load")
    def hold(self, records: Sequence[ShardRecord]) -> None:
        self._shards.hold(self._folder, records)
        gc.collect()  # The writer removes replaced shards only once nothing maps them.

    def run(
        self,
        call: int,
        task: bytes,
        keys: Mapping[int, str],
        allowance: Allowance,
        seconds_left: float,
        heavy: bool,
    ) -> bytes | Refusal | None:
        """The task's parts or its refusal; None if a shard is not held here.

        Task and parts travel as plain pickles. Ray would hand their arrays over read-only, for
        which kernels are compiled anew, and would pin them in its object store while they live.
        """
        held = self._shards.by_key
        if not all(key in held for key in keys.values()):
            return None
        executor = LocalExecutor({number: held[key] for number, key in keys.items()})
        budget = self._running[call] = Budget(allowance, seconds_left)
        if call in self._abandoned:
            budget.abandon()
        try:
            return pickle.dumps(executor.run(pickle.loads(task), budget, heavy=heavy))
        except Refusal as refusal:
            return refusal
        finally:
            del self._running[call]

    @ray.method(concurrency_group="watch")
    def abandon(self, call: int) -> None:
        """Ray keeps no order among an actor's threads, so this may come before the call itself."""
        self._abandoned.append(call)
        if budget := self._running.get(call):
            budget.abandon()


class Host:
    """One node's actor. A thread keeps `held` true, and brings it into line with `wanted`."""

    def __init__(self, node: str, folder: Path, threads: int) -> None:
        self.held: frozenset[str] = frozenset()
        self.wanted: Mapping[str, ShardRecord] = {}
        self.fault = ""
        self.retired = False
        # No CPU is reserved, so that builds can run on the nodes that serve.
        self.actor: Any = (
            ray.remote(concurrency_groups=_MANAGING)(ShardActor)  # type: ignore[call-overload, unused-ignore]
            .options(
                num_cpus=0,
                max_restarts=-1,
                max_task_retries=_CALL_RETRIES,
                max_concurrency=threads,
                label_selector={"ray.io/node-id": node},
            )
            .remote(folder)
        )
        threading.Thread(target=self._tend, name="searchd-host", daemon=True).start()

    def retire(self) -> None:
        self.retired = True
        self.held = frozenset()

    def _tend(self) -> None:
        ask_held = self.actor.held.options(max_task_retries=0)
        asking = None
        loading = None
        while not self.retired:
            try:
                asking = asking or ask_held.remote()
                if not ray.wait([asking], timeout=_SILENT_SECONDS)[0]:
                    self.held = frozenset()
                    continue
                answered = asking
                asking = None
                self.held = ray.get(answered)
                if loading and ray.wait([loading], timeout=0)[0]:
                    loaded = loading
                    loading = None
                    ray.get(loaded)
                    self.fault = ""
                elif not loading and self.held != (wanted := self.wanted).keys():
                    loading = self.actor.hold.remote(list(wanted.values()))
                    ray.wait([loading], timeout=TICK_SECONDS)
                    continue
            except RayTaskError as error:
                self.fault = str(error.cause)
            except ActorDiedError as error:  # For good: the node is gone, or start-up raised.
                self.fault = str(error)
                self.retire()
            except RayError:
                self.held = frozenset()
            time.sleep(TICK_SECONDS)
        self.held = frozenset()
        ray.kill(self.actor)
