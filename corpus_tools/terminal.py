"""Running a command so that every expected failure is one message and an exit status."""

import os
import re
import sys

import typer

from corpus_tools.errors import EXIT_DAMAGED, CorpusError, DamageError

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_EXIT_INTERRUPTED = 130


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a terminal cannot act on them."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def run(app: typer.Typer, *error_types: type[Exception]) -> None:
    """Run `app`. `CorpusError`, `OSError` and `error_types` print a message, not a traceback."""
    try:
        try:
            app()
        except SystemExit as stop:
            sys.stdout.flush()
            if stop.code == _EXIT_INTERRUPTED:  # Typer's silent answer to Ctrl-C.
                raise KeyboardInterrupt from None
            raise
    except KeyboardInterrupt:
        _fail("interrupted", _EXIT_INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        sys.exit(1)
    except DamageError as error:
        _fail(str(error), EXIT_DAMAGED)
    except (CorpusError, *error_types) as error:
        _fail(str(error), 1)
    except OSError as error:
        _discard_output()
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}", 1)


def _discard_output() -> None:
    """Python flushes standard output at exit, and would complain of the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, status: int) -> None:
    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(status)
