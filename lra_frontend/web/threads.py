"""The threads that answer requests, off the event loop."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Job(Generic[_Result]):
    work: Callable[[], _Result]
    outcome: asyncio.Future[_Result]

    def do(self) -> None:
        settle: Callable[[Any], None] = self.outcome.set_result
        value: object
        try:
            value = self.work()
        except BaseException as error:  # A panic in Rust is not an Exception.
            settle = self.outcome.set_exception
            value = error
        loop = self.outcome.get_loop()
        with suppress(RuntimeError):  # The loop has closed.
            loop.call_soon_threadsafe(lambda: None if self.outcome.done() else settle(value))


class Threads:
    """Jobs start in order, on the thread that rested last, whose caches are still warm.

    `ThreadPoolExecutor` takes turns among its threads and passes a result through two futures,
    which together cost about as much as counting a pair.
    """

    def __init__(self, count: int) -> None:
        self._jobs: deque[Job[Any]] = deque()
        self._resting: list[threading.Lock] = []
        self._lock = threading.Lock()
        self._closed = False
        for _ in range(count):
            threading.Thread(target=self._work, name="request", daemon=True).start()

    def submit(self, work: Callable[[], _Result]) -> Job[_Result]:
        job = Job(work, asyncio.get_running_loop().create_future())
        with self._lock:
            self._jobs.append(job)
            if self._resting:
                self._resting.pop().release()
        return job

    def withdraw(self, job: Job[Any]) -> bool:
        """Whether the job had not started. It then never will."""
        with self._lock:
            if waiting := job in self._jobs:
                self._jobs.remove(job)
        return waiting

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._resting:
                self._resting.pop().release()

    def _work(self) -> None:
        alarm = threading.Lock()
        alarm.acquire()
        while True:
            with self._lock:
                if self._closed:
                    return
                job = self._jobs.popleft() if self._jobs else None
                if job is None:
                    self._resting.append(alarm)
            if job is None:
                alarm.acquire()
            else:
                job.do()
                del job  # An idle thread must not keep a large answer alive.
