"""Blocking work for requests: a few threads, a bounded queue and a time limit."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

from lra_client.page.limits import Allowance, Refused

Result = TypeVar("Result")


class Lane:
    def __init__(self, threads: int, allowance: Allowance) -> None:
        self._pool = ThreadPoolExecutor(threads, "lra-page")
        self._free = asyncio.Semaphore(threads)
        self._allowance = allowance
        self._waiting = 0

    async def run(self, work: Callable[[Event], Result]) -> Result:
        """The event that `work` is given is set once nobody waits for its result."""
        loop = asyncio.get_running_loop()
        seconds = self._allowance.seconds
        abandoned = Event()
        deadline = loop.time() + seconds
        await self._take_turn()
        running = loop.run_in_executor(self._pool, work, abandoned)
        # A thread is free when its work ends, which may be after its request has.
        running.add_done_callback(self._end_turn)
        try:
            await asyncio.wait([running], timeout=deadline - loop.time())
            if not running.done():
                detail = f"This took over the limit of {seconds:g} s. Ask for less, or try again."
                raise Refused(422, detail, "time")
            return running.result()
        finally:
            abandoned.set()

    async def _take_turn(self) -> None:
        busy = Refused(503, "The server is busy. Try again shortly.")
        if self._free.locked() and self._waiting >= self._allowance.waiting:
            raise busy
        self._waiting += 1
        try:
            async with asyncio.timeout(self._allowance.seconds / 2):
                await self._free.acquire()
        except TimeoutError:
            raise busy from None
        finally:
            self._waiting -= 1

    def _end_turn(self, running: asyncio.Future[Result]) -> None:
        self._free.release()
        running.exception()  # Otherwise asyncio logs that of abandoned work.

    def close(self) -> None:
        self._pool.shutdown(wait=False)
