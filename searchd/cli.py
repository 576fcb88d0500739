"""The `searchd` command's entry point."""

import gc
import signal


def main() -> None:
    # Importing takes long enough for a Ctrl-C to land in it. It waits for `program.run`.
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    # What is imported lasts until the exit, so looking for garbage in it only costs time.
    gc.disable()
    from searchd.commands.app import run_app

    gc.freeze()
    gc.enable()
    run_app()
