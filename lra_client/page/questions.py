"""What each route takes, and the call that answers it with the JSON of its command."""

import logging
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from lra_client.data.explanation import fill
from lra_client.data.pairs import MAX_RELATED, Pair, as_pair, as_pairs, checked_member, split_terms
from lra_client.errors import InputError
from lra_client.inventory.relations import Inventory
from lra_client.output import searches
from lra_client.page.limits import BATCH, CONDITION_CHARACTERS, CONDITIONS, PAGE
from lra_client.page.model_cache import Served
from lra_client.remote.corpus import Corpus
from lra_client.suggestions.suggester import suggester_for
from lra_client.tasks.attesting import reaches
from lra_client.tasks.find import MAX_LIMIT, Found
from lra_client.tasks.mapping.domains import MAX_TERMS
from lra_client.tasks.starting import pairs_joined_by, sample_phrases, sample_relations

Json = dict[str, Any]
Given = Annotated[
    str | tuple[str, str],
    # FastAPI puts a GET's parameter in a list if it could be one.
    BeforeValidator(lambda one: one[0] if isinstance(one, list) and len(one) == 1 else one),
    Field(description='"mason:stone", or in JSON ["mason", "stone"].'),
]
Examples = Annotated[list[Given], Field(max_length=MAX_RELATED)]
Limit = Annotated[int, Field(ge=1, le=PAGE)]
Terms = Annotated[list[str], Field(max_length=MAX_TERMS, description="Commas also part terms.")]

log = logging.getLogger(__name__)


class Question(BaseModel):
    model_config = ConfigDict(extra="forbid")
    where: list[Annotated[str, Field(max_length=CONDITION_CHARACTERS)]] = Field(
        [], max_length=CONDITIONS, description="Only text with `FIELD:VALUE`, as for searchd."
    )


class SimilarityQuestion(Question):
    """How alike the relations of two pairs are."""

    left: Given
    right: Given

    def answer(self, served: Served) -> Json:
        left = as_pair(self.left)
        right = as_pair(self.right)
        score = _noted(served.model.similarity(left, right))
        return {"left": left.words, "right": right.words, "score": score}


class ExplainQuestion(SimilarityQuestion):
    """A similarity with the relations, definitions, phrases and passages behind it."""

    patterns: int = Field(10, ge=0, le=PAGE)
    passages: int = Field(1, ge=0, le=10, description="For each occurrence of a pattern.")

    def answer(self, served: Served) -> Json:
        left = as_pair(self.left)
        right = as_pair(self.right)
        found = served.model.explain(left, right, patterns=self.patterns, passages=self.passages)
        _noted(found.score)
        return dict(searches.plain(found))


def _noted(score: float) -> float:
    if not score:
        log.warning("The score is 0: the corpus has no evidence of likeness.")
    return score


class RelationQuestion(Question):
    """The inventory's relations that each pair fits, best first."""

    pairs: list[Given] = Field(min_length=1, max_length=BATCH)
    limit: Limit = 3

    def answer(self, served: Served) -> Json:
        return searches.namings_json(served.model.relation(as_pairs(self.pairs), limit=self.limit))


class CompleteQuestion(Question):
    """The missing member of a pair that is related as the examples are."""

    examples: Examples = Field(min_length=1)
    first: str | None = Field(None, description="The member that is known. Give one of the two.")
    second: str | None = None
    limit: Limit = 10

    def answer(self, served: Served) -> Json:
        if (self.first is None) == (self.second is None):
            raise InputError("give one member of the last pair, either its first or its second")
        a, b = ("?" if word is None else checked_member(word) for word in (self.first, self.second))
        [ranking] = served.model.completions([(as_pairs(self.examples), (a, b))], limit=self.limit)
        if not ranking:
            log.warning("The corpus has no evidence for any word.")
        return searches.ranking_json("word", ranking)


class FindQuestion(Question):
    """Other pairs of the corpus that are related as the examples are, best first."""

    examples: Examples = []
    counter_examples: Examples = []
    relation: str | None = Field(None, max_length=200, description="A name from /inventory.")
    first: str | None = Field(None, description="Fixes the first member of every result.")
    second: str | None = Field(None, description="Fixes the second.")
    limit: int = Field(20, ge=1, le=MAX_LIMIT)

    def answer(self, served: Served) -> Json:
        return searches.found_json(self.found(served))

    def found(self, served: Served) -> list[Found]:
        options = self.model_dump(exclude={"examples", "counter_examples", "where"})
        against = as_pairs(self.counter_examples)
        return served.model.find(as_pairs(self.examples), counter_examples=against, **options)


class PhraseQuestion(Question):
    """The pairs that a phrase joins most often, to choose examples from."""

    phrase: str = Field(max_length=200, examples=["is the capital of"])
    limit: Limit = 20

    def answer(self, served: Served) -> Json:
        joined = pairs_joined_by(suggester_for(served.measure), self.phrase, self.limit)
        if not joined:
            log.warning("The phrase joins no two content words. Try fewer words, or other forms.")
        return {"results": searches.plain(joined)}


class ValuesQuestion(Question):
    """The values of a field that hold the most text."""

    field: str = Field(max_length=CONDITION_CHARACTERS)
    limit: Limit = PAGE

    def answer(self, corpus: Corpus) -> Json:
        found = corpus.client.frequency(query="*", by=self.field, sort="count", limit=self.limit)
        groups = (group for group in found["groups"] if group["value"])
        return {"results": [{"value": one["value"], "words": one["words"]} for one in groups]}


class SamplesQuestion(Question):
    """A few relations that the corpus has, each with pairs that stand together in it."""

    def answer(self, corpus: Corpus, inventory: Inventory) -> Json:
        relations = [one._asdict() for one in sample_relations(corpus, inventory)]
        return {"relations": relations, "phrases": sample_phrases(corpus)}


class MapQuestion(Question):
    """The one-to-one mapping between two lists of terms that best keeps their relations."""

    source: Terms
    target: Terms

    def answer(self, served: Served) -> Json:
        mapping = served.model.map(split_terms(self.source), split_terms(self.target))
        return searches.mapping_json(mapping)


class PassagesQuestion(Question):
    """One page of a pair's passages. By default they are those that a result's `count` counts."""

    a: str
    b: str
    pattern: str | None = Field(
        None, max_length=2000, description='Only those in this pattern, such as "X of * Y".'
    )
    min_gap: int | None = Field(None, ge=0, le=1000)
    max_gap: int | None = Field(None, ge=0, le=1000)
    match: Literal["stem", "exact"] | None = None
    limit: Limit = 20
    offset: int = Field(0, ge=0, le=10**12)
    context: int = Field(20, ge=0, le=200, description="Words on each side.")

    def answer(self, corpus: Corpus) -> Json:
        client = corpus.client
        pair = Pair(self.a, self.b)
        page = self.model_dump(include={"limit", "offset", "context"})
        chosen = self.model_dump(include={"min_gap", "max_gap", "match"}, exclude_none=True)
        if self.pattern is None:
            counted = {**reaches(corpus, [pair])[0], **chosen}
            found = client.passages(pair, **page, **counted)
        else:
            counted = chosen
            found = client.passages(query=_phrase(self.pattern, pair), **page, **counted)
        return {"pair": pair.words, "counted": counted, "notes": [], **found}


def _phrase(pattern: str, pair: Pair) -> str:
    """Only words and gaps reach searchd, never its other syntax."""
    words = pattern.split()
    if not {"X", "Y"} <= set(words):
        raise InputError('the pattern lacks X or Y; write one such as "X of * Y"')
    plain = (word if word in ("X", "Y", "*") else checked_member(word) for word in words)
    return f'"{fill(" ".join(plain), pair)}"'
