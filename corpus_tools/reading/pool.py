"""Parsing pages in worker processes, in order, at the cost of one page for a crash or a hang."""

import contextlib
import fcntl
import os
import pickle
import selectors
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from corpus_tools.document import Document
from corpus_tools.errors import CorpusError
from corpus_tools.files.items import Item, Outcome, Page
from corpus_tools.reading.worker import LENGTH, frame

Key = TypeVar("Key")

_PIPE_BYTES = 1 << 20
# How far reading may run ahead of the oldest unanswered page, for each worker.
_WINDOW_ITEMS = 512
_WINDOW_BYTES = 8 << 20
_BACKLOG_PAGES = 64
_NAP_SECONDS = 0.008
"""Waking for each answer would take a worker's core and caches each time. So many small pages
outlast this, as does a pipe full of larger ones."""
# A worker that sleeps uses no processor time, so the clock has to end it: this many times later.
_CLOCK_FACTOR = 10
_POLL_SECONDS = 0.5
# Some builds of Python for macOS have no `poll`.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # NumPy would start an idle thread for each core.
    # Otherwise glibc returns each page's memory to the kernel, and faults it in for the next.
    "MALLOC_MMAP_THRESHOLD_": str(16 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; from corpus_tools.reading.worker import serve; serve()"
)


@dataclass(slots=True)
class _Slot(Generic[Key]):
    key: Key
    item: Page | list[Outcome]
    """A page until it is answered."""
    size: int = 0
    crashes: int = 0


class _Worker(Generic[Key]):
    def __init__(self) -> None:
        # A session of its own keeps Ctrl-C for the parent to handle.
        self.process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
            env=os.environ | _ENVIRONMENT,
        )
        assert self.process.stdin
        assert self.process.stdout
        self.input = self.process.stdin.fileno()
        self.output = self.process.stdout.fileno()
        os.set_blocking(self.input, False)
        self.has_large_pipes = False
        if resize := getattr(fcntl, "F_SETPIPE_SZ", None):
            with contextlib.suppress(OSError):  # Larger pipes are only faster.
                fcntl.fcntl(self.input, resize, _PIPE_BYTES)
                fcntl.fcntl(self.output, resize, _PIPE_BYTES)
                self.has_large_pipes = True
        self.backlog: deque[tuple[_Slot[Key], Page]] = deque()
        self.unsent: deque[memoryview] = deque()
        self.silent_seconds = 0.0
        self._arrived = memoryview(bytearray(_PIPE_BYTES))
        self._received = bytearray()

    @property
    def is_supplied(self) -> bool:
        """Whether it has work for a nap. More would leave one worker alone with it at the end."""
        has_its_next = len(self.backlog) - len(self.unsent) > 1
        return len(self.backlog) >= _BACKLOG_PAGES or (
            has_its_next and sum(map(len, self.unsent)) > _PIPE_BYTES
        )

    def submit(self, slot: _Slot[Key], page: Page, as_json: bool) -> None:
        self.backlog.append((slot, page))
        self.unsent.append(memoryview(frame((page, as_json))))
        self.send()

    def send(self) -> None:
        # A broken pipe means that the worker is dead, which `receive` finds out.
        with contextlib.suppress(BlockingIOError, BrokenPipeError):
            while self.unsent:
                self.unsent[0] = self.unsent[0][os.write(self.input, self.unsent[0]) :]
                if not self.unsent[0]:
                    self.unsent.popleft()

    def receive(self) -> bool:
        """Take in the answers that are ready. False if the worker is dead."""
        size = os.readv(self.output, [self._arrived])
        self._received += self._arrived[:size]
        self.silent_seconds = 0.0
        while len(self._received) >= LENGTH.size:
            end = LENGTH.size + LENGTH.unpack_from(self._received)[0]
            if len(self._received) < end:
                break
            self.backlog.popleft()[0].item = pickle.loads(self._received[LENGTH.size : end])
            del self._received[:end]
        return size > 0

    def stop(self) -> None:
        with self.process:
            self.process.kill()


class _Pool(Generic[Key]):
    def __init__(self, size: int, as_json: bool) -> None:
        self._size = size
        self._as_json = as_json
        self._workers: list[_Worker[Key]] = []

    @property
    def saturated(self) -> bool:
        return sum(worker.is_supplied for worker in self._workers) == self._size

    def submit(self, slot: _Slot[Key], page: Page) -> None:
        if len(self._workers) < self._size and all(worker.backlog for worker in self._workers):
            self._workers.append(_Worker())
        freest = min(self._workers, key=lambda worker: (worker.is_supplied, len(worker.backlog)))
        freest.submit(slot, page, self._as_json)

    def wait(self) -> None:
        """Move data in both directions, waiting a moment at most for any to be ready."""
        if self.saturated and all(worker.has_large_pipes for worker in self._workers):
            time.sleep(_NAP_SECONDS)
        selector = _Selector()
        for worker in self._workers:
            selector.register(worker.output, selectors.EVENT_READ)
            if worker.unsent:
                selector.register(worker.input, selectors.EVENT_WRITE)
        ready = {key.fd for key, _ in selector.select(_POLL_SECONDS)}
        selector.close()
        for worker in list(self._workers):
            if worker.input in ready:
                worker.send()
            if worker.output in ready and not worker.receive():
                self._bury(worker, hung=worker.process.wait() == -signal.SIGPROF)
            elif worker.backlog and not ready:
                worker.silent_seconds += _POLL_SECONDS
                if worker.silent_seconds > _CLOCK_FACTOR * worker.backlog[0][1].seconds:
                    self._bury(worker, hung=True)

    def _bury(self, worker: _Worker[Key], hung: bool) -> None:
        """Charge the page that `worker` was on, and hand its other pages on."""
        self._workers.remove(worker)
        worker.stop()
        if worker.process.returncode > 0:
            raise CorpusError(
                f"a worker process could not run (status {worker.process.returncode}). "
                "Reinstall lra-search."
            )
        if worker.backlog:
            slot, page = worker.backlog[0]
            slot.crashes += 1
            # One death may come from outside, as when memory is short.
            if hung or slot.crashes > 1:
                slot.item = [page.failure("the parser hung" if hung else "the parser crashed")]
                worker.backlog.popleft()
        for slot, page in worker.backlog:
            self.submit(slot, page)

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()


def parse_pages(
    items: Iterable[tuple[Key, Item]], workers: int, *, as_json: bool = False
) -> Generator[tuple[Key, Outcome], None, None]:
    """`items` in their order, with each page replaced by what became of it.

    With `as_json`, a page's documents are `EncodedDocument`s.
    """
    pool: _Pool[Key] = _Pool(workers, as_json)
    queue: deque[_Slot[Key]] = deque()
    queued_bytes = 0

    def drain(everything: bool) -> Iterator[tuple[Key, Outcome]]:
        nonlocal queued_bytes
        while queue:
            head = queue[0]
            if not isinstance(head.item, Page):
                queued_bytes -= queue.popleft().size
                yield from ((head.key, outcome) for outcome in head.item)
                continue
            full = len(queue) > _WINDOW_ITEMS * workers or (
                queued_bytes > _WINDOW_BYTES * workers and len(queue) >= workers
            )
            if not (everything or full or pool.saturated):
                return
            pool.wait()

    with contextlib.closing(pool):
        for key, item in items:
            if not (queue or isinstance(item, Page)):
                yield key, item
                continue
            slot = _Slot(key, item if isinstance(item, Page) else [item])
            queue.append(slot)
            if isinstance(item, Page):
                slot.size = len(item.body)
                queued_bytes += slot.size
                pool.submit(slot, item)
            # A finished document may be large, so it does not wait in the queue.
            yield from drain(everything=isinstance(item, Document))
        yield from drain(everything=True)
