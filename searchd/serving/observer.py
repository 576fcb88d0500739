"""Noting each request, refused ones too, in the metrics and the log."""

import time
from collections.abc import Collection
from dataclasses import dataclass

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from searchd.serving.metrics import Metrics
from searchd.serving.request_log import RequestLog


@dataclass(frozen=True)
class Observer:
    """ASGI middleware. Paths outside `routes` share one label, so that labels stay few."""

    app: ASGIApp
    routes: Collection[str]
    metrics: Metrics
    log: RequestLog | None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        status = 500
        started = time.perf_counter()
        route = scope["path"] if scope["path"] in self.routes else "other"

        async def send_noting_status(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
            await send(message)

        try:
            await self.app(scope, receive, send_noting_status)
        finally:
            seconds = time.perf_counter() - started
            self.metrics.observe(route, status, seconds)
            if self.log:
                self.log.add(scope, status, seconds)
