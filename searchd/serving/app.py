"""The FastAPI application: its routes, and the errors that are refusals."""

from pathlib import Path

from fastapi.exceptions import RequestValidationError

from indexer.errors import IndexFault
from lra_frontend.web.app import App
from searchd.errors import DamagedIndex
from searchd.requests.validation import refusal_for
from searchd.serving.metrics import Metrics
from searchd.serving.routes import pairs, reading, sentences, sketch, statistics, status, words
from searchd.serving.service import Service


def create_app(service: Service, metrics: Metrics) -> App:
    app = App(
        "searchd",
        "Exact passage counts, phrases, concordances and ranked search over a corpus.",
        Path(__file__).with_name("static"),
    )
    app.state.service = service
    app.state.metrics = metrics
    for router in (
        pairs.router,
        status.probe_router,
        reading.router,
        sentences.router,
        words.router,
        statistics.router,
        sketch.router,
        status.router,
    ):
        app.include_router(router)
    app.add_pages()
    app.refuse_on(IndexFault, lambda fault: DamagedIndex(str(fault)))
    app.refuse_on(RequestValidationError, lambda error: refusal_for(error.errors()))
    return app
