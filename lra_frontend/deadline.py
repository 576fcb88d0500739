"""How work learns that nobody waits for it any more."""

import time

from lra_frontend.refusals import Refusal, over_limit


class Deadline:
    """Work calls `check` between short steps. `flag` is the one that sets the time limit."""

    def __init__(self, seconds: float, flag: str, seconds_left: float | None = None) -> None:
        self.seconds = seconds
        self._flag = flag
        self._end = time.monotonic() + (seconds if seconds_left is None else seconds_left)
        self._abandoned = False

    @property
    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    def abandon(self) -> None:
        self._abandoned = True

    def check(self) -> None:
        if self._abandoned:
            raise Refusal("The request was abandoned.")
        if self.seconds_left < 0:
            raise self.refusal()

    def refusal(self) -> Refusal:
        return over_limit(
            "time",
            f"the query takes more than {self.seconds:g} s. Ask for less at once, or start the "
            f"server with a larger {self._flag}.",
        )
