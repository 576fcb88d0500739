import threading
from http.server import ThreadingHTTPServer

import pytest

from tests.corpus_tools.samples import read_paths


@pytest.fixture
def read(tmp_path):
    """Read `data` from a file whose name, unless given, says nothing of its format."""

    def read(data, name="input", **options):
        path = tmp_path / name
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read_paths(path, **options)

    return read


@pytest.fixture
def serve(monkeypatch):
    """Serve a request handler on loopback, and give its URL."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def serve(handler):
        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=servers[-1].serve_forever, args=(0.01,), daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()
