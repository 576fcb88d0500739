"""Ranked search: one query, or a batch."""

from typing import Any, Self

from pydantic import Field, model_validator

from searchd import limits
from searchd.answers.ranking.hits import Showing
from searchd.answers.ranking.search import SearchOptions, search_batch, search_one
from searchd.answers.ranking.selecting import Unit
from searchd.answers.reading.fields import add_fields
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.ranked.syntax import Syntax
from searchd.requests.options import Filtered, Paged, PageLimit


class _Ranking(Paged, Filtered):
    limit: PageLimit = 10
    syntax: Syntax = Field(
        "words", description="`words` is a bag of words, and `query` has Lucene's operators."
    )
    unit: Unit = Field("paragraph", description="`document` gives each one's best paragraph only.")
    total: bool = Field(True, description="Whether to count all matches, which takes longer.")
    text: bool = Field(True, description="Whether hits have `text` and `highlights`.")
    fields: bool = Field(False, description="Give each hit the fields of its paragraph.")
    snippet: int | None = Field(
        None, ge=1, description="Give each hit the span of this many characters that matches best."
    )

    @model_validator(mode="after")
    def _snippet_needs_text(self) -> Self:
        if self.snippet and not self.text:
            raise ValueError("a snippet is a span of the text, so it cannot go with text=false")
        return self

    def _options(self, snapshot: Snapshot) -> SearchOptions:
        showing = Showing(self.text, self.snippet and min(self.snippet, limits.TEXT_CHARACTERS))
        where = self.filter(snapshot)
        return SearchOptions(self.syntax, where, self.unit, self.page, self.total, showing)


class Search(_Ranking):
    q: str = Field(
        description="Words, in any form and order, or a query.", examples=["mason stone"]
    )

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        answer = search_one(snapshot, self.q, self._options(snapshot), budget)
        if self.fields:
            add_fields(snapshot, answer["hits"], budget)
        return answer


class SearchBatch(_Ranking):
    queries: list[str] = Field(
        max_length=limits.SEARCH_BATCH, fail_fast=True, examples=[["mason stone"]]
    )

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        results = search_batch(snapshot, self.queries, self._options(snapshot), budget)
        if self.fields:
            add_fields(snapshot, [hit for result in results for hit in result["hits"]], budget)
        return {"results": results}
