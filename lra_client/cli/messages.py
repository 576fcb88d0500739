"""The library's warnings and progress, on standard error."""

import logging
import sys
from typing import TYPE_CHECKING

from lra_frontend.terminal.text import one_line

if TYPE_CHECKING:
    from rich.progress import Progress


class Messages(logging.Handler):
    """A record with `progress`, steps done and in all, is a bar on a terminal and else one line."""

    _bar: "Progress | None" = None

    def emit(self, record: logging.LogRecord) -> None:
        text = one_line(record.getMessage())
        done, total = getattr(record, "progress", (0, 0))
        if total and sys.stderr.isatty():
            self._draw(text, done, total)
        elif not done:
            print("warning: " * (record.levelno >= logging.WARNING) + text, file=sys.stderr)

    def _draw(self, text: str, done: int, total: int) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        if self._bar is None:
            columns = (
                TextColumn("{task.description}", markup=False),
                BarColumn(),
                TimeElapsedColumn(),
            )
            self._bar = Progress(*columns, console=Console(stderr=True), redirect_stdout=False)
            self._bar.add_task(text, total=total)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done)
        if done == total:
            self.end_bar()

    def end_bar(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None
