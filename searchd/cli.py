"""The `searchd` command's entry point."""

import signal


def main() -> None:
    # Importing takes long enough for a Ctrl-C to land in it. It waits for `program.run`.
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    from searchd.commands.app import run_app

    run_app()
