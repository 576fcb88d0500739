"""The words near a word, with measures of how strongly they go together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from indexer.compiled import I64, tight_kernel
from indexer.positions import SEPARATOR, Forward, starts_sentence
from indexer.strings import Interner, Strings
from indexer.vocabulary import LOW
from searchd.answers.counts import count_passages
from searchd.answers.listing import list_page
from searchd.answers.tally import Groups, Tally, merge_groups
from searchd.executor import Share
from searchd.limits import Budget
from searchd.query.selection import Options, Selection, select_words
from searchd.query.walk import END, ITEM, ORDER, START
from searchd.snapshot import Snapshot

Sort = Literal["log_dice", "pmi", "count"]


@dataclass(frozen=True)
class Neighbourhood:
    window: int
    min_count: int
    sort: Sort


@tight_kernel
def _neighbours(forward: Forward, hits: I64, window: int, within_sentence: bool, out: I64) -> int:
    """Write each position within `window` words of a hit as a hit of one word."""
    n = 0
    for h in range(len(hits)):
        for step in (-1, 1):
            position = hits[h, END] if step > 0 else hits[h, START]
            for _ in range(window):
                position += step
                if forward.codes[position] == SEPARATOR or (
                    within_sentence and starts_sentence(forward, position + (step < 0))
                ):
                    break
                out[n, ITEM], out[n, ORDER] = hits[h, ITEM], 0
                out[n, START] = out[n, END] = position
                n += 1
    return n


def _group(selection: Selection, window: int, share: Share, budget: Budget) -> Groups:
    tally, within_sentence = Tally(budget), selection.walks.within_sentence
    for _, shard in share:
        for hits in selection.hits(shard, budget):
            near = np.empty((2 * window * len(hits), 4), np.int64)
            if found := _neighbours(shard.forward, hits, window, within_sentence, near):
                tally.add_hits(shard, near[:found])
    return tally.groups()


def _frequencies(words: Strings, share: Share, budget: Budget) -> I64:
    frequencies = np.zeros(len(words.starts), np.int64)
    for _, shard in share:
        frequencies += shard.word_counts[shard.terms(words, exact=True)[:, LOW]]
    return frequencies


def list_collocates(
    snapshot: Snapshot,
    words: Sequence[str],
    options: Options,
    near: Neighbourhood,
    page: slice,
    budget: Budget,
) -> list[dict[str, Any]]:
    run, selection = snapshot.executor.run, select_words(words, options, snapshot.index.stems)
    own = count_passages(snapshot, selection, budget)[:, 0]
    groups = merge_groups(run(partial(_group, selection, near.window), budget), budget)
    kept = np.flatnonzero(groups.counts >= near.min_count)
    texts, items, counts = groups.texts.take(kept), groups.items[kept], groups.counts[kept]

    distinct = Interner()
    ids = distinct.add(texts)
    frequencies = np.sum(run(partial(_frequencies, distinct.strings()), budget), axis=0)[ids]
    measures = {
        "count": counts,
        "frequency": frequencies,
        "pmi": np.log2(counts / (own[items] * 1.0 * frequencies) * snapshot.index.manifest.words),
        "log_dice": 14 + np.log2(2 * counts / (own[items] + frequencies)),
    }
    ranks = np.unique(measures[near.sort], return_inverse=True)[1]
    listing = list_page(texts, items, ranks, len(words), page, budget)

    columns = [texts.take(listing.rows).decode()]
    columns += (measure[listing.rows].tolist() for measure in measures.values())
    rows = [dict(zip(["word", *measures], row, strict=True)) for row in zip(*columns, strict=True)]
    return [
        {
            "frequency": int(own[item]),
            "distinct": int(listing.distinct[item]),
            "truncated": bool(stop - start < listing.distinct[item]),
            "collocates": rows[start:stop],
        }
        for item, (start, stop) in enumerate(zip(listing.bounds, listing.bounds[1:], strict=False))
    ]
