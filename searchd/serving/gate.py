"""What every request passes through: the token, admission, the body's limit, metrics and logs."""

import asyncio
import hmac
import json
import time
from collections.abc import Collection
from dataclasses import dataclass

from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from searchd import limits
from searchd.errors import BodyTooLarge, Refusal, SlowBody, Unauthorised, Unavailable
from searchd.serving.metrics import Metrics
from searchd.serving.request_log import RequestLog

_OPEN_PATHS = {"/", "/health", "/docs", "/openapi.json"}
_STATUS_PATHS = {"/info", "/metrics"}
_BODY_SECONDS = 30
_HEADERS_FOR = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


def refuse(refusal: Refusal) -> Response:
    body = json.dumps({"detail": refusal.detail, **refusal.extra})
    return Response(body, refusal.status, _HEADERS_FOR.get(refusal.status), "application/json")


@dataclass
class Gate:
    """ASGI middleware. A path is guarded unless it is listed as open, so a new route is safe."""

    app: ASGIApp
    routes: Collection[str]
    token: str | None
    most_admitted: int
    metrics: Metrics
    log: RequestLog | None
    _admitted: int = 0

    def __post_init__(self) -> None:
        self.metrics.admitted.set_function(lambda: self._admitted)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        status = 500
        started = time.perf_counter()
        path = scope["path"]

        async def send_noting_status(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
            await send(message)

        try:
            await self._pass(scope, receive, send_noting_status)
        except Refusal as refusal:
            await refuse(refusal)(scope, receive, send_noting_status)
        finally:
            seconds = time.perf_counter() - started
            self.metrics.observe(path if path in self.routes else "other", status, seconds)
            if self.log:
                self.log.add(scope, status, seconds)

    async def _pass(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"]
        is_open = path in _OPEN_PATHS or path.startswith("/static/")
        if self.token and not is_open:
            _check_token(scope, self.token)
        if is_open or path in _STATUS_PATHS:
            return await self.app(scope, receive, send)
        if self._admitted >= self.most_admitted:
            raise Unavailable("The server is busy. Try again shortly.")
        self._admitted += 1
        try:
            if scope["method"] == "POST":
                receive = await _read_body(scope, receive)
            return await self.app(scope, receive, send)
        finally:
            self._admitted -= 1


def _check_token(scope: Scope, token: str) -> None:
    scheme, _, given = dict(scope["headers"]).get(b"authorization", b"").partition(b" ")
    if scheme.lower() != b"bearer" or not hmac.compare_digest(given.strip(), token.encode()):
        raise Unauthorised("This server needs its API token, as `Authorization: Bearer TOKEN`.")


async def _read_body(scope: Scope, receive: Receive) -> Receive:
    """Read a body within its limits, and hand it on as JSON, which is all that routes take."""
    headers = dict(scope["headers"])
    body = bytearray()
    size = int(headers.get(b"content-length", 0))
    more = True
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            while more and size <= limits.BODY_BYTES:
                message = await receive()
                body += message.get("body", b"")
                size = max(size, len(body))
                more = message.get("more_body", False)
    except TimeoutError:
        raise SlowBody(f"The body did not arrive within {_BODY_SECONDS} s.") from None
    if size > limits.BODY_BYTES:
        detail = f"Over the body limit: at most {limits.BODY_BYTES:,} bytes. Split the batch."
        raise BodyTooLarge(detail, {"limit": "body"})
    scope["headers"] = [*(headers | {b"content-type": b"application/json"}).items()]
    waiting: list[Message] = [{"type": "http.request", "body": bytes(body)}]

    async def replay() -> Message:
        return waiting.pop() if waiting else await receive()

    return replay
