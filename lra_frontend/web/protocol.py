"""uvicorn's fast HTTP parser, with the bound on a request's head that it lacks."""

import asyncio
import json

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

HEAD_BYTES = 80 << 10
"""The 64 KiB of the longest address that the parser takes, and 16 KiB of headers."""
# To close while the client still sends would reset the connection, and lose the refusal.
_LINGER_SECONDS = 1
_DETAIL = f"Over the headers limit: at most {HEAD_BYTES:,} bytes for the address and the headers."
_BODY = json.dumps({"detail": _DETAIL, "limit": "headers"})
_REFUSAL = (
    "HTTP/1.1 431 Request Header Fields Too Large\r\n"
    "content-type: application/json\r\n"
    f"content-length: {len(_BODY)}\r\n"
    f"connection: close\r\n\r\n{_BODY}"
).encode()


class BoundedHttp(HttpToolsProtocol):
    """Counts the bytes since the last head, piece of body or request, so trailers are bounded too.

    It overrides only the callbacks that asyncio and httptools document.
    """

    _room = HEAD_BYTES
    _refused = False

    def data_received(self, data: bytes) -> None:
        while data and not self._refused and not self.transport.is_closing():
            if not self._room:
                self._refuse()
                return
            piece = data[: self._room]
            data = data[len(piece) :]
            self._room -= len(piece)
            super().data_received(piece)

    def on_headers_complete(self) -> None:
        self._room = HEAD_BYTES
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._room = HEAD_BYTES
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._room = HEAD_BYTES
        super().on_message_complete()

    def _refuse(self) -> None:
        self._refused = True
        self.transport.write(_REFUSAL)
        asyncio.get_running_loop().call_later(_LINGER_SECONDS, self.transport.close)
