"""Requests for the breakdown of a count, and for keywords."""

from typing import Any, Self

from pydantic import Field, model_validator

from searchd import limits
from searchd.answers.notes import filter_notes, with_notes
from searchd.answers.statistics.frequency import Breakdown, GroupOrder, measure_frequency
from searchd.answers.statistics.keywords import Keyness, Measure, list_keywords
from searchd.asking.options import Filtered, Limit, One, Paged
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.formats import require_format
from searchd.query.where import field_named


class Frequency(Paged, One):
    by: str | None = Field(None, description="The field by whose values the count is broken down.")
    sort: GroupOrder = Field("value", description="The order of the groups.")
    limit: Limit = limits.LISTING

    def breakdown(self, snapshot: Snapshot) -> Breakdown | None:
        if self.by is None:
            return None
        require_format(snapshot.index.manifest, 2, "`by`")
        return Breakdown(field_named(snapshot.index.manifest, self.by), self.sort, self.page)

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        breakdown = self.breakdown(snapshot)
        selection = self.select(snapshot, budget)
        measured = measure_frequency(snapshot, selection, breakdown, budget)
        return self.noted(measured, snapshot, selection, budget)


class Keywords(Paged, Filtered):
    measure: Measure = "log_likelihood"
    min_count: int = Field(1, ge=1, description="Leave out words seen less often than this.")

    @model_validator(mode="after")
    def _has_a_filter(self) -> Self:
        if not self.where:
            raise ValueError("give where, which chooses the documents to compare with the rest")
        return self

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        keyness = Keyness(self.measure, self.min_count)
        where = self.filter(snapshot)
        listed = list_keywords(snapshot, where, keyness, self.page, budget)
        return with_notes(listed, filter_notes(snapshot, where, listed["words"], budget))
