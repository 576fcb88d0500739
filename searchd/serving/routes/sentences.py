"""`/sentences` and `/sentences/paragraphs`."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import BaseModel, Field

from searchd.requests.sentences import MatchSentences, ParagraphSentences, Sentences
from searchd.serving.routes.reading import Sourced
from searchd.serving.routes.router import data_router
from searchd.serving.service import answer

router = data_router("Reading")


class Sentence(Sourced):
    text: str
    start: int = Field(description="The number of its first word in the index, from 0.")
    words: int
    continues: bool = Field(description="Whether an overlong sentence goes on in another.")


class SentenceListing(BaseModel):
    sentences: list[Sentence]


class SentenceRun(SentenceListing):
    next: int | None = Field(description="The `start` of the next page; null at the end.")


class SentenceSample(SentenceListing):
    count: int = Field(description="All passages, drawn or not.")


class SentenceSampleBatch(BaseModel):
    results: list[SentenceSample]


class SentenceListingBatch(BaseModel):
    results: list[SentenceListing]


@router.get("/sentences", response_model=SentenceRun)
async def sentences(request: Request, asked: Annotated[Sentences, Query()]) -> Response:
    """The corpus, sentence by sentence."""
    return await answer(request, asked.answer)


@router.post("/sentences", response_model=SentenceSampleBatch)
async def sentences_of_matches(request: Request, asked: MatchSentences) -> Response:
    """For each pair or query, the sentences of a sample of its passages."""
    return await answer(request, asked.answer)


@router.post("/sentences/paragraphs", response_model=SentenceListingBatch)
async def sentences_of_paragraphs(request: Request, asked: ParagraphSentences) -> Response:
    """The sentences of each paragraph."""
    return await answer(request, asked.answer)
