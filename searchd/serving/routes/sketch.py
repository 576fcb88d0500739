"""`/sketch`."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import BaseModel, Field

from searchd.requests.sketch import Sketch
from searchd.serving.routes.router import Noted, data_router
from searchd.serving.service import answer, service_of

router = data_router("Statistics")


class RelatedWord(BaseModel):
    lemma: str
    count: int = Field(description="The passages of `cql`.")
    score: float = Field(description="logDice.")
    cql: str = Field(description="The relation's query, for this lemma alone.")


class Relation(BaseModel):
    name: str
    cql: str
    count: int = Field(description="The passages of `cql`.")
    distinct: int = Field(description="All its words, listed or not.")
    words: list[RelatedWord]


class Tag(BaseModel):
    pos: str
    frequency: int


class WordSketch(Noted):
    lemma: str
    pos: str
    frequency: int
    tags: list[Tag] = Field(description="Each part of speech that the lemma has.")
    relations: list[Relation] = Field(description="Those that have any words.")


async def _answer(request: Request, asked: Sketch) -> Response:
    if asked.grammar is None:
        asked.grammar = service_of(request).settings.grammar
    return await answer(request, asked.answer)


@router.get("/sketch", response_model=WordSketch)
async def sketch(request: Request, asked: Annotated[Sketch, Query()]) -> Response:
    """A word's modifiers, objects, subjects and so on. It needs an index with annotations."""
    return await _answer(request, asked)


@router.post("/sketch", response_model=WordSketch)
async def sketch_with_body(request: Request, asked: Sketch) -> Response:
    """The same, with room for a long `grammar`."""
    return await _answer(request, asked)
