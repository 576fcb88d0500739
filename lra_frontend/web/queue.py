"""Blocking work for requests: a few threads, a bound on those that wait, and a time limit."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from starlette.requests import Request

from lra_frontend.deadline import Deadline
from lra_frontend.refusals import Refusal, Unavailable
from lra_frontend.web.threads import Job, Threads

# Most requests are done by then, and never pay for a task that watches them.
_WATCH_AFTER_SECONDS = 0.05

_Result = TypeVar("_Result")


class WorkQueue:
    def __init__(self, running: int, waiting: int) -> None:
        self._threads = Threads(running)
        self._places = running + waiting
        self.admitted = 0

    @contextmanager
    def place(self) -> Iterator[None]:
        """The gate takes one before it reads a body, which bounds the bodies in memory."""
        if self.admitted >= self._places:
            raise Unavailable("The server is busy. Try again shortly.")
        self.admitted += 1
        try:
            yield
        finally:
            self.admitted -= 1

    async def run(
        self, request: Request, work: Callable[[], _Result], deadline: Deadline
    ) -> _Result:
        """`work` is to check `deadline`, which is abandoned once nobody waits for the result."""
        loop = asyncio.get_running_loop()
        job = self._threads.submit(work)
        watchers: list[asyncio.Task[None]] = []
        timer = loop.call_later(
            _WATCH_AFTER_SECONDS,
            lambda: watchers.append(loop.create_task(self._watch(request, job, deadline))),
        )
        try:
            return await job.outcome
        finally:
            deadline.abandon()
            timer.cancel()
            for watcher in watchers:
                watcher.cancel()

    async def _watch(self, request: Request, job: Job[Any], deadline: Deadline) -> None:
        left = await _leaves_within(request, deadline.seconds_left - deadline.seconds / 2)
        if self._threads.withdraw(job):
            busy = "The server is busy: the request waited too long for its turn."
            _refuse(job, Unavailable(busy))
        elif left or await _leaves_within(request, deadline.seconds_left):
            deadline.abandon()
        else:
            _refuse(job, deadline.refusal())

    def close(self) -> None:
        self._threads.close()


async def _leaves_within(request: Request, seconds: float) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            while (await request.receive())["type"] != "http.disconnect":
                pass
        return True
    return False


def _refuse(job: Job[Any], refusal: Refusal) -> None:
    if not job.outcome.done():
        job.outcome.set_exception(refusal)
