"""What every request passes through: the token, the body's limit, and the browser's rules."""

import asyncio
import hmac
import ipaddress
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lra_client.page.limits import BODY_BYTES, BODY_SECONDS, Refused

_OPEN_PATHS = "/", "/health", "/openapi.json"
_RULES = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    # Files are checked at every use, so that an upgrade never mixes old modules with new.
    "Cache-Control": "no-cache",
}


@dataclass(frozen=True)
class Gate:
    """ASGI middleware. `local` is for a server that only this machine can reach."""

    app: ASGIApp
    token: str | None
    local: bool

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_rules(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_RULES)
            await send(message)

        try:
            self._admit(scope["path"], Headers(scope=scope))
            body = await _read_body(Headers(scope=scope), receive)
        except Refused as refused:
            return await refused.response()(scope, receive, send_with_rules)
        # JSON is all that the routes take, whatever `curl -d` calls it.
        MutableHeaders(scope=scope)["Content-Type"] = "application/json"
        replayed: asyncio.Queue[Message] = asyncio.Queue()
        replayed.put_nowait({"type": "http.request", "body": body})
        answering = asyncio.ensure_future(self.app(scope, replayed.get, send_with_rules))
        # The next message comes when the answer is sent, or when nobody waits for it any more.
        leaving = asyncio.ensure_future(receive())
        try:
            await asyncio.wait((answering, leaving), return_when=asyncio.FIRST_COMPLETED)
            if answering.done():
                answering.result()
        finally:
            answering.cancel()
            leaving.cancel()

    def _admit(self, path: str, headers: Headers) -> None:
        if self.token is None:
            # A site that points its own name at 127.0.0.1 could otherwise read the corpus.
            if self.local and not _names_this_machine(headers.get("Host", "localhost")):
                detail = "Without a token, this server answers only as localhost or by its address."
                raise Refused(403, f"{detail} To use another name, set $LRA_PAGE_TOKEN.")
        elif path not in _OPEN_PATHS and not path.startswith("/static/"):
            scheme, _, given = headers.get("Authorization", "").partition(" ")
            right = hmac.compare_digest(given.strip().encode(), self.token.encode())
            if scheme.lower() != "bearer" or not right:
                raise Refused(401, "This server needs its token, as `Authorization: Bearer TOKEN`.")


def _names_this_machine(host: str) -> bool:
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name.lower().rstrip(".").rpartition(".")[2] == "localhost"
    return True


async def _read_body(headers: Headers, receive: Receive) -> bytes:
    body = bytearray()
    promised = int(headers.get("Content-Length", 0))
    try:
        async with asyncio.timeout(BODY_SECONDS):
            while max(promised, len(body)) <= BODY_BYTES:
                message = await receive()
                body += message.get("body", b"")
                if not message.get("more_body") and len(body) <= BODY_BYTES:
                    return bytes(body)
    except TimeoutError:
        raise Refused(408, f"The body did not arrive within {BODY_SECONDS} s.") from None
    raise Refused(413, f"The body is over the limit of {BODY_BYTES:,} bytes.", "body")
