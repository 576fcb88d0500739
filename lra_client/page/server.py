"""Putting the page's server together."""

import logging
import socket
import sys
from collections.abc import Callable
from contextlib import closing

from lra_client.errors import InputError
from lra_client.page.app import create_app
from lra_client.page.limits import BODY_BYTES
from lra_client.page.model_cache import Opener
from lra_client.page.service import Service
from lra_client.page.settings import PageSettings
from lra_client.remote.client import Client
from lra_frontend.web.gate import Gate
from lra_frontend.web.server import (
    Running,
    bind,
    on_loopback,
    until_interrupted,
    url_of,
    warn_if_exposed,
)

log = logging.getLogger(__name__)


def claim_port(settings: PageSettings) -> socket.socket:
    """This comes first, since the model may take minutes to warm."""
    try:
        return bind(settings.host, settings.port)
    except OSError as error:
        raise InputError(str(error)) from error


def serve_page(
    listener: socket.socket,
    client: Client,
    open_model: Opener,
    settings: PageSettings,
    when_ready: Callable[[], None] = lambda: None,
) -> None:
    """Until Ctrl-C or SIGTERM, and then until the requests in flight are answered."""
    with (
        until_interrupted(),
        closing(Service(client, open_model, settings)) as service,
        running(service, listener) as server,
    ):
        remedy = "That holds even if searchd has a token. Set $LRA_PAGE_TOKEN or --page-token-file."
        warn_if_exposed(listener, settings.access.token, remedy, log)
        print(f"Serving the page on {url_of(listener)}", file=sys.stderr, flush=True)
        when_ready()
        server.wait()


def running(service: Service, listener: socket.socket) -> Running:
    settings = service.settings
    app = create_app(service)
    gate = Gate(app, settings.access, on_loopback(listener), BODY_BYTES, service.queue_for)
    return Running(gate, listener, settings.time_limit)
