"""Requests for whole sentences."""

from typing import Annotated, Any

from pydantic import Field

from searchd import limits
from searchd.answers.reading.sentences import (
    sentences_in_order,
    sentences_of_matches,
    sentences_of_paragraphs,
)
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit
from searchd.requests.options import Filtered, Many

_Number = Annotated[int, Field(ge=0)]


class Sentences(Filtered):
    start: int = Field(0, ge=0, description="The number of a word in the index, such as a `next`.")
    words: int = Field(
        10_000, ge=1, le=limits.LISTING, description="Stop once so many words are listed."
    )

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        return sentences_in_order(snapshot, self.start, self.words, self.filter(snapshot), budget)


class MatchSentences(Many):
    limit: int = Field(20, ge=0, le=limits.PAGE, description="Passages to draw for each item.")

    def _check_subject(self) -> None:
        if self.cql is not None:
            raise ValueError("for the sentences of cql, ask /passages with context=sentence")
        super()._check_subject()

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        drawn = self.limit * len(self.pairs or self.queries or ())
        check_limit("batch", drawn, limits.SAMPLE, "for the items times `limit`")
        return sentences_of_matches(snapshot, self.select(snapshot, budget), self.limit, budget)


class ParagraphSentences(Filtered):
    paragraphs: list[tuple[_Number, _Number]] = Field(
        max_length=limits.PAGE,
        fail_fast=True,
        description="Each is a document's `number` and a `paragraph`, as in a hit of `/search`.",
        examples=[[[0, 0]]],
    )

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        return sentences_of_paragraphs(snapshot, self.paragraphs, self.filter(snapshot), budget)
