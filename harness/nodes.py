"""A real Ray cluster on this machine: a head and worker nodes, each a process tree of its own."""

import os
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from unittest import mock

import psutil

from harness.sealed import require_sealed
from harness.servers import eventually

# Ray would replace 127.0.0.1 with the address of the route out, of which there is none.
_HOST = "127.0.0.2"
ADDRESS = f"{_HOST}:6379"
_RAY = str(Path(sys.executable).with_name("ray"))
_STARTED = "Ray runtime started"


class Nodes:
    def __init__(self, home: Path) -> None:
        self._home = home
        self._numbers = count()
        self.head: list[psutil.Popen] = []
        self.workers: list[psutil.Popen] = []

    def _start(self, *flags: str) -> psutil.Popen:
        number = next(self._numbers)
        log = self._home / f"node-{number}.log"
        first_port = 20_000 + 500 * number
        command = [
            _RAY,
            "start",
            "--block",
            "--disable-usage-stats",
            "--node-ip-address",
            _HOST,
            *flags,
        ]
        command += ["--object-store-memory", str(300 << 20), "--min-worker-port", str(first_port)]
        command += ["--max-worker-port", str(first_port + 499)]
        with log.open("w") as output:
            node = psutil.Popen(command, stdout=output, stderr=output)
        eventually(lambda: _STARTED in log.read_text() or node.poll() is not None)
        assert node.poll() is None, log.read_text()
        return node

    def fill(self, workers: int = 2) -> None:
        """Start whatever is missing."""
        if not self.head:
            flags = "--head", "--num-cpus=0", "--include-dashboard=false", "--port=6379"
            self.head.append(self._start(*flags, f"--temp-dir={self._home}"))
        while len(self.workers) < workers:
            self.workers.append(self._start(f"--address={ADDRESS}", "--num-cpus=1"))

    def kill_worker(self) -> None:
        _kill(self.workers.pop(0))

    def kill_all(self) -> None:
        for nodes in (self.head, self.workers):
            while nodes:
                _kill(nodes.pop())


def _kill(node: psutil.Popen) -> None:
    """As a power cut would: no process has time to tell another."""
    processes = [node, *node.children(recursive=True)]
    for end in (psutil.Process.suspend, psutil.Process.kill):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                end(process)
    node.wait()


@contextmanager
def ray_nodes() -> Iterator[Nodes]:
    """The settings here are those of `docs/cluster.md`, and apply to every child process."""
    require_sealed()
    with tempfile.TemporaryDirectory(prefix="ray") as name:
        # Without this file the head asks the clouds' metadata services which one it runs on.
        Path(name, "ray_bootstrap_config.yaml").write_text("{}\n")
        settings = {
            "HOME": name,
            "PYTHONUNBUFFERED": "1",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "off",
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_health_check_initial_delay_ms": "1000",
            "RAY_health_check_period_ms": "1000",
        }
        nodes = Nodes(Path(name))
        with mock.patch.dict(os.environ, settings):
            try:
                nodes.fill()
                yield nodes
            finally:
                nodes.kill_all()
