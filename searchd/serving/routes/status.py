"""`/info`, `/health` and `/metrics`, which answer even while every query thread is busy."""

from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, Field

from lra_frontend.release import release
from lra_frontend.web.app import Health, Problem
from lra_frontend.web.protocol import HEAD_BYTES
from searchd.answers.info import describe
from searchd.errors import Unavailable
from searchd.limits import stated_limits
from searchd.serving.routes.router import data_router
from searchd.serving.service import service_of

router = data_router("Status")
probe_router = APIRouter(tags=["Status"])


class ShardState(BaseModel):
    name: str
    documents: int
    words: int
    state: Literal["ready", "degraded", "unavailable"]
    replicas: int = Field(description="How many copies should be answering.")
    ready: int = Field(description="How many are.")


class Info(BaseModel):
    id: str = Field(description="Changes when the content does.")
    documents: int
    paragraphs: int
    words: int
    shards: int
    bytes: int
    thesaurus: bool
    ranking: bool = Field(description="Whether every shard has one, so that `/search` is fast.")
    ranking_bytes: int = Field(description="The part of `bytes` that it takes.")
    language: str
    stemmer: str
    lemmatiser: str
    segmenter: str
    format: int = Field(description="Format 1 has no fields, and no `match=written`.")
    format_version: int = Field(description="The same as `format`.")
    text_model: int = Field(description="The version of the rules that say what a word is.")
    fields: list[str] = Field(description="The names that `where` and `by` take.")
    tokens: int = Field(description="Those that CQL sees. 0 in an index without annotations.")
    attributes: list[str] = Field(description="What CQL can ask of a token.")
    tagger: str = Field(description="What tagged the plain text, if anything did.")
    limits: dict[str, int | float]
    shard_states: list[ShardState]
    version: str = Field(description="The release of searchd that answers.")
    client_page: str | None = Field(description="Where the `lra-client serve` that started it is.")


@router.get("/info", response_model=Info)
def info(request: Request) -> dict[str, Any]:
    """The index, the server's limits and each shard's state."""
    service = service_of(request)
    snapshot = service.versions.latest()
    manifest = snapshot.index.manifest
    states = [
        {"name": shard.name, "documents": shard.documents, "words": shard.words, **state._asdict()}
        | {"state": state.label}
        for shard, state in zip(manifest.shards, snapshot.executor.states(), strict=True)
    ]
    return describe(manifest) | {
        "limits": stated_limits(service.settings.allowance) | {"headers": HEAD_BYTES},
        "shard_states": states,
        "version": release(),
        "client_page": service.settings.client_page,
    }


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> Response:
    """Prometheus metrics."""
    return Response(request.app.state.metrics.render(), media_type="text/plain; version=0.0.4")


@probe_router.head("/health", include_in_schema=False)
@probe_router.get("/health", responses={503: {"model": Problem}})
async def health(request: Request) -> Health:
    """200 when queries are answered at full speed; 503 while a shard cannot be reached."""
    if not all(state.ready for state in service_of(request).versions.current.executor.states()):
        raise Unavailable("A shard cannot be reached.")
    return Health(status="ok")
