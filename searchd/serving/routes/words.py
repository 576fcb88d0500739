"""`/similar`, `/arithmetic` and `/vectors`."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import BaseModel, Field

from searchd.requests.thesaurus import Similar, SimilarBatch, SumBatch, VectorBatch
from searchd.serving.routes.router import data_router
from searchd.serving.service import answer

router = data_router("Words")


class SimilarWord(BaseModel):
    word: str
    score: float = Field(description="The cosine of the two words' vectors.")
    name: bool = Field(False, description="Given only for a name, such as Mason beside mason.")


class SimilarListing(BaseModel):
    similar: list[SimilarWord]


class SimilarListingBatch(BaseModel):
    results: list[SimilarListing]


class VectorListing(BaseModel):
    spaces: dict[str, int] = Field(description="Each space's dimensions, in the vectors' order.")
    singular_values: dict[str, list[float]] = Field(
        description="Of each space but polarity. Coordinates are scaled by their fourth roots."
    )
    vectors: list[str | None] = Field(
        description="Base64 of little-endian float16: the spaces side by side, each of length "
        "one but polarity, which is shorter. Null for an unknown word."
    )


@router.get("/similar", response_model=SimilarListing)
async def similar(request: Request, asked: Annotated[Similar, Query()]) -> Response:
    """The words most like a word, one for each other stem. None if the word is unknown."""
    return await answer(request, asked.answer)


@router.post("/similar", response_model=SimilarListingBatch)
async def similar_batch(request: Request, asked: SimilarBatch) -> Response:
    """The words most like each word, in order."""
    return await answer(request, asked.answer)


@router.post("/arithmetic", response_model=SimilarListingBatch)
async def arithmetic(request: Request, asked: SumBatch) -> Response:
    """The word forms nearest each sum of vectors, such as walked + swim - walk, in order."""
    return await answer(request, asked.answer)


@router.post("/vectors", response_model=VectorListing)
async def vectors(request: Request, asked: VectorBatch) -> Response:
    """Each word's vector, in order."""
    return await answer(request, asked.answer)
