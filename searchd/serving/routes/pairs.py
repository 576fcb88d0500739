"""`/count` and `/phrases`, for pairs and queries."""

from typing import Annotated, Literal

from fastapi import Query, Request, Response
from pydantic import BaseModel, Field

from searchd.requests.requests import Count, CountBatch, Phrases, PhrasesBatch
from searchd.serving.routes.router import Noted, Parted, Spread, data_router
from searchd.serving.service import answer

router = data_router("Counts")


class Counted(BaseModel):
    count: int
    a_first: int = Field(description="For a query, the same as `count`.")
    b_first: int


class Form(BaseModel):
    word: str
    count: int


class NotedCount(Noted, Counted):
    forms: list[Form] = Field([], description="With `forms`, for one word: the commonest first.")


class CountedBatch(BaseModel):
    results: list[Counted]


class Phrase(BaseModel):
    text: str = Field(description="The normalised words.")
    between: list[str] = Field(description="For a query, all but the first and the last word.")
    order: Literal["ab", "ba"]
    count: int


class PhraseListing(BaseModel):
    count: int = Field(description="All passages, listed or not.")
    distinct: int = Field(description="All different phrases, listed or not.")
    truncated: bool = Field(description="Whether fewer than `distinct` are listed.")
    phrases: list[Phrase]


class WrittenPhrase(Spread, Phrase):
    written: str = Field("", description="Its commonest spelling. Absent on an index of format 1.")


class NotedListing(Noted, Parted, PhraseListing):
    phrases: list[WrittenPhrase]  # type: ignore[assignment]


class PhraseListingBatch(BaseModel):
    results: list[PhraseListing]


@router.get("/count", response_model=NotedCount)
async def count(request: Request, asked: Annotated[Count, Query()]) -> Response:
    """The exact number of passages."""
    return await answer(request, asked.answer)


@router.post("/count", response_model=CountedBatch)
async def count_batch(request: Request, asked: CountBatch) -> Response:
    """The exact number of passages of each pair or query, in order."""
    return await answer(request, asked.answer)


@router.get("/phrases", response_model=NotedListing)
async def phrases(request: Request, asked: Annotated[Phrases, Query()]) -> Response:
    """The different phrases among the passages: most frequent first, ties by text."""
    return await answer(request, asked.answer)


@router.post("/phrases", response_model=PhraseListingBatch)
async def phrases_batch(request: Request, asked: PhrasesBatch) -> Response:
    """The phrases of each pair or query, in order. `limit` and `offset` apply to each."""
    return await answer(request, asked.answer)
