"""The options that several requests share, checked by Pydantic."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from searchd import limits
from searchd.answers.expansions import check_patterns
from searchd.answers.grouping.neighbours import Window
from searchd.answers.notes import notes_on, with_notes
from searchd.answers.statistics.collocates import Side
from searchd.answers.statistics.words import words_of_entry
from searchd.errors import Refusal
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.formats import require_tokens
from searchd.query.preparing import (
    Options,
    Within,
    select_pairs,
    select_queries,
    select_words,
)
from searchd.query.selection import Selection
from searchd.query.syntax import parse, parse_member
from searchd.query.variants import Accents, Match
from searchd.query.where import Where

_DEFAULT = Options()
_WINDOW = 5
_MOST_LETTERS_A_STOP_WORD = 20

Offset = Annotated[int, Field(ge=0, description="How many rows of the listing to skip.")]
Limit = Annotated[int, Field(ge=0, description="How many rows to list. Counts stay whole.")]
PageLimit = Annotated[int, Field(ge=0, le=limits.PAGE, description="How many rows to list.")]
Dispersion = Annotated[
    bool, Field(description="Give the range and Gries's DP, which takes another pass.")
]
Cql = Annotated[str | None, Field(description="A query over tokens, with their lemmas and tags.")]
CqlBatch = Annotated[list[str], Field(max_length=limits.BATCH, fail_fast=True)] | None
By = Annotated[
    str | None,
    Field(description="With `cql`: the attribute to group by. By default the word, in lower case."),
]


def check_needs_cql(cql: object, **options: object) -> None:
    if cql is None and (given := [name for name in options if options[name] is not None]):
        raise ValueError(f"{given[0]} applies only to cql")


class Asked(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Filtered(Asked):
    where: list[str] = Field(
        [],
        fail_fast=True,
        description="Only documents, or parts of them, with `FIELD:VALUE` or `FIELD:LOW..HIGH`. "
        "A `*` in a value stands for any text. Repeated, one field's values are alternatives, and "
        "different fields must all hold.",
    )

    @field_validator("where", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    def filter(self, snapshot: Snapshot) -> Where:
        return Where.of(self.where, snapshot.index)


class Matching(Filtered):
    match: Match = Field(
        _DEFAULT.match,
        description="`stem` ignores suffixes, `lemma` takes a word's inflected forms, `exact` only "
        "the word, and for `written` letter case and punctuation count too.",
    )
    accents: Accents = Field(_DEFAULT.accents, description="With `ignore`, cafe finds café.")
    within: Within = Field(_DEFAULT.within, description="The unit that no passage crosses.")

    def _answer_cql(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        """CQL has kernels of its own, which an index without annotations never needs."""
        require_tokens(snapshot.index.manifest, "CQL")
        if self.match != _DEFAULT.match:
            raise Refusal('match does not apply to CQL. Ask for [lemma="go"], or for "go"%c.')
        if self.accents != _DEFAULT.accents:
            raise Refusal('accents does not apply to CQL. Ask for "cafe"%d.')
        from searchd.requests.cql import answer_cql

        return answer_cql(self, snapshot, budget)


class Gapped(Matching):
    min_gap: int = Field(
        _DEFAULT.min_gap, ge=0, le=limits.GAP, description="Fewest words between the members."
    )
    max_gap: int = Field(
        _DEFAULT.max_gap, ge=0, le=limits.GAP, description="Most words between the members."
    )

    def _select(
        self,
        pairs: list[tuple[str, str]] | None,
        queries: list[str] | None,
        snapshot: Snapshot,
        budget: Budget,
    ) -> Selection:
        options = Options(
            self.min_gap, self.max_gap, self.match, self.within, self.filter(snapshot), self.accents
        )
        if pairs is not None:
            return select_pairs(pairs, options, snapshot.index)
        selection = select_queries(queries or [], options, snapshot.index, budget)
        check_patterns(snapshot, selection, budget)
        return selection

    def _check_gaps(self, *, for_pairs: bool) -> None:
        if not for_pairs and (self.min_gap, self.max_gap) != (_DEFAULT.min_gap, _DEFAULT.max_gap):
            raise ValueError("min_gap and max_gap apply to pairs; in a query, use * or [n]")
        if self.min_gap > self.max_gap:
            raise ValueError(f"min_gap ({self.min_gap}) is above max_gap ({self.max_gap})")


class One(Gapped):
    """A pair, or a query."""

    a: str | None = Field(None, description="One member of a pair.", examples=["mile"])
    b: str | None = Field(None, description="The other member.", examples=["distance"])
    q: str | None = Field(None, description="A query, in place of `a` and `b`.")
    cql: Cql = None

    @model_validator(mode="after")
    def _has_a_subject(self) -> Self:
        self._check_subject()
        return self

    def _check_subject(self) -> None:
        if (self.a is None) != (self.b is None) or [self.a, self.q, self.cql].count(None) != 2:
            raise ValueError("give both a and b, or q alone, or cql alone")
        self._check_gaps(for_pairs=self.a is not None)

    def select(self, snapshot: Snapshot, budget: Budget) -> Selection:
        if self.q is not None:
            return self._select(None, [self.q], snapshot, budget)
        return self._select([(self.a or "", self.b or "")], None, snapshot, budget)

    def notes(
        self,
        snapshot: Snapshot,
        selection: Selection,
        found: int,
        budget: Budget,
        close: int | None = None,
    ) -> list[str]:
        """What the asker should know about an answer of `found` passages."""
        model = snapshot.index.model
        if self.q is not None:
            phrases = [*parse(self.q, model).phrases()]
        else:
            phrases = [parse_member(member or "", model) for member in (self.a, self.b)]
        return notes_on(snapshot, phrases, selection, found, budget, close)

    def noted(
        self, answer: dict[str, Any], snapshot: Snapshot, selection: Selection, budget: Budget
    ) -> dict[str, Any]:
        """An answer that has a `count`, with `notes` if there are any."""
        notes = self.notes(snapshot, selection, answer["count"], budget)
        return with_notes(answer, notes)


class Many(Gapped):
    """A batch of pairs, or of queries."""

    pairs: (
        Annotated[list[tuple[str, str]], Field(max_length=limits.BATCH, fail_fast=True)] | None
    ) = Field(None, examples=[[["mile", "distance"]]])
    queries: Annotated[list[str], Field(max_length=limits.BATCH, fail_fast=True)] | None = None
    cql: CqlBatch = None

    @model_validator(mode="after")
    def _pairs_or_queries(self) -> Self:
        self._check_subject()
        return self

    def _check_subject(self) -> None:
        if [self.pairs, self.queries, self.cql].count(None) != 2:
            raise ValueError("give either pairs or queries or cql")
        self._check_gaps(for_pairs=self.pairs is not None)

    def select(self, snapshot: Snapshot, budget: Budget) -> Selection:
        return self._select(self.pairs, self.queries, snapshot, budget)


class Paged(Asked):
    limit: Limit = 100
    offset: Offset = 0

    @property
    def page(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


class Stopping(Asked):
    stop: list[str] = Field(
        [], fail_fast=True, description="Words to leave out, with spaces or commas between them."
    )

    @field_validator("stop", mode="before")
    @classmethod
    def _one_text_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    def stop_words(self, snapshot: Snapshot) -> list[str]:
        """As the index has them, and as they were typed, which CQL's tokens may be."""
        typed = " ".join(self.stop).split(maxsplit=limits.WORD_BATCH)
        size = max(len(typed), sum(map(len, typed)) // _MOST_LETTERS_A_STOP_WORD)
        limits.check_limit("batch", size, limits.WORD_BATCH, "stop words")
        words = (word for entry in typed for word in words_of_entry(entry, snapshot.index.model))
        return [*words, *filter(str.isprintable, typed)]


class Windowed(Matching):
    window: int = Field(
        _WINDOW, ge=1, le=limits.GAP + 1, description="Words on each side of `word`."
    )
    side: Side = Field("both", description="Where a collocate may stand.")

    def _check_no_window(self) -> None:
        if (self.window, self.side) != (_WINDOW, "both"):
            raise ValueError("window and side apply only with collocate")

    def select_words(self, words: list[str], snapshot: Snapshot) -> Selection:
        options = Options(
            match=self.match, within=self.within, where=self.filter(snapshot), accents=self.accents
        )
        return select_words(words, options, snapshot.index)

    def window_around(self) -> Window:
        left = self.window * (self.side != "right")
        right = self.window * (self.side != "left")
        return Window(left, right, self.within == "sentence")
