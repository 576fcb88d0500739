"""Keeping the server up when the Ray head is lost.

Ray ends a process whose head has gone, and a process cannot join a second head. So the server
runs as a child of a small process that owns the socket and starts it again.
"""

import logging
import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from indexer.building.builders import end_with_parent
from indexer.errors import IndexFault
from lra_frontend.terminal.text import printable
from searchd.cluster.connection import check_reachable, connect
from searchd.cluster.host import TICK_SECONDS
from searchd.cluster.serving import Cluster
from searchd.requests.warm import compile_kernels
from searchd.serving.server import run_server, start_logging
from searchd.serving.service import Settings, Versions

_RETRY_SECONDS = 1
_HEAD_SILENT_SECONDS = 10

_log = logging.getLogger("searchd")


@dataclass(frozen=True)
class Deployment:
    address: str
    replicas: int
    folder: Path
    settings: Settings


def serve_on_ray(listener: socket.socket, deployment: Deployment) -> int:
    """Serve until SIGINT or SIGTERM. Returns an exit status, which is 1 if serving never began."""
    check_reachable(deployment.address)
    context = multiprocessing.get_context("spawn")
    stopping = False
    served = False

    def stop(*_: Any) -> None:
        nonlocal stopping
        stopping = True
        child.terminate()

    while not stopping:
        own_end, childs_end = context.Pipe()
        child = context.Process(target=_child, args=(listener, deployment, served, childs_end))
        child.start()
        childs_end.close()
        for signal_number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(signal_number, stop)
        with own_end, suppress(EOFError):
            served = own_end.recv() or served
            child.join()
        child.join()
        if not stopping:
            if not served:
                return 1
            _log.warning("Lost the Ray cluster. Queries get 503 until it is back.")
            time.sleep(_RETRY_SECONDS)
    return 0


def _child(
    listener: socket.socket, deployment: Deployment, again: bool, parent: Connection
) -> None:
    """At the first start a fault is the user's to see. After that, the cluster is waited for."""
    os.setpgid(0, 0)  # Ctrl-C reaches the parent alone, so that it arrives here once.
    end_with_parent(parent)
    start_logging()
    cluster = Cluster(deployment.folder, deployment.replicas, deployment.settings.running)
    try:
        versions = Versions(deployment.folder, cluster.executor_for)
        compile_kernels()
        if not again:
            connect(deployment.address)
            cluster.wait_until_ready()
    except IndexFault as fault:
        print(f"error: {printable(str(fault))}", file=sys.stderr)
        os._exit(1)
    parent.send(True)
    watch = _HeadWatch(cluster, deployment.address if again else None)
    threading.Thread(target=watch.follow, name="searchd-cluster", daemon=True).start()
    run_server(listener, versions, deployment.settings, watch.lost)
    os._exit(0)  # Ray's own exit handler would wait for a head that may be gone.


class _HeadWatch:
    def __init__(self, cluster: Cluster, address_to_join: str | None) -> None:
        self._cluster = cluster
        self._address = address_to_join
        self._heard: float | None = None
        self._failed = False

    def follow(self) -> None:
        try:
            while self._address and not self._reachable(self._address):
                time.sleep(_RETRY_SECONDS)
            if self._address:
                connect(self._address)
            while True:
                self._heard = time.monotonic()
                self._cluster.reconcile()
                time.sleep(TICK_SECONDS)
        except Exception as error:  # Whatever it was, a new process is the remedy.
            _log.warning("Ray: %s", error)
            self._failed = True

    def lost(self) -> bool:
        """Ray blocks, and does not raise, while its head is away."""
        silent = self._heard is not None and time.monotonic() > self._heard + _HEAD_SILENT_SECONDS
        return self._failed or silent

    @staticmethod
    def _reachable(address: str) -> bool:
        with suppress(IndexFault):
            check_reachable(address)
            return True
        return False
