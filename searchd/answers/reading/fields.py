"""The fields that hold at a passage or in a paragraph: its document's, and those of its parts."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from corpus_tools.document import field_value, fields_as_json, items_of
from indexer.shard.reader import Shard
from searchd.answers.reading.documents import check_text_size
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget

Values = dict[str, str | tuple[str, ...]]


class _Place(NamedTuple):
    """A paragraph, by its document's number in the index."""

    document: int
    paragraph: int


def fields_between(shard: Shard, start: int, stop: int) -> Values:
    """Those of the words at these positions. Where the parts differ, a field has all the values."""
    fields = {}
    for name, field in shard.fields.items():
        spans = shard.spans([name])
        first, last = spans.starts.searchsorted(np.array([start, max(start, stop - 1)]), "right")
        inherited = field.of_documents[spans.documents[first - 1]]
        own = [0]
        if field.of_parts is not None:
            covered = slice(first - 1, last)
            own = field.of_parts[covered][spans.words[covered] > 0].tolist()
        values = (field.values[number or inherited] for number in own)
        fields[name] = field_value(item for value in values for item in items_of(value))
    return fields_as_json(tuple(field for field in fields.items() if field[1]))


def size_of(fields: Values) -> int:
    """In characters."""
    return sum(len(name) + len("".join(value)) for name, value in fields.items())


def _of_paragraphs(
    places: dict[int, set[_Place]], first_documents: list[int], share: Share, budget: Budget
) -> dict[_Place, Values]:
    found = {}
    size = 0
    for number, shard in share:
        for place in places[number]:
            budget.check()
            document = place.document - first_documents[number]
            paragraph = int(shard.outline.document_first_paragraph[document]) + place.paragraph
            start, following = shard.outline.paragraph_starts[paragraph : paragraph + 2].tolist()
            found[place] = fields_between(shard, start, following - 1)
            size += size_of(found[place])
            check_text_size(size)
    return found


def add_fields(snapshot: Snapshot, hits: Sequence[dict[str, Any]], budget: Budget) -> None:
    """Give each hit the `fields` of its paragraph."""
    firsts = snapshot.index.manifest.first_documents
    own = [_Place(hit["document"]["number"], hit["paragraph"]) for hit in hits]
    places = defaultdict[int, set[_Place]](set)
    for place in own:
        places[bisect_right(firsts, place.document) - 1].add(place)
    task = partial(_of_paragraphs, places, firsts)
    parts = snapshot.executor.run(task, budget, sorted(places)) if places else []
    found = {place: fields for part in parts for place, fields in part.items()}
    check_text_size(sum(size_of(found[place]) for place in own))
    for hit, place in zip(hits, own, strict=True):
        hit["fields"] = found[place]
