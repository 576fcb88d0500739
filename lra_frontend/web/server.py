"""Starting and stopping an HTTP server."""

import errno
import ipaddress
import logging
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import uvicorn
from starlette.types import ASGIApp

from lra_frontend.web.protocol import BoundedHttp

_BACKLOG = 2048
_GRACE_SECONDS = 5
# Longer than the 60 s for which nginx keeps a connection, so that it never uses a closing one.
_KEEP_ALIVE_SECONDS = 75
_POLL_SECONDS = 1


def bind(host: str, port: int) -> socket.socket:
    """Claim the address at once. Connections are refused until the server is ready."""
    try:
        addresses = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(addresses, key=lambda found: found[0])
        with ExitStack() as on_failure:
            listener = on_failure.enter_context(socket.socket(family, kind, protocol))
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(address)
            on_failure.pop_all()
    except UnicodeError as error:
        raise OSError(f"Cannot listen on {host!r}. Choose another --host.") from error
    except OSError as error:
        remedy = "--port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "--host"
        raise OSError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another {remedy}."
        ) from error
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def on_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def warn_if_exposed(
    listener: socket.socket, token: str | None, remedy: str, log: logging.Logger
) -> None:
    if not token and not on_loopback(listener):
        log.warning(
            "listening on %s without a token. Whoever can reach this port can read the whole "
            "corpus. %s",
            listener.getsockname()[0],
            remedy,
        )


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ctrl-C and SIGTERM both end the block, which then counts as done."""
    with ExitStack() as handlers, suppress(KeyboardInterrupt):
        if threading.current_thread() is threading.main_thread():
            for stop in (signal.SIGINT, signal.SIGTERM):
                earlier = signal.signal(stop, signal.default_int_handler)
                handlers.callback(signal.signal, stop, earlier)
        yield


class Running:
    """A server on a thread, since a notebook's own has an event loop already.

    Leaving the block closes the port, and waits for the requests in flight.
    """

    def __init__(self, app: ASGIApp, listener: socket.socket, time_limit: float) -> None:
        config = uvicorn.Config(
            app,
            interface="asgi3",
            http=BoundedHttp,
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="warning",
            access_log=False,
            server_header=False,
            backlog=_BACKLOG,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=int(time_limit) + _GRACE_SECONDS,
        )
        self._server = uvicorn.Server(config)
        self._listener = listener
        self._ended = threading.Event()

    def __enter__(self) -> "Running":
        try:
            self._listener.listen(_BACKLOG)
        except OSError as error:  # Another server took the port while this one was loading.
            raise OSError(f"Cannot listen: {error.strerror}. Choose another --port.") from error
        threading.Thread(target=self._run, name="server", daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._server.should_exit = True
        self._ended.wait()

    def wait(self, must_stop: Callable[[], bool] = lambda: False) -> None:
        while not self._ended.wait(_POLL_SECONDS) and not must_stop():
            pass

    def _run(self) -> None:
        try:
            self._server.run([self._listener])
        finally:
            self._ended.set()
