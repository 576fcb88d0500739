"""The FastAPI application: its routes, and the errors that are refusals."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Annotated, Any

from fastapi import Query, Request, Response
from fastapi.exceptions import RequestValidationError

from lra_client.errors import LraError, quoted
from lra_client.page import answers, extracting, questions
from lra_client.page.limits import refusal_of
from lra_client.page.questions import Json
from lra_client.page.service import Service
from lra_frontend.refusals import Refusal
from lra_frontend.web.app import App, Health, Problem

_FOR_THE_MODEL = {
    "find": (questions.FindQuestion, answers.Finds),
    "pairs": (questions.PhraseQuestion, answers.JoinedPairs),
    "relation": (questions.RelationQuestion, answers.Namings),
    "complete": (questions.CompleteQuestion, answers.Completions),
    "similarity": (questions.SimilarityQuestion, answers.Similarity),
    "explain": (questions.ExplainQuestion, answers.Explanation),
    "map": (questions.MapQuestion, answers.Mapping),
}


class _Csv(Response):
    media_type = "text/csv"


def create_app(service: Service) -> App:
    problem = {"content": {"application/json": {"schema": Problem.model_json_schema()}}}
    app = App(
        "lra-client",
        "Find, name and compare the relations between words.",
        Path(__file__).with_name("static"),
        responses={"4XX": problem, "5XX": problem},
    )

    async def ask(request: Request, question: Any) -> Json:
        return await service.ask(request, question.answer, question.where)

    async def download(request: Request, question: questions.FindQuestion) -> Response:
        headers = {"Content-Disposition": 'attachment; filename="pairs.csv"'}
        return _Csv(await service.csv(request, question), headers=headers)

    async def download_facts(request: Request, question: extracting.ExtractQuestion) -> Response:
        headers = {"Content-Disposition": 'attachment; filename="facts.csv"'}
        return _Csv(await service.facts_csv(request, question), headers=headers)

    for name, (kind, shape) in _FOR_THE_MODEL.items():
        _add_route(app, name, kind, ask, response_model=shape)
    _add_route(app, "find.csv", questions.FindQuestion, download, response_class=_Csv)
    _add_route(app, "extract.csv", extracting.ExtractQuestion, download_facts, response_class=_Csv)
    for name, reading, answer, result in (
        ("passages", questions.PassagesQuestion, service.read, answers.Passages),
        ("search", extracting.SearchQuestion, service.read, answers.Hits),
        ("extract", extracting.ExtractQuestion, service.extract, answers.Extracted),
        ("values", questions.ValuesQuestion, service.read, answers.Values),
        ("samples", questions.SamplesQuestion, service.samples, answers.Samples),
    ):
        _add_route(app, name, reading, answer, response_model=result)

    @app.get("/inventory", response_model=answers.Inventory)
    async def inventory() -> Json:
        """The named relations."""
        return service.inventory

    @app.get("/info", response_model=answers.Info)
    async def info(request: Request) -> Json:
        """The method, the corpus and the limits."""
        return await service.info(request)

    @app.head("/health", include_in_schema=False)
    @app.get("/health")
    async def health() -> Health:
        """200 while this server runs, however busy it is. /info also needs searchd."""
        return Health(status="ok")

    app.add_pages()
    app.refuse_on(LraError, refusal_of)
    app.refuse_on(RequestValidationError, _invalid)
    return app


def _add_route(
    app: App, name: str, kind: Any, answer: Callable[[Request, Any], Awaitable[Any]], **options: Any
) -> None:
    """A GET takes the question as parameters, with a list's repeated, and a POST as JSON."""
    for method, annotation in (("GET", Annotated[kind, Query()]), ("POST", kind)):

        async def route(request: Request, question: Any) -> Any:
            return await answer(request, question)

        route.__annotations__ = {"request": Request, "question": annotation}
        app.add_api_route(
            f"/{name}",
            route,
            methods=[method],
            name=name,
            description=kind.__doc__,
            response_model_exclude_unset=True,
            **options,
        )


def _invalid(error: RequestValidationError) -> Refusal:
    first = error.errors()[0]
    place = next((part for part in first["loc"][1:] if isinstance(part, str)), "body")
    return Refusal(f"{quoted(place)}: {first['msg']}.")
