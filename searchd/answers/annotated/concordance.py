"""The passages of a CQL query in their context, which is so many tokens of the original text."""

from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from corpus_tools.tokens import Token
from indexer.compiled import I64
from indexer.shard.reader import Shard
from indexer.tokens.aligning import token_spans
from indexer.tokens.layer import TokenLayer
from searchd.answers.annotated.attributes import texts_of
from searchd.answers.reading.alphabet import sort_keys
from searchd.answers.reading.context import Context, sentences_around
from searchd.answers.reading.documents import sources_of
from searchd.answers.reading.ordering import PLACE_BITS, Sortable
from searchd.answers.reading.passages import Passage
from searchd.limits import Budget
from searchd.query.cql.syntax import Attribute

# Sorting asks for these once in each round.
_sortables: WeakKeyDictionary[Shard, tuple[Attribute, Sortable]] = WeakKeyDictionary()


class _Paragraph:
    """Its tokens have the positions from `start` up to `stop`."""

    def __init__(self, layer: TokenLayer, position: int, first_document: int) -> None:
        starts = layer.tables.paragraph_starts
        number = int(starts.searchsorted(np.uint32(position), "right")) - 1
        self.start = int(starts[number])
        self.stop = int(starts[number + 1]) - 1
        [self.source] = sources_of(layer.shard, np.array([number]), first_document)
        [self.text] = layer.shard.text.lines(number, number + 1)
        ids, each = np.unique(layer.type_ids(self.start, self.stop), return_inverse=True)
        types = layer.types(ids)
        self.tokens = [types[place] for place in each.tolist()]
        self._fold = layer.shard.model.fold
        self.spans = token_spans(self.text, [token.text for token in self.tokens])

    def value(self, token: Token, attribute: Attribute) -> str:
        value: str = getattr(token, attribute.name)
        return self._fold(value) if attribute.lower_case else value


@dataclass(frozen=True)
class Tokens:
    """The `Units` of CQL."""

    sort_by: Attribute
    shown: tuple[tuple[str, Attribute], ...]
    """The attributes to give for each token, each after the name by which it was asked for."""

    def positions(self, shard: Shard) -> int:
        return TokenLayer(shard).positions

    def words_at(self, shard: Shard, positions: I64) -> I64:
        return TokenLayer(shard).words_at(positions)

    def sortable(self, shard: Shard) -> Sortable:
        attribute, sortable = _sortables.get(shard, (None, None))
        if sortable is None or attribute != self.sort_by:
            layer = TokenLayer(shard)
            texts = texts_of(layer, self.sort_by, layer.column(self.sort_by.name).astype(np.int64))
            sortable = Sortable(layer.forward, *sort_keys(shard, *texts.packed()))
            _sortables[shard] = self.sort_by, sortable
        return sortable

    def in_context(
        self, shard: Shard, places: I64, first_document: int, context: Context, budget: Budget
    ) -> Iterator[Passage]:
        layer = TokenLayer(shard)
        paragraph = None
        for start, end in (divmod(place, 1 << PLACE_BITS) for place in places.tolist()):
            budget.check()
            if paragraph is None or start >= paragraph.stop:
                paragraph = _Paragraph(layer, start, first_document)
            if context == "sentence":
                whole = range(paragraph.start, paragraph.stop)
                shown = sentences_around(layer.forward, range(start, end + 1), whole)
                before = start - shown.start
                after = shown.stop - 1 - end
            else:
                before = after = context
            first = start - paragraph.start
            yield self._passage(paragraph, first, end - paragraph.start, before, after)

    def _passage(
        self, paragraph: _Paragraph, first: int, last: int, before: int, after: int
    ) -> Passage:
        """Tokens that share one written form, as de and le share "du", each have all of it."""
        text = paragraph.text
        spans = paragraph.spans
        start = spans[first][0]
        stop = spans[last][1]
        left = spans[first - before][0] if first >= before else 0
        right = spans[last + after][1] if last + after < len(spans) else len(text)
        passage = {"left": text[left:start], "match": text[start:stop], "right": text[stop:right]}
        if not self.shown:
            return passage | paragraph.source
        tokens = paragraph.tokens
        sides = {
            "left": self._described(paragraph, tokens[max(first - before, 0) : first]),
            "match": self._described(paragraph, tokens[first : last + 1]),
            "right": self._described(paragraph, tokens[last + 1 : last + 1 + after]),
        }
        return passage | paragraph.source | {"tokens": sides}

    def _described(self, paragraph: _Paragraph, tokens: list[Token]) -> list[dict[str, str]]:
        return [{name: paragraph.value(token, own) for name, own in self.shown} for token in tokens]
