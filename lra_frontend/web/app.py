"""What both FastAPI applications have: a page, its files, the docs and the bodies of errors."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, Field

from lra_frontend.refusals import Refusal
from lra_frontend.release import release
from lra_frontend.web.gate import refuse

_SHARED_FILES = Path(__file__).with_name("static")

_Error = TypeVar("_Error", bound=Exception)


class Problem(BaseModel):
    detail: str = Field(description="The cause, in words.")
    limit: str | None = Field(None, description="The name of the limit that was passed.")
    position: int | None = Field(None, description="Where a syntax error is, counted from 0.")
    item: int | None = Field(None, description="Which pair or query of a batch is at fault.")


class Health(BaseModel):
    status: Literal["ok"]


class App(FastAPI):
    """`files` is the folder of the page, which starts at its `index.html`."""

    def __init__(self, title: str, summary: str, files: Path, **options: Any) -> None:
        super().__init__(
            title=title,
            summary=summary,
            version=release(),
            # FastAPI's own pages load their scripts from another host.
            docs_url=None,
            redoc_url=None,
            # Relative addresses hold behind a proxy that serves this under a path.
            servers=[{"url": "."}],
            **options,
        )
        self._files = files
        self.refuse_on(Refusal, lambda refusal: refusal)

    def refuse_on(self, kind: type[_Error], refusal_for: Callable[[_Error], Refusal]) -> None:
        async def handle(_: Request, error: Any) -> Response:
            return refuse(refusal_for(error))

        self.add_exception_handler(kind, handle)

    def add_pages(self) -> None:
        """After the routes, which are tried in order and are asked for more often."""
        self._add_page("/", self._files / "index.html")
        self._add_page("/docs", _SHARED_FILES / "docs.html")
        self.mount("/static/swagger", StaticFiles(packages=[("fastapi_swagger", "resources")]))
        self.mount("/static/shared", StaticFiles(directory=_SHARED_FILES))
        self.mount("/static", StaticFiles(directory=self._files))

    def _add_page(self, path: str, file: Path) -> None:
        async def page(_: Request) -> Response:
            return FileResponse(file)

        self.add_route(path, page, ["GET", "HEAD"], include_in_schema=False)

    def openapi(self) -> dict[str, Any]:
        """With the token, which is optional and which the gate checks before FastAPI is asked."""
        schema = super().openapi()
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        schema["security"] = [{}, {"token": []}]
        return schema
