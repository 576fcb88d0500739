"""Passages in context, in the order of the corpus: by start, then by end."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from indexer.compiled import I64
from indexer.shard import Shard
from searchd.answers.documents import Paragraph, check_text_size
from searchd.executor import Share
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import END, START
from searchd.snapshot import Snapshot

Passage = dict[str, Any]


@dataclass(frozen=True)
class Concordance:
    """With `sample`, the page is cut from that many passages drawn at random under `seed`."""

    page: slice
    context: int
    sample: int | None
    seed: int

    def ranks(self, count: int) -> I64:
        """The places of the page's passages among all `count`, ascending."""
        if self.sample is None:
            return np.array(range(count)[self.page], np.int64)
        drawn = random.Random(self.seed).sample(range(count), min(self.sample, count))
        return np.array(sorted(drawn)[self.page], np.int64)


def _count_each(selection: Selection, share: Share, budget: Budget) -> dict[int, int]:
    totals = {}
    for number, shard in share:
        counts = np.zeros((1, 2), np.int64)
        selection.add_counts(shard, counts, budget)
        totals[number] = int(counts.sum())
    return totals


def _in_context(shard: Shard, places: I64, first_document: int, context: int) -> Iterator[Passage]:
    paragraph = None
    for start, end in zip((places >> 32).tolist(), (places & 0xFFFFFFFF).tolist(), strict=True):
        if paragraph is None or start >= paragraph.start + len(paragraph.spans):
            number = shard.outline.paragraph_starts.searchsorted(np.uint32(start), "right") - 1
            paragraph = Paragraph.read(shard, int(number), first_document)
        text, spans = paragraph.text, paragraph.spans
        first, last = start - paragraph.start, end - paragraph.start
        left = spans[first - context][0] if first >= context else 0
        right = spans[last + context][1] if last + context < len(spans) else len(text)
        yield {
            "left": text[left : spans[first][0]],
            "match": text[spans[first][0] : spans[last][1]],
            "right": text[spans[last][1] : right],
            **paragraph.source,
        }


def _size(passage: Passage) -> int:
    texts = passage["left"], passage["match"], passage["right"], *passage["document"].values()
    return sum(len(text) for text in texts if isinstance(text, str))


def _fetch(
    selection: Selection,
    wanted: dict[int, tuple[int, I64]],
    context: int,
    share: Share,
    budget: Budget,
) -> dict[int, list[Passage]]:
    """`wanted` gives each shard's first document number, and the ranks within the shard."""
    found: dict[int, list[Passage]] = {}
    size = 0
    for number, shard in share:
        first_document, ranks = wanted[number]
        places = [hits[:, START] << 32 | hits[:, END] for hits in selection.hits(shard, budget)]
        chosen = np.sort(np.concatenate(places))[ranks]
        found[number] = []
        for passage in _in_context(shard, chosen, first_document, context):
            budget.check()
            check_text_size(size := size + _size(passage))
            found[number].append(passage)
    return found


def list_passages(
    snapshot: Snapshot, selection: Selection, concordance: Concordance, budget: Budget
) -> dict[str, Any]:
    """Count in every shard, then read only those that hold the page."""
    run, first_documents = snapshot.executor.run, snapshot.index.manifest.first_documents
    counts = {
        s: n for part in run(partial(_count_each, selection), budget) for s, n in part.items()
    }
    before = np.cumsum([0, *(counts[shard] for shard in sorted(counts))])
    ranks = concordance.ranks(int(before[-1]))
    owners = before.searchsorted(ranks, "right") - 1
    wanted = {
        shard: (first_documents[shard], ranks[owners == shard] - before[shard])
        for shard in np.unique(owners).tolist()
    }
    parts = run(partial(_fetch, selection, wanted, concordance.context), budget, list(wanted))
    found = {shard: passages for part in parts for shard, passages in part.items()}
    passages = [passage for shard in wanted for passage in found[shard]]
    check_text_size(sum(map(_size, passages)))
    return {"count": int(before[-1]), "passages": passages}
