"""What every request passes through: the token or the host, admission, and the body's limit."""

import asyncio
import hmac
import json
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass

from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lra_frontend.access import Access, host_name
from lra_frontend.refusals import BodyTooLarge, ForeignHost, Refusal, SlowBody, Unauthorised
from lra_frontend.web.queue import WorkQueue

_OPEN_PATHS = {"/", "/health", "/docs", "/openapi.json"}
_BODY_SECONDS = 30
_HEADERS_FOR = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}
# Swagger UI draws its icons from data addresses, which can load nothing and run nothing.
_POLICY = (
    b"default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    b"form-action 'self'; frame-ancestors 'none'"
)
_RULES_FOR_BROWSERS = (
    (b"content-security-policy", _POLICY),
    (b"referrer-policy", b"no-referrer"),
    (b"x-content-type-options", b"nosniff"),
    # Files are checked at every use, so that an upgrade never mixes old modules with new.
    (b"cache-control", b"no-cache"),
)


def refuse(refusal: Refusal) -> Response:
    # Escaped to ASCII, since a message may quote half of a surrogate pair.
    body = json.dumps({"detail": refusal.detail, **refusal.extra})
    return Response(body, refusal.status, _HEADERS_FOR.get(refusal.status), "application/json")


@dataclass(frozen=True)
class Gate:
    """ASGI middleware. A path is guarded unless it is listed as open, so a new route is safe."""

    app: ASGIApp
    access: Access
    on_loopback: bool
    body_bytes: int
    queue_for: Callable[[str], WorkQueue | None]
    """The queue in which a guarded path needs a place, if it does."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_rules(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_RULES_FOR_BROWSERS]
            await send(message)

        try:
            await self._pass(scope, receive, send_with_rules)
        except Refusal as refusal:
            await refuse(refusal)(scope, receive, send_with_rules)

    async def _pass(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"]
        headers = dict(scope["headers"])
        if self.on_loopback and not self.access.token:
            self._check_host(headers.get(b"host", b"localhost").decode("latin-1"))
        if path in _OPEN_PATHS or path.startswith("/static/"):
            return await self.app(scope, receive, send)
        if self.access.token:
            _check_token(headers.get(b"authorization", b""), self.access.token)
        queue = self.queue_for(path)
        with queue.place() if queue else nullcontext():
            if scope["method"] == "POST":
                body = await self._read_body(int(headers.get(b"content-length", 0)), receive)
                receive = _replaying(body, receive)
                # JSON is all that the routes take, whatever `curl -d` calls it.
                headers[b"content-type"] = b"application/json"
                scope["headers"] = list(headers.items())
            return await self.app(scope, receive, send)

    def _check_host(self, host: str) -> None:
        """A site that points its own name at 127.0.0.1 could otherwise read the corpus."""
        if not self.access.knows(host):
            raise ForeignHost(
                "Without a token, this server answers only as localhost or by its address. To use "
                f"the name {host_name(host)[:255]!r}, start it with a token or with --allow-host."
            )

    async def _read_body(self, promised: int, receive: Receive) -> bytes:
        body = bytearray()
        more = True
        try:
            async with asyncio.timeout(_BODY_SECONDS):
                while more and max(promised, len(body)) <= self.body_bytes:
                    message = await receive()
                    body += message.get("body", b"")
                    more = message.get("more_body", False)
        except TimeoutError:
            raise SlowBody(f"The body did not arrive within {_BODY_SECONDS} s.") from None
        if max(promised, len(body)) > self.body_bytes:
            detail = f"Over the body limit: at most {self.body_bytes:,} bytes. Split the batch."
            raise BodyTooLarge(detail, {"limit": "body"})
        return bytes(body)


def _check_token(authorization: bytes, token: str) -> None:
    scheme, _, given = authorization.partition(b" ")
    if scheme.lower() != b"bearer" or not hmac.compare_digest(given.strip(), token.encode()):
        raise Unauthorised("This server needs its API token, as `Authorization: Bearer TOKEN`.")


def _replaying(body: bytes, receive: Receive) -> Receive:
    waiting: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return waiting.pop() if waiting else await receive()

    return replay
