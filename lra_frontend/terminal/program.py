"""Running a command so that every expected failure is one message and an exit status."""

import io
import os
import signal
import sys
from collections.abc import Mapping
from typing import NoReturn

import typer

from lra_frontend.terminal.commands import as_command
from lra_frontend.terminal.text import printable

_EXIT_INTERRUPTED = 130


def new_program(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )


def run(app: typer.Typer, statuses: Mapping[type[Exception], int]) -> None:
    """`OSError` and the keys of `statuses` print a message. The first key that fits counts."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # ASCII means that no locale is set, not that the terminal can show nothing else.
        encoding = "utf-8" if sys.stdout.encoding == "ascii" else None
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        try:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
            as_command(app)()
        except SystemExit as stop:
            sys.stdout.flush()
            if stop.code == _EXIT_INTERRUPTED:  # Typer's silent answer to Ctrl-C.
                raise KeyboardInterrupt from None
            raise
    except KeyboardInterrupt:
        fail("interrupted", _EXIT_INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        sys.exit(1)
    except tuple(statuses) as error:
        fail(str(error), next(statuses[kind] for kind in statuses if isinstance(error, kind)))
    except OSError as error:
        _discard_output()
        place = f"{error.filename}: " if error.filename else ""
        fail(f"{place}{error.strerror or error}")


def fail(message: str, status: int = 1) -> NoReturn:
    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(status)


def _discard_output() -> None:
    """Python flushes standard output at exit, and would complain of the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
