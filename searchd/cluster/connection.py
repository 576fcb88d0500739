"""Joining a Ray cluster that is already running. We never start one."""

import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import ray

from indexer.errors import IndexFault

_CONNECT_SECONDS = 5


def check_reachable(address: str) -> None:
    """Fail at once where Ray would go on trying for minutes."""
    if address == "auto":
        return
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 0xFFFF:
        raise IndexFault(f"--ray takes the head's HOST:PORT, or auto, and not {address!r}.")
    try:
        socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS).close()
    except OSError as error:
        raise IndexFault(
            f"No Ray head answers at {address} ({error}). `ray start --head` starts one."
        ) from error


def connect(address: str) -> None:
    check_reachable(address)
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    try:
        ray.init(address, logging_level=logging.ERROR, log_to_driver=False)
    except Exception as error:  # Ray raises a different type for each way to fail.
        raise IndexFault(
            f"Cannot join the Ray cluster at {address}: {error} This machine must be one of its "
            f"nodes: ray start --address {address} --num-cpus 0"
        ) from error


@contextmanager
def connected(address: str) -> Iterator[None]:
    """Leaving also ends every task that is still running."""
    connect(address)
    try:
        yield
    finally:
        ray.shutdown()


def working_nodes() -> list[str]:
    """The live nodes that offer a CPU. One started with --num-cpus 0 is given no work."""
    nodes = ray.nodes()
    return sorted(
        node["NodeID"] for node in nodes if node["Alive"] and node["Resources"].get("CPU")
    )
