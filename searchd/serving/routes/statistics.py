"""`/frequency`, `/dispersion` and `/keywords`."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import BaseModel, Field

from searchd.requests.statistics import Frequency, Keywords, KeywordsAgainstList, Plot
from searchd.serving.routes.reading import Heading
from searchd.serving.routes.router import Noted, Parted, Spread, data_router
from searchd.serving.service import answer

router = data_router("Statistics")


class Rate(BaseModel):
    count: int = Field(description="Passages.")
    documents: int = Field(description="Documents with at least one passage.")
    words: int = Field(description="The size of the text that was searched.")
    per_million: float = Field(description="Passages for each million of `words`.")
    per_million_low: float = Field(description="Where its 95% confidence interval starts.")
    per_million_high: float


class Group(Rate):
    value: str = Field(description="Empty for the documents that lack the field.")


class Dispersed(Spread, Parted):
    pass


class Breakdown(Noted, Dispersed, Rate):
    across_groups: Dispersed = Field(
        Dispersed.model_construct(), description="With the groups as the parts."
    )
    distinct: int = Field(description="All groups, listed or not.")
    truncated: bool
    groups: list[Group]


class PlottedDocument(BaseModel):
    document: Heading
    count: int
    words: int
    bins: list[int]


class Plotted(Noted, Dispersed):
    count: int
    words: int = Field(description="The size of the text that was searched.")
    bins: list[int] = Field(description="The passages that start in each equal slice of it.")
    documents: list[PlottedDocument] = Field(description="Those with the most passages first.")


class Keyword(Spread):
    word: str
    count: int = Field(description="In the documents that `where` chooses.")
    other_count: int = Field(description="In the reference.")
    score: float
    log_ratio: float = Field(description="Each 1 is a doubling of the rate.")


class KeywordListing(Noted, Parted):
    words: int = Field(description="The size of the documents that `where` chooses.")
    other_words: int
    distinct: int = Field(description="All keywords, listed or not.")
    truncated: bool
    keywords: list[Keyword]


@router.get("/frequency", response_model=Breakdown)
async def frequency(request: Request, asked: Annotated[Frequency, Query()]) -> Response:
    """A count for each million words and in documents, in all and for each value of a field."""
    return await answer(request, asked.answer)


@router.get("/dispersion", response_model=Plotted)
async def dispersion(request: Request, asked: Annotated[Plot, Query()]) -> Response:
    """Where the passages fall, in all the text and in single documents."""
    return await answer(request, asked.answer)


@router.get("/keywords", response_model=KeywordListing)
async def keywords(request: Request, asked: Annotated[Keywords, Query()]) -> Response:
    """The words that mark some documents off from the rest or from a reference, best first."""
    return await answer(request, asked.answer)


@router.post("/keywords", response_model=KeywordListing)
async def keywords_against_list(request: Request, asked: KeywordsAgainstList) -> Response:
    """The same, where the reference may be a frequency list."""
    return await answer(request, asked.answer)
