"""`python -m harness.sealed COMMAND...` runs a command with no network but loopback.

The command also gets its own process ids, so that nothing it starts can outlive it.
"""

import fcntl
import os
import socket
import struct
import sys
from pathlib import Path

_UNSHARE = "unshare --map-root-user --net --pid --mount-proc --kill-child"
_SET_FLAGS = 0x8914
_UP = 0x1
_INSIDE = "--inside"


def require_sealed() -> None:
    routes = Path("/proc/net/route").read_text().splitlines()[1:]
    if routes or _INSIDE not in Path("/proc/1/cmdline").read_text():
        raise RuntimeError("Ray is started only in a sealed namespace: use `make test-cluster`.")


if __name__ == "__main__":
    command = sys.argv[1:]
    if command[0] != _INSIDE:
        again = [sys.executable, "-m", "harness.sealed", _INSIDE]
        os.execvp("unshare", [*_UNSHARE.split(), *again, *command])
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, _SET_FLAGS, struct.pack("16sH22x", b"lo", _UP))
    require_sealed()
    # As process 1, this one inherits every orphan, and must collect them.
    child = os.spawnvp(os.P_NOWAIT, command[1], command[1:])
    while (ended := os.wait())[0] != child:
        pass
    sys.exit(os.waitstatus_to_exitcode(ended[1]))
