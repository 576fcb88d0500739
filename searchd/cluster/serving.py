"""Answering from shards that are spread over Ray's nodes."""

import logging
import pickle
import threading
import time
import weakref
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from indexer.errors import IndexFault
from indexer.folder.index import Index
from searchd.cluster.connection import working_nodes
from searchd.cluster.host import TICK_SECONDS, Host
from searchd.cluster.placement import Placement, place
from searchd.errors import Refusal, Unavailable
from searchd.execution.executor import Part, ShardState, Task
from searchd.limits import Budget

_POLL_SECONDS = 0.05
_NO_NODE_SECONDS = 60
_NEW_VERSION_SECONDS = 10

_log = logging.getLogger("searchd")
_calls = count()


class Cluster:
    """A host on each of Ray's working nodes, holding the shards of every version still in use."""

    def __init__(self, folder: Path, replicas: int, running: int) -> None:
        self.replicas = replicas
        self._folder = folder.absolute()
        self._threads = 2 * running  # Room for abandoned calls that have not yet stopped.
        self.hosts: dict[str, Host] = {}
        self._placement: Placement = {}
        self._in_use: list[weakref.ref[RayExecutor]] = []
        self._newest: RayExecutor | None = None
        self._lock = threading.Lock()

    def executor_for(self, index: Index) -> "RayExecutor":
        """A later version is given out only once it can answer; until then it goes on loading."""
        first = self._newest is None
        executor = RayExecutor(self, index)
        with self._lock:
            self._in_use.append(weakref.ref(executor))
            self._newest = executor
        deadline = time.monotonic() + _NEW_VERSION_SECONDS
        while not first and not all(state.ready for state in executor.states()):
            if time.monotonic() > deadline:
                raise Unavailable("The nodes have not opened the new shards yet.")
            time.sleep(_POLL_SECONDS)
        return executor

    def reconcile(self) -> None:
        """Follow Ray's list of nodes, and tell each host what to hold."""
        nodes = working_nodes()
        for node, host in self.hosts.items():
            if node not in nodes:
                _log.warning("Ray node %s is gone; its shards move to the others.", node[:8])
                host.retire()
            elif host.retired:
                _log.warning("The actor on Ray node %s failed: %s", node[:8], host.fault)
        hosts = {node: host for node, host in self.hosts.items() if not host.retired}
        self.hosts = {n: hosts.get(n) or Host(n, self._folder, self._threads) for n in nodes}
        with self._lock:
            executors = [executor for used in self._in_use if (executor := used())]
            self._in_use = [*map(weakref.ref, executors)]
        records = {shard.key: shard for executor in executors for shard in executor.shards}
        self._placement = place(records, nodes, self.replicas, self._placement)
        moving = {
            key
            for key, placed in self._placement.items()
            if any(key not in self.hosts[node].held for node in placed)
        }
        for node, host in self.hosts.items():
            host.wanted = {
                key: record
                for key, record in records.items()
                if node in self._placement[key] or (key in moving and key in host.held)
            }

    def wait_until_ready(self) -> None:
        started = time.monotonic()
        while True:
            if fault := next((host.fault for host in self.hosts.values() if host.fault), None):
                raise IndexFault(
                    f"A Ray node cannot serve {self._folder}: {fault}\nEvery node needs this "
                    "release installed, and the index at the same path."
                )
            self.reconcile()
            if self.hosts and all(h.held == h.wanted.keys() for h in self.hosts.values()):
                break
            if not self.hosts and time.monotonic() > started + _NO_NODE_SECONDS:
                raise IndexFault("No Ray node offers a CPU. Add one with `ray start --address`.")
            time.sleep(TICK_SECONDS)
        if len(self.hosts) < self.replicas:
            _log.warning(
                "%d replicas need as many nodes; there are %d.", self.replicas, len(self.hosts)
            )


class RayExecutor:
    """The `Executor` of one index version. A shard's part comes from exactly one of its copies."""

    def __init__(self, cluster: Cluster, index: Index) -> None:
        self._cluster = cluster
        self.shards = index.manifest.shards

    def states(self) -> list[ShardState]:
        copies = Counter(key for host in self._cluster.hosts.values() for key in host.held)
        return [ShardState(self._cluster.replicas, copies[shard.key]) for shard in self.shards]

    def _route(self, numbers: Iterable[int], failed: set[Host]) -> dict[Host, dict[int, str]]:
        hosts = [host for host in self._cluster.hosts.values() if host not in failed]
        turn = next(_calls) % (len(hosts) or 1)
        shares: dict[Host, dict[int, str]] = {host: {} for host in hosts[turn:] + hosts[:turn]}
        for number in numbers:
            key = self.shards[number].key
            holders = [share for host, share in shares.items() if key in host.held]
            if not holders:
                raise Unavailable(f"Shard {number} cannot be reached. Try again shortly.")
            min(holders, key=len)[number] = key
        return {host: share for host, share in shares.items() if share}

    def run(
        self,
        task: Task[Part],
        budget: Budget,
        shards: Sequence[int] | None = None,
        *,
        heavy: bool = False,
    ) -> list[Part]:
        unsent = list(range(len(self.shards)) if shards is None else shards)
        sent: dict[Any, tuple[Host, int, dict[int, str]]] = {}
        parts: list[Part] = []
        failed: set[Host] = set()
        packed = pickle.dumps(task)
        try:
            while unsent or sent:
                for host, keys in self._route(unsent, failed).items():
                    call = next(_calls)
                    time_left = (budget.allowance, budget.seconds_left)
                    sent[host.actor.run.remote(call, packed, keys, *time_left, heavy)] = (
                        host,
                        call,
                        keys,
                    )
                unsent = []
                ready, _ = ray.wait(list(sent), timeout=_POLL_SECONDS)
                for pending, (host, call, keys) in list(sent.items()):
                    if pending in ready or not host.held:
                        del sent[pending]
                        if answer := _answer(pending) if pending in ready else None:
                            parts += pickle.loads(answer)
                        else:
                            host.actor.abandon.remote(call)
                            failed.add(host)
                            unsent += keys
                budget.check()
        finally:
            for host, call, _ in sent.values():
                host.actor.abandon.remote(call)
        return parts


def _answer(call: Any) -> Any:
    """A finished call's parts, or None if its host failed it."""
    try:
        answer = ray.get(call)
    except RayTaskError:
        raise
    except RayError:
        return None
    if isinstance(answer, Refusal):
        raise answer
    return answer
