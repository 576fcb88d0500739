"""Requests for the breakdown of a count, for where its passages fall, and for keywords."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from searchd import limits
from searchd.answers.notes import filter_notes, with_notes
from searchd.answers.statistics.frequency import Breakdown, GroupOrder, measure_frequency
from searchd.answers.statistics.keywords import Direction, Keyness, Measure, list_keywords
from searchd.answers.statistics.plot import plot_passages
from searchd.answers.statistics.references import Listed, Side, Subcorpus
from searchd.execution.snapshot import Snapshot
from searchd.inputs.tables import UsersFile
from searchd.inputs.word_lists import read_frequency_list
from searchd.limits import Budget
from searchd.query.formats import require_format
from searchd.query.where import Where, field_named
from searchd.requests.options import Dispersion, Filtered, Limit, One, Paged, PageLimit, Stopping


class Frequency(Paged, One):
    by: str | None = Field(None, description="The field by whose values the count is broken down.")
    sort: GroupOrder = Field("value", description="The order of the groups.")
    min_count: int = Field(0, ge=0, description="Leave out groups with fewer passages than this.")
    dispersion: Dispersion = False
    limit: Limit = limits.LISTING

    def breakdown(self, snapshot: Snapshot) -> Breakdown | None:
        if self.by is None:
            return None
        require_format(snapshot.index.manifest, 2, "`by`")
        field = field_named(snapshot.index.manifest, self.by)
        return Breakdown(field, self.sort, self.min_count, self.page)

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        breakdown = self.breakdown(snapshot)
        selection = self.select(snapshot, budget)
        measured = measure_frequency(snapshot, selection, breakdown, self.dispersion, budget)
        return self.noted(measured, snapshot, selection, budget)


class Plot(Paged, One):
    bins: int = Field(100, ge=1, le=limits.BINS, description="Into how many slices a text is cut.")
    limit: PageLimit = 10

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        selection = self.select(snapshot, budget)
        plotted = plot_passages(snapshot, selection, self.bins, self.page, budget)
        return self.noted(plotted, snapshot, selection, budget)


class Keywords(Paged, Filtered, Stopping):
    reference: list[str] = Field(
        [], fail_fast=True, description="Conditions as for `where`. By default, all other text."
    )
    measure: Measure = "log_likelihood"
    direction: Direction = Field(
        "positive", description="`negative` lists the words that are commoner in the reference."
    )
    min_count: int = Field(1, ge=1, description="Leave out words seen less often than this.")
    dispersion: Dispersion = False

    @field_validator("reference", mode="before")
    @classmethod
    def _one_condition_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @model_validator(mode="after")
    def _has_two_sides(self) -> Self:
        self._check_sides()
        return self

    def _check_sides(self) -> None:
        if not self.where and not self.reference:
            raise ValueError(
                "give where, which chooses the documents to compare with the rest, or a reference"
            )

    def _reference(self, snapshot: Snapshot, notes: list[str], budget: Budget) -> Side:
        if self.reference:
            return Subcorpus(Where.of(self.reference, snapshot.index))
        return Subcorpus(self.filter(snapshot), rest=True)

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        stop = self.stop_words(snapshot)
        keyness = Keyness(self.measure, self.direction, self.min_count, stop, self.dispersion)
        where = self.filter(snapshot)
        notes: list[str] = []
        reference = self._reference(snapshot, notes, budget)
        listed = list_keywords(snapshot, where, reference, keyness, self.page, budget)
        return with_notes(listed, [*notes, *filter_notes(snapshot, where, listed["words"], budget)])


class KeywordsAgainstList(Keywords):
    frequencies: dict[str, Annotated[int, Field(ge=0)]] | str | None = Field(
        None,
        description="The reference: each word's count, or the text of a file that lists them.",
        examples=[{"the": 120, "stone": 3}],
    )
    reference_words: int | None = Field(
        None, ge=1, description="The size of the list's corpus, if the list lacks some words."
    )

    def _check_sides(self) -> None:
        if self.frequencies is None:
            if self.reference_words is not None:
                raise ValueError("reference_words applies only to a frequency list")
            super()._check_sides()
        elif self.reference:
            raise ValueError("give either reference or a frequency list")

    def _reference(self, snapshot: Snapshot, notes: list[str], budget: Budget) -> Side:
        counts = self.frequencies
        size = self.reference_words
        if counts is None:
            return super()._reference(snapshot, notes, budget)
        if isinstance(counts, str):
            file = UsersFile("The frequency list", counts.removeprefix("\ufeff"))
            counts, stated_size = read_frequency_list(file)
            size = size or stated_size
            notes += file.notes
        listed = Listed(counts, size, snapshot.index.model, budget)
        if listed.is_cut:
            notes.append(
                "The frequency list seems to lack its corpus's rarer words. They count as 0 there, "
                "which overstates them as keywords."
            )
        return listed
