"""The FastAPI application: the routes, the page's files and the bodies of errors."""

import logging
from collections.abc import Awaitable, Callable
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from lra_client.errors import LraError, quoted
from lra_client.page import answers, questions
from lra_client.page.limits import Refused, refusal_of
from lra_client.page.questions import Json
from lra_client.page.service import Service

_STATIC = Path(__file__).with_name("static")
_FOR_THE_MODEL = {
    "find": (questions.FindQuestion, answers.Finds),
    "relation": (questions.RelationQuestion, answers.Namings),
    "complete": (questions.CompleteQuestion, answers.Completions),
    "similarity": (questions.SimilarityQuestion, answers.Similarity),
    "explain": (questions.ExplainQuestion, answers.Explanation),
    "map": (questions.MapQuestion, answers.Mapping),
}

log = logging.getLogger(__name__)


class _Csv(Response):
    media_type = "text/csv"


def create_app(service: Service) -> FastAPI:
    problem = {"content": {"application/json": {"schema": answers.Problem.model_json_schema()}}}
    app = FastAPI(
        title="lra-client",
        summary="Find, name and compare the relations between words.",
        version=version("lra-search"),
        # FastAPI's own pages for the schema load scripts from another host.
        docs_url=None,
        redoc_url=None,
        servers=[{"url": "."}],
        responses={"4XX": problem, "5XX": problem},
    )

    async def download(question: questions.FindQuestion) -> Response:
        headers = {"Content-Disposition": 'attachment; filename="pairs.csv"'}
        return _Csv(await service.csv(question), headers=headers)

    for name, (kind, shape) in _FOR_THE_MODEL.items():
        _add_route(app, name, kind, lambda one: service.ask(one.answer), response_model=shape)
    _add_route(app, "find.csv", questions.FindQuestion, download, response_class=_Csv)
    kind = questions.PassagesQuestion
    shape = answers.Passages
    _add_route(app, "passages", kind, service.passages, response_model=shape)

    @app.get("/inventory", response_model=answers.Inventory)
    async def inventory() -> Json:
        """The named relations."""
        return service.inventory

    @app.get("/info", response_model=answers.Info)
    async def info() -> Json:
        """The method, the corpus and the limits."""
        return await service.info()

    @app.head("/health", include_in_schema=False)
    @app.get("/health")
    async def health() -> answers.Health:
        """200 while this server runs, however busy it is. /info also needs searchd."""
        return answers.Health(status="ok")

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def page() -> Response:
        return FileResponse(_STATIC / "index.html")

    app.mount("/static", StaticFiles(directory=_STATIC))
    for error in (Refused, LraError, RequestValidationError):
        app.add_exception_handler(error, _refuse)
    schema = app.openapi()
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema["security"] = [{}, {"token": []}]
    return app


def _add_route(
    app: FastAPI, name: str, kind: Any, answer: Callable[[Any], Awaitable[Any]], **options: Any
) -> None:
    """A GET takes the question as parameters, with a list's repeated, and a POST as JSON."""
    for method, annotation in (("GET", Annotated[kind, Query()]), ("POST", kind)):

        async def route(question: Any) -> Any:
            return await answer(question)

        route.__annotations__ = {"question": annotation}
        app.add_api_route(
            f"/{name}",
            route,
            methods=[method],
            name=name,
            description=kind.__doc__,
            response_model_exclude_unset=True,
            **options,
        )


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        place = next((part for part in first["loc"][1:] if isinstance(part, str)), "body")
        return Refused(422, f"{quoted(place)}: {first['msg']}.").response()
    refused = refusal_of(error) if isinstance(error, LraError) else error
    assert isinstance(refused, Refused)
    if refused.status == 502:
        log.warning("%s", error)
    return refused.response()
