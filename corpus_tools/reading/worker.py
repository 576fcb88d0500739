"""The program of a worker process: pages in on standard input, answers out on standard output.

It ends with its input, and so with its parent, however that dies.
"""

import contextlib
import gc
import os
import pickle
import resource
import signal
import struct
import sys

from corpus_tools import limits
from corpus_tools.reading.encoded import encoded

LENGTH = struct.Struct("<Q")
"""Goes before each pickled message."""
_OBJECTS_A_COLLECTION = 50_000
"""A PDF file's lines are many and form no cycles, so Python's default of 700 only costs time."""


def frame(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(data)) + data


def serve() -> None:
    pages = sys.stdin.buffer
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    for number in (signal.SIGPIPE, signal.SIGPROF):
        signal.signal(number, signal.SIG_DFL)
    _lower_limit(resource.RLIMIT_CORE, 0)
    _lower_limit(resource.RLIMIT_DATA, limits.WORKER_MEMORY_BYTES)
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    while len(prefix := pages.read(LENGTH.size)) == LENGTH.size:
        (size,) = LENGTH.unpack(prefix)
        if len(data := pages.read(size)) < size:
            return
        page, as_json = pickle.loads(data)
        # The signal's default action ends the process even inside native code, and processor
        # time, unlike the clock, does not depend on how busy the machine is.
        signal.setitimer(signal.ITIMER_PROF, page.seconds)
        outcomes = page.outcomes()
        answers.write(frame([*map(encoded, outcomes)] if as_json else outcomes))
        answers.flush()


def _lower_limit(kind: int, most: int) -> None:
    """macOS and some sandboxes refuse. Pages are then parsed without the limit."""
    with contextlib.suppress(ValueError, OSError):
        soft, hard = resource.getrlimit(kind)
        if soft == resource.RLIM_INFINITY or soft > most:
            resource.setrlimit(kind, (most, hard))
