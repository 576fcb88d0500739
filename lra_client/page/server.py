"""Starting and stopping the HTTP server."""

import ipaddress
import logging
import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

import uvicorn

from lra_client.errors import InputError, quoted
from lra_client.page.app import create_app
from lra_client.page.gate import Gate
from lra_client.page.keeper import Opener
from lra_client.page.limits import Allowance
from lra_client.page.service import Service
from lra_client.remote.client import Client

log = logging.getLogger(__name__)


def serve_page(
    client: Client,
    open_model: Opener,
    host: str,
    port: int,
    token: str | None,
    allowance: Allowance,
) -> None:
    """Until Ctrl-C or SIGTERM, and then until the requests in flight are answered."""
    token = _checked_token(token)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        if threading.current_thread() is threading.main_thread():
            earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, earlier)
        # The port is claimed first, since the model may take minutes to warm.
        listener = stack.enter_context(socket_at(host, port))
        service = stack.enter_context(closing(Service(client, open_model, allowance)))
        ended = stack.enter_context(running(service, listener, token))
        host, port = listener.getsockname()[:2]
        address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
        print(f"Serving the page on http://{address}", file=sys.stderr, flush=True)
        while not ended.wait(1):  # Windows delivers Ctrl-C only between waits.
            pass


@contextmanager
def running(
    service: Service, listener: socket.socket, token: str | None
) -> Iterator[threading.Event]:
    """In a thread, since a notebook's own has an event loop already. The event is its end."""
    host = listener.getsockname()[0]
    local = ipaddress.ip_address(host).is_loopback
    if not (local or token):
        log.warning(
            "listening on %s without a token. Whoever can reach this port can read the corpus, "
            "even if searchd has a token. Set $LRA_PAGE_TOKEN or give --page-token-file.",
            host,
        )
    gate = Gate(create_app(service), token, local)
    # Of uvicorn's parsers, h11 is the one that bounds the size of an address and its headers.
    config = uvicorn.Config(
        gate, interface="asgi3", http="h11", ws="none", lifespan="off", log_config=None
    )
    server = uvicorn.Server(config)
    ended = threading.Event()

    def run() -> None:
        try:
            server.run([listener])
        finally:
            ended.set()

    listener.listen()
    threading.Thread(target=run, name="lra-page-server", daemon=True).start()
    try:
        yield ended
    finally:
        server.should_exit = True
        ended.wait()


@contextmanager
def socket_at(host: str, port: int) -> Iterator[socket.socket]:
    """Bound but not listening, so connections are refused until there is something to answer."""
    if not 0 <= port < 65536:
        raise InputError(f"the port is {port}; give from 0 to 65535")
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((host, port))
        except (OSError, TypeError) as error:
            raise InputError(
                f"cannot listen on {quoted(host)}, port {port} ({error}); "
                "give another --port or --host"
            ) from error
        yield listener


def _checked_token(given: str | None) -> str | None:
    """An empty variable means no token, as Compose passes one. An empty file is a mistake."""
    token = (os.environ.get("LRA_PAGE_TOKEN", "") if given is None else given).strip()
    if given is None and not token:
        return None
    if not (token and token.isascii() and token.isprintable()):
        raise InputError("the page's token is not one line of ASCII; give a long random one")
    return token
