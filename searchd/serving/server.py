"""Putting the server together, and keeping it on the index's latest version."""

import gc
import logging
import socket
import threading
from collections.abc import Callable
from contextlib import ExitStack

from lra_frontend.web.gate import Gate
from lra_frontend.web.server import Running, on_loopback, until_interrupted, url_of, warn_if_exposed
from searchd.limits import BODY_BYTES
from searchd.requests.warm import kernels_are_ready, prepare_word_list
from searchd.serving.app import create_app
from searchd.serving.metrics import Metrics
from searchd.serving.observer import Observer
from searchd.serving.request_log import RequestLog
from searchd.serving.service import Service, Settings, Versions

_POLL_SECONDS = 1

_log = logging.getLogger("searchd")


class _Lines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        label = "WARNING: " if record.levelno >= logging.WARNING else ""
        return label + super().format(record)


def start_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines())
    _log.addHandler(handler)
    _log.setLevel(logging.INFO)


def run_server(
    listener: socket.socket,
    versions: Versions,
    settings: Settings,
    must_stop: Callable[[], bool] = lambda: False,
) -> None:
    """Serve until SIGINT, SIGTERM or `must_stop`, then finish the requests in flight."""
    service = Service(versions, settings)
    metrics = Metrics(service)
    app = create_app(service, metrics)
    gate = Gate(app, settings.access, on_loopback(listener), BODY_BYTES, service.queue_for)
    log = RequestLog() if settings.log_requests else None
    observer = Observer(gate, set(app.openapi()["paths"]), metrics, log)
    stopped = threading.Event()

    def follow_index() -> None:
        compiled = False
        while not stopped.wait(_POLL_SECONDS):
            snapshot = versions.latest(retry=True)
            # Compiling here would hold up the queries that have to compile.
            compiled = compiled or kernels_are_ready()
            if compiled:
                prepare_word_list(snapshot)

    threading.Thread(target=follow_index, name="searchd-versions", daemon=True).start()
    gc.collect()  # Frozen garbage would keep this version's shards mapped for ever.
    gc.freeze()  # Otherwise every large batch pays for a scan of all that was imported.
    with until_interrupted(), ExitStack() as stack:
        stack.callback(stopped.set)
        if log:
            stack.callback(log.close)
        server = stack.enter_context(Running(observer, listener, settings.allowance.seconds))
        remedy = "Set $LRA_TOKEN or give --token-file."
        warn_if_exposed(listener, settings.access.token, remedy, _log)
        words = versions.current.index.manifest.words
        _log.info("Serving %s words on %s", f"{words:,}", url_of(listener))
        server.wait(must_stop)
