"""What can be asked, checked by Pydantic. The routes and the terminal commands both use these."""

from typing import Annotated, Any, Literal, Self

import orjson
from pydantic import Field, field_validator, model_validator

from searchd import limits
from searchd.answers.counts import count_objects, count_passages
from searchd.answers.forms import list_forms
from searchd.answers.notes import notes_on, with_notes
from searchd.answers.phrases import list_phrases
from searchd.answers.reading.collocations import Collocation, collocate_word
from searchd.answers.reading.documents import find_document
from searchd.answers.reading.ordering import Order
from searchd.answers.reading.passages import Concordance, Words, list_passages
from searchd.answers.statistics.collocates import Neighbourhood, Sort, list_collocates
from searchd.answers.statistics.dispersion import disperse_phrases
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.syntax import parse, parse_member
from searchd.requests.options import (
    Asked,
    By,
    Dispersion,
    Many,
    One,
    Paged,
    PageLimit,
    Stopping,
    Windowed,
    check_needs_cql,
)

_Nodes = Annotated[list[str], Field(max_length=limits.COLLOCATE_BATCH, fail_fast=True)]


class Count(One):
    forms: bool = Field(False, description="For a query of one word, list the forms counted.")

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        selection = self.select(snapshot, budget)
        [counted] = count_objects(count_passages(snapshot, selection, budget))
        if (
            self.forms
            and self.q is not None
            and len(parse(self.q, snapshot.index.model).slots) == 1
        ):
            forms = {"forms": list_forms(snapshot, selection, budget)}
            return self.noted(counted | forms, snapshot, selection, budget)
        return self.noted(counted, snapshot, selection, budget)


class CountBatch(Many):
    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        counts = count_passages(snapshot, self.select(snapshot, budget), budget)
        return {"results": count_objects(counts)}


class Phrases(Paged, One):
    written: bool = Field(
        True, description="Give each row's commonest spelling, which takes a second pass."
    )
    dispersion: Dispersion = False
    by: By = None

    def _check_subject(self) -> None:
        super()._check_subject()
        check_needs_cql(self.cql, by=self.by)

    def answer(self, snapshot: Snapshot, budget: Budget) -> memoryview | dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        selection = self.select(snapshot, budget)
        page = list_phrases(snapshot, selection, self.page, budget)
        if self.written and snapshot.index.manifest.format > 1:
            page = page.spelt(snapshot, selection, budget)
        listed = page.as_one(self.notes(snapshot, selection, int(page.passages[0]), budget))
        if not self.dispersion:
            return listed
        answer: dict[str, Any] = orjson.loads(listed)
        rows = page.groups.take(page.listing.rows)
        disperse_phrases(snapshot, selection, rows, budget).add_to(answer, "phrases")
        return answer


class PhrasesBatch(Paged, Many):
    by: By = None

    def _check_subject(self) -> None:
        super()._check_subject()
        check_needs_cql(self.cql, by=self.by)

    def answer(self, snapshot: Snapshot, budget: Budget) -> memoryview | dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        return list_phrases(snapshot, self.select(snapshot, budget), self.page, budget).as_batch()


class Passages(Paged, Windowed, One):
    word: str | None = Field(None, description="With `collocate`, in place of a pair or a query.")
    collocate: str | None = Field(None, description="A row of the same subject's collocates.")
    phrase: str | None = Field(None, description="A row of the phrases of `cql`.")
    by: By = None
    show: str | None = Field(
        None, description="With `cql`: attributes to give for each token, such as `lemma,pos`."
    )
    sort: Order | None = Field(None, description="By the words on one side, or by the match.")
    limit: PageLimit = 20
    context: Annotated[int, Field(ge=0, le=limits.CONTEXT)] | Literal["sentence"] = Field(
        10, description="Words on each side, or `sentence` for the rest of the sentence."
    )
    sample: int | None = Field(
        None, ge=0, le=limits.SAMPLE, description="Draw this many at random; `limit` pages them."
    )
    seed: int | None = Field(None, ge=0, description="The same seed draws the same sample.")
    fields: bool = Field(False, description="Give each passage the fields of its first word.")

    @field_validator("context", mode="before")
    @classmethod
    def _number_or_sentence(cls, given: Any) -> Any:
        if isinstance(given, str) and given != "sentence" and not any(map(str.isdigit, given)):
            raise ValueError("give a number of words, or sentence")
        return given

    def _check_subject(self) -> None:
        check_needs_cql(self.cql, phrase=self.phrase, by=self.by, show=self.show)
        if self.collocate is None:
            self._check_no_window()
        elif self.phrase is not None:
            raise ValueError("give either collocate or phrase")
        if self.word is None:
            super()._check_subject()
        elif self.collocate is None or {self.a, self.b, self.q, self.cql} != {None}:
            raise ValueError("give both word and collocate, and then none of a, b, q and cql")
        else:
            self._check_gaps(for_pairs=False)

    def concordance(self) -> Concordance:
        sample = limits.SAMPLE if self.sample is None and self.seed is not None else self.sample
        whole_sample = self.sample is not None and "limit" not in self.model_fields_set
        page = slice(self.offset, self.offset + limits.PAGE) if whole_sample else self.page
        return Concordance(page, self.context, sample, self.seed or 0, self.sort, self.fields)

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        if self.collocate is not None:
            node = (
                self.select(snapshot, budget)
                if self.word is None
                else self.select_words([self.word], snapshot)
            )
            collocate = collocate_word(self.collocate, snapshot.index.model)
            counted = Collocation(node, collocate, self.window_around())
            return list_passages(snapshot, counted, Words(), self.concordance(), budget)
        selection = self.select(snapshot, budget)
        listed = list_passages(snapshot, selection, Words(), self.concordance(), budget)
        return self.noted(listed, snapshot, selection, budget)


class Near(Paged, Windowed, Stopping):
    min_count: int = Field(1, ge=1, description="Leave out words seen less often than this.")
    sort: Sort = "log_dice"
    by: By = None

    def neighbourhood(self, snapshot: Snapshot) -> Neighbourhood:
        stop = self.stop_words(snapshot)
        return Neighbourhood(self.window_around(), self.min_count, self.sort, stop)

    def _list(self, nodes: Selection, snapshot: Snapshot, budget: Budget) -> list[dict[str, Any]]:
        return list_collocates(snapshot, nodes, self.neighbourhood(snapshot), self.page, budget)


class Collocates(Near, One):
    word: str | None = Field(None, description="A word or a phrase, in place of a pair or a query.")

    def _check_subject(self) -> None:
        check_needs_cql(self.cql, by=self.by)
        if (self.word is None) == ({self.a, self.b, self.q, self.cql} == {None}):
            raise ValueError("give either word, or a and b, or q, or cql")
        if self.word is None:
            super()._check_subject()
        else:
            self._check_gaps(for_pairs=False)

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        if self.word is None:
            node = self.select(snapshot, budget)
            [answer] = self._list(node, snapshot, budget)
            return with_notes(answer, self.notes(snapshot, node, answer["frequency"], budget))
        node = self.select_words([self.word], snapshot)
        [answer] = self._list(node, snapshot, budget)
        phrase = parse_member(self.word, snapshot.index.model)
        return with_notes(answer, notes_on(snapshot, [phrase], node, answer["frequency"], budget))


class CollocatesBatch(Near, Many):
    words: _Nodes | None = None

    def _check_subject(self) -> None:
        check_needs_cql(self.cql, by=self.by)
        given = [one for one in (self.words, self.pairs, self.queries, self.cql) if one is not None]
        if len(given) != 1:
            raise ValueError("give either words, pairs, queries or cql")
        self._check_gaps(for_pairs=self.pairs is not None)

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        size = len(self.pairs or self.queries or self.cql or ())
        limits.check_limit("batch", size, limits.COLLOCATE_BATCH, "pairs or queries at once")
        if self.cql is not None:
            return self._answer_cql(snapshot, budget)
        if self.words is None:
            return {"results": self._list(self.select(snapshot, budget), snapshot, budget)}
        return {"results": self._list(self.select_words(self.words, snapshot), snapshot, budget)}


class Text(Asked):
    number: int | None = Field(None, ge=0, description="A document's place in the index.")
    id: str | None = Field(None, description="In place of `number`: the first with this id.")
    fields: bool = Field(False, description="Whether to give the document's fields too.")

    @model_validator(mode="after")
    def _number_or_id(self) -> Self:
        if (self.number is None) == (self.id is None):
            raise ValueError("give either number or id")
        return self

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        key = self.number or 0 if self.id is None else self.id
        return find_document(snapshot, key, self.fields, budget)
