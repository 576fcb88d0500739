"""A searchd of the client's own, as a child process. It is asked over HTTP like any other."""

import logging
import os
import re
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from lra_client.errors import ServerError

_READY = re.compile(r"Serving .* on (http://\S+)")
_PROGRESS = "Loading.", "Compiling"
# A usual start is over by then. One that compiles is not, and would seem to hang.
_PATIENCE_SECONDS = 8

log = logging.getLogger(__name__)


@contextmanager
def child_server(
    index: Path, token: str | None, time_limit: float, client_page: str | None = None
) -> Iterator[str]:
    """Its address, on a free port of the loopback address.

    The child ends when its standard input does, which the system sees to even after `kill -9`.
    """
    # -P keeps a folder named `searchd` in the working folder from being run instead.
    command = [sys.executable, "-P", "-m", "searchd", "serve", "--child", "--quiet", "--port=0"]
    command += [f"--index={index}", f"--timeout={time_limit}"]
    if client_page:
        command.append(f"--client-page={client_page}")
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {"LRA_TOKEN": token or "", "PYTHONIOENCODING": "utf-8"},
        encoding="utf-8",
        errors="replace",
        start_new_session=True,  # Ctrl-C is the client's to report.
    ) as child:
        assert child.stderr
        relay = threading.Thread(target=_relay, args=(child.stderr,), daemon=True)
        try:
            url = _address_in(child.stderr, index)
            relay.start()
            yield url
        finally:
            child.kill()  # It only reads, so it has nothing to finish.
            if relay.is_alive():
                relay.join()


def _address_in(lines: Iterable[str], index: Path) -> str:
    note = "Starting searchd on %s. The first start after an install compiles, and takes longer."
    reminder = threading.Timer(_PATIENCE_SECONDS, log.info, (note, index))
    reminder.start()
    said = []
    try:
        for line in lines:
            if ready := _READY.match(line):
                return ready[1]
            if not line.startswith(_PROGRESS):
                said.append(line.strip().removeprefix("error: "))
    finally:
        reminder.cancel()
    raise ServerError(f"searchd did not start: {' '.join(said) or 'it was killed'}")


def _relay(lines: Iterable[str]) -> None:
    for line in lines:
        log.info("searchd: %s", line.rstrip())
