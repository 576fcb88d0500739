"""`/passages`, `/search`, `/collocates` and `/document`."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import BaseModel, Field

from searchd.requests.ranking import Search, SearchBatch
from searchd.requests.requests import Collocates, CollocatesBatch, Passages, Text
from searchd.serving.routes.router import Noted, data_router
from searchd.serving.service import answer

router = data_router("Reading")


class Heading(BaseModel):
    id: str
    url: str
    title: str
    number: int = Field(description="The document's place in the index, from 0.")


class DocumentText(Heading):
    paragraphs: list[str]
    fields: dict[str, str] = Field({}, description="Given only when asked for.")


class Sourced(BaseModel):
    document: Heading
    paragraph: int = Field(description="The paragraph's place in its document, from 0.")
    fields: dict[str, str | list[str]] = Field({}, description="Given only when asked for.")


class Passage(Sourced):
    left: str
    match: str
    right: str
    tokens: dict[str, list[dict[str, str]]] = Field(
        {}, description="With `show`: those of `left`, `match` and `right`."
    )


class PassageListing(Noted):
    count: int = Field(description="All passages, listed or not.")
    passages: list[Passage]


class Hit(Sourced):
    score: float
    text: str = Field("", description="Left out with `text=false`, as are `highlights`.")
    highlights: list[tuple[int, int]] = Field(
        [], description="The words that matched: start and stop in `text`'s code points."
    )
    snippet: tuple[int, int] = Field((0, 0), description="A span of `text`, if asked for.")


class HitListing(Noted):
    total: int = Field(0, description="All paragraphs or documents that match. Can be left out.")
    hits: list[Hit]


class HitListingBatch(BaseModel):
    results: list[HitListing]


class Collocate(BaseModel):
    word: str
    count: int = Field(description="How often it stands in the window.")
    frequency: int = Field(description="How often it stands anywhere.")
    pmi: float
    log_dice: float
    t_score: float
    mi3: float
    log_likelihood: float = Field(description="Negative if `count` is below `expected`.")
    expected: float = Field(description="The `count` that chance would give.")


class CollocateListing(Noted):
    frequency: int = Field(description="How often the word that was asked about occurs.")
    distinct: int
    truncated: bool
    collocates: list[Collocate]


class CollocateListingBatch(BaseModel):
    results: list[CollocateListing]


@router.get("/passages", response_model=PassageListing)
async def passages(request: Request, asked: Annotated[Passages, Query()]) -> Response:
    """Passages in context, as they were written, in the order of the corpus or sorted."""
    return await answer(request, asked.answer)


@router.get("/search", response_model=HitListing)
async def search(request: Request, asked: Annotated[Search, Query()]) -> Response:
    """Paragraphs ranked by BM25."""
    return await answer(request, asked.answer)


@router.post("/search", response_model=HitListingBatch)
async def search_batch(request: Request, asked: SearchBatch) -> Response:
    """The best paragraphs for each query, in order."""
    return await answer(request, asked.answer)


@router.get("/collocates", response_model=CollocateListing)
async def collocates(request: Request, asked: Annotated[Collocates, Query()]) -> Response:
    """The words near a word, or near the passages of a pair or a query."""
    return await answer(request, asked.answer)


@router.post("/collocates", response_model=CollocateListingBatch)
async def collocates_batch(request: Request, asked: CollocatesBatch) -> Response:
    """The words near each word, pair or query, in order."""
    return await answer(request, asked.answer)


@router.get("/document", response_model=DocumentText)
async def document(request: Request, asked: Annotated[Text, Query()]) -> Response:
    """A document's text."""
    return await answer(request, asked.answer)
