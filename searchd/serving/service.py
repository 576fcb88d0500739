"""The running server's state: the index version it answers from, and its queue of queries."""

import gc
import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import orjson
from fastapi import Request, Response

from indexer.errors import IndexFault
from indexer.folder.index import Index
from indexer.folder.manifest import MANIFEST_FILE
from lra_frontend.access import Access
from lra_frontend.web.queue import WorkQueue
from searchd.errors import Unavailable
from searchd.execution.executor import Executor
from searchd.execution.snapshot import Snapshot
from searchd.limits import Allowance, Budget

Work = Callable[[Snapshot, Budget], Any]
"""Gives what orjson can write, or a memoryview of finished JSON."""

_STATUS_PATHS = {"/info", "/metrics"}

_log = logging.getLogger("searchd")


class Versions:
    """Follows the index folder's manifest. Requests in flight keep their own snapshot alive."""

    def __init__(self, folder: Path, executor_for: Callable[[Index], Executor]) -> None:
        self._folder = folder
        self._executor_for = executor_for
        self._manifest = folder / MANIFEST_FILE
        self._loading = threading.Lock()
        self._complaint = ""
        self._tried = self._loaded = self._stamp()
        self.current = self._open()

    def _stamp(self) -> tuple[int, int, int] | None:
        try:
            status = self._manifest.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    def _open(self) -> Snapshot:
        index = Index.open(self._folder)
        snapshot = Snapshot(index, self._executor_for(index))
        if snapshot.stored_thesaurus:  # It builds its tables on first use.
            snapshot.stored_thesaurus.similar(["warmings"], 1)
        return snapshot

    def latest(self, *, retry: bool = False) -> Snapshot:
        """Load a new version if there is one. Only with `retry`, one that failed to load before."""
        stamp = self._stamp()
        if stamp != (self._loaded if retry else self._tried) and self._loading.acquire(False):
            try:
                self._tried = stamp
                self.current = self._open()
                self._loaded = stamp
                self._complaint = ""
                gc.collect()  # The writer removes replaced files only once nothing maps them.
                _log.info("Now answering from index %s", self.current.index.manifest.id)
            except (IndexFault, OSError, Unavailable) as error:
                if str(error) != self._complaint:
                    _log.warning("Still answering from the earlier index. %s", error)
                self._complaint = str(error)
            finally:
                self._loading.release()
        return self.current


@dataclass(frozen=True)
class Settings:
    allowance: Allowance
    access: Access
    running: int
    waiting: int
    log_requests: bool
    client_page: str | None = None
    """The address of `lra-client serve`, for the page to link to."""
    grammar: str | None = None
    """That of word sketches, in place of the built-in one."""


class Service:
    def __init__(self, versions: Versions, settings: Settings) -> None:
        self.versions = versions
        self.settings = settings
        self.queue = WorkQueue(settings.running, settings.waiting)

    def queue_for(self, path: str) -> WorkQueue | None:
        return None if path in _STATUS_PATHS else self.queue

    def respond(self, work: Work, budget: Budget) -> Response:
        budget.check()
        snapshot = self.versions.latest()
        answer = work(snapshot, budget)
        return Response(
            answer if isinstance(answer, memoryview) else orjson.dumps(answer),
            headers={"X-Index-Id": snapshot.index.manifest.id},
            media_type="application/json",
        )


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def answer(request: Request, work: Work) -> Response:
    """Do a route's work off the event loop, on one index version, until the client leaves."""
    service = service_of(request)
    budget = Budget(service.settings.allowance)
    return await service.queue.run(request, partial(service.respond, work, budget), budget)
