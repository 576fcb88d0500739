"""The forms that a one-word query counted."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import orjson

from indexer.shard.vocabulary import HIGH, LOW
from searchd import limits
from searchd.answers.phrases import list_phrases
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection


def list_forms(snapshot: Snapshot, selection: Selection, budget: Budget) -> list[dict[str, Any]]:
    """The commonest first. The selection is one word or one pattern."""
    if selection.programs or selection.where or selection.written:
        page = list_phrases(snapshot, selection, slice(0, limits.FORMS), budget)
        rows = orjson.loads(page.as_one(()))["phrases"]
        form = "written" if selection.lists_spellings else "text"
        return [{"word": row[form], "count": row["count"]} for row in rows]
    counts = sum(snapshot.executor.run(partial(_stored_counts, selection), budget), Counter[str]())
    ordered = sorted(counts, key=lambda word: (-counts[word], word))
    return [{"word": word, "count": counts[word]} for word in ordered[: limits.FORMS]]


def _stored_counts(selection: Selection, share: Share, budget: Budget) -> Counter[str]:
    counts = Counter[str]()
    for _, shard in share:
        for term in selection.terms(shard):
            ids = np.arange(term[LOW], term[HIGH])
            words = shard.word_strings(ids).decode()
            counts.update(dict(zip(words, shard.word_counts[ids].tolist(), strict=True)))
    return counts
