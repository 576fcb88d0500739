"""Requests that the thesaurus answers."""

from base64 import b64encode
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from indexer.thesaurus import Neighbour
from searchd import limits
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.requests.options import Asked

_WORDS_BETWEEN_CHECKS = 1_024
_SUMS_BETWEEN_CHECKS = 32

Word = Annotated[str, Field(max_length=limits.QUERY_LENGTH, examples=["quart"])]
Limit = Annotated[int, Field(ge=0, le=limits.SIMILAR, description="How many words to list.")]


class Similar(Asked):
    word: Word
    limit: Limit = 10

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        return _listing(snapshot.thesaurus.similar([self.word], self.limit)[0])


class _Words(Asked):
    words: list[Word] = Field(max_length=limits.WORD_BATCH, fail_fast=True)

    def _runs(self, budget: Budget) -> Iterator[list[str]]:
        for start in range(0, len(self.words), _WORDS_BETWEEN_CHECKS):
            budget.check()
            yield self.words[start : start + _WORDS_BETWEEN_CHECKS]


class SimilarBatch(_Words):
    limit: Limit = 10

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        thesaurus = snapshot.thesaurus
        runs = (thesaurus.similar(run, self.limit) for run in self._runs(budget))
        return {"results": [_listing(neighbours) for run in runs for neighbours in run]}


class Sum(Asked):
    add: list[Word] = Field(min_length=1, max_length=limits.SUM_WORDS, fail_fast=True)
    subtract: list[Word] = Field([], max_length=limits.SUM_WORDS, fail_fast=True)


class SumBatch(Asked):
    sums: list[Sum] = Field(max_length=limits.SUM_BATCH, fail_fast=True)
    limit: Limit = 10

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        thesaurus = snapshot.thesaurus
        sums = [(one.add, one.subtract) for one in self.sums]
        found = []
        for start in range(0, len(sums), _SUMS_BETWEEN_CHECKS):
            budget.check()
            found += thesaurus.nearest_sums(sums[start : start + _SUMS_BETWEEN_CHECKS], self.limit)
        return {"results": [_listing(neighbours) for neighbours in found]}


class VectorBatch(_Words):
    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        thesaurus = snapshot.thesaurus
        rows = (row for run in self._runs(budget) for row in thesaurus.vectors(run).astype("<f2"))
        return {
            "spaces": thesaurus.spaces,
            "singular_values": {
                name: values.tolist() for name, values in thesaurus.singular_values.items()
            },
            "vectors": [b64encode(row.data).decode() if row.any() else None for row in rows],
        }


def _listing(neighbours: list[Neighbour]) -> dict[str, Any]:
    rows = (
        {"word": word, "score": score, "name": True} if name else {"word": word, "score": score}
        for word, score, name in neighbours
    )
    return {"similar": list(rows)}
