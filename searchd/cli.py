"""The `searchd` command's entry point."""

import sys

_EXIT_INTERRUPTED = 130


def main() -> None:
    try:  # Importing takes long enough for a Ctrl-C to land in it.
        from searchd.commands.app import run_app
    except KeyboardInterrupt:
        sys.exit(_EXIT_INTERRUPTED)
    run_app()
