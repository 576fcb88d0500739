"""The statistics of the whole index that a batch's scores depend on."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import STEM
from indexer.text.strings import Strings
from searchd.answers.expansions import check_expansion
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.ranked.bm25 import inverse_frequency
from searchd.query.ranked.clauses import Clause, Expansion, leaves, stems_of
from searchd.query.ranked.expansions import expand, expansion_frequencies
from searchd.query.ranked.matching import Weights
from searchd.query.ranked.occurrences import paragraph_counts


def _fitting(expansion: Expansion, shard: Shard, budget: Budget) -> I64:
    bits = np.zeros(len(shard.word_counts), np.int64)
    bits[expand(shard, expansion).ids] = 1
    return bits


def check_expansions(snapshot: Snapshot, clause: Clause, budget: Budget) -> None:
    for leaf in dict.fromkeys(leaves(clause)):
        if isinstance(leaf, Expansion):
            check_expansion(snapshot, [str(leaf)], partial(_fitting, leaf), budget)


def _count_holding(
    stems: Strings, expansions: Sequence[Expansion], share: Share, budget: Budget
) -> I64:
    """How many paragraphs hold each stem, and then each expansion."""
    totals = np.zeros(len(stems.starts) + len(expansions), np.int64)
    for _, shard in share:
        own = shard.terms(stems, exact=False)[:, STEM]
        totals[: len(own)] += paragraph_counts(shard, own, budget)
        for row, expansion in enumerate(expansions, len(own)):
            totals[row] += len(expansion_frequencies(shard, expansion, budget).paragraphs)
    return totals


def weigh(snapshot: Snapshot, clauses: Sequence[Clause], budget: Budget) -> Weights:
    manifest = snapshot.index.manifest
    terms = dict.fromkeys(leaf for clause in clauses for leaf in leaves(clause))
    stems = sorted({stem for leaf in terms for stem in stems_of(leaf)})
    expansions = [leaf for leaf in terms if isinstance(leaf, Expansion)]
    keys = Strings.of(stems)
    parts = snapshot.executor.run(partial(_count_holding, keys, expansions), budget)
    holding = np.sum(parts, axis=0)
    idf = inverse_frequency(holding, manifest.paragraphs)
    named: list[str | Expansion] = [*stems, *expansions]
    return Weights(
        stems=keys,
        rows={term: row for row, term in enumerate(named)},
        holding=holding,
        idf=idf,
        paragraphs=manifest.paragraphs,
        mean_length=manifest.words / manifest.paragraphs,
    )
