"""The FastAPI application: routes, the web page and error bodies."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from indexer.errors import IndexFault
from searchd.asking.validation import refusal_for
from searchd.errors import Refusal
from searchd.serving.gate import refuse
from searchd.serving.metrics import Metrics
from searchd.serving.routes import pairs, reading, statistics, status, words
from searchd.serving.service import Service

_STATIC = Path(__file__).with_name("static")
_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


class _PageFiles(StaticFiles):
    """Checked for changes at every use, so that an upgrade never mixes old modules with new."""

    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        response.headers["Cache-Control"] = "no-cache"
        return response


def create_app(service: Service, metrics: Metrics) -> FastAPI:
    app = FastAPI(
        title="searchd",
        summary="Exact passage counts, phrases, concordances and ranked search over a corpus.",
        version=version("lra-search"),
        docs_url=None,
        redoc_url=None,
        # Relative addresses hold behind a proxy that serves searchd under a path.
        servers=[{"url": "."}],
    )
    app.state.service = service
    app.state.metrics = metrics
    for router in (
        pairs.router,
        status.probe_router,
        reading.router,
        words.router,
        statistics.router,
        status.router,
    ):
        app.include_router(router)
    app.mount("/static", _PageFiles(directory=_STATIC))
    _describe_token(app.openapi())

    @app.api_route("/docs", methods=["GET", "HEAD"], include_in_schema=False)
    async def docs() -> Response:
        return get_swagger_ui_html(openapi_url="openapi.json", title="searchd")

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def page() -> Response:
        return FileResponse(_STATIC / "index.html", headers=_PAGE_HEADERS)

    @app.exception_handler(Refusal)
    async def refused(_: Request, refusal: Refusal) -> Response:
        return refuse(refusal)

    @app.exception_handler(IndexFault)
    async def damaged(_: Request, fault: IndexFault) -> Response:
        return JSONResponse({"detail": str(fault)}, 500)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        return refuse(refusal_for(error.errors()))

    return app


def _describe_token(schema: dict[str, Any]) -> None:
    """The token is optional, and `Gate` checks it before FastAPI sees a request."""
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema["security"] = [{}, {"token": []}]
