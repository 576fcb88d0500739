"""The request for a word sketch."""

from typing import Any, Literal

from pydantic import Field

from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.formats import require_tokens
from searchd.requests.options import Filtered, PageLimit

SketchOrder = Literal["score", "count"]

_LONGEST_VALUE = 200


class Sketch(Filtered):
    lemma: str = Field(min_length=1, max_length=_LONGEST_VALUE, examples=["tea"])
    pos: str | None = Field(
        None, max_length=_LONGEST_VALUE, description="By default the lemma's commonest."
    )
    limit: PageLimit = 20
    min_count: int = Field(1, ge=1, description="Leave out words seen less often than this.")
    sort: SketchOrder = "score"
    grammar: str | None = Field(
        None, description="The text of a grammar, in place of the server's."
    )

    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        require_tokens(snapshot.index.manifest, "A word sketch")
        from searchd.answers.annotated.sketch import SketchOptions, sketch_word

        sort: Literal["log_dice", "count"] = "log_dice" if self.sort == "score" else "count"
        where = self.filter(snapshot)
        options = SketchOptions(self.grammar, where, self.min_count, sort, self.limit)
        return sketch_word(snapshot, self.lemma, self.pos or None, options, budget)
