"""The words that mark some text off from a reference."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from searchd.answers.grouping.listing import list_page
from searchd.answers.statistics.dispersion import disperse_words
from searchd.answers.statistics.measures import Comparison
from searchd.answers.statistics.references import Side, Subcorpus
from searchd.answers.statistics.words import are_among, word_rows
from searchd.errors import Refusal
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.where import Where

Measure = Literal["log_likelihood", "simple_maths", "log_ratio"]
Direction = Literal["positive", "negative"]

_DECIMALS = 6
_MEASURES = {
    "log_likelihood": Comparison.log_likelihood,
    "simple_maths": Comparison.simple_maths,
    "log_ratio": Comparison.log_ratio,
}


@dataclass(frozen=True)
class Keyness:
    """`min_count` is for the side on which a keyword is the commoner."""

    measure: Measure
    direction: Direction
    min_count: int
    stop: list[str]
    dispersion: bool


def list_keywords(
    snapshot: Snapshot, where: Where, reference: Side, keyness: Keyness, page: slice, budget: Budget
) -> dict[str, Any]:
    """The words whose rate is higher in the text that passes, or lower. The most telling first."""
    is_positive = keyness.direction == "positive"
    sides: list[Side] = [Subcorpus(where), reference]
    richer, poorer = sides if is_positive else sides[::-1]
    more = richer.word_list(snapshot, budget)
    frequent = more.counts >= keyness.min_count
    kept = np.flatnonzero(frequent & ~are_among(more.words, keyness.stop))
    more = more._replace(words=more.words.take(kept), counts=more.counts[kept])
    fewer = poorer.look_up(more.words, snapshot, budget)
    own, other = (more, fewer) if is_positive else (fewer, more)
    if not other.size:
        if reference == Subcorpus(where, rest=True):
            raise Refusal(
                "where: the filter lets all text through, which leaves none to compare with."
            )
        raise Refusal("The reference holds no words, which leaves none to compare with.")
    size = max(own.size, 1)
    is_key = more.counts / max(more.size, 1) > fewer.counts / max(fewer.size, 1)
    kept = np.flatnonzero(is_key & (own.size > 0))
    words = more.words.take(kept)
    compared = Comparison(own.counts[kept], size, other.counts[kept], other.size)
    scores = _MEASURES[keyness.measure](compared).round(_DECIMALS) + 0.0
    is_highest_first = is_positive or keyness.measure == "log_likelihood"
    ranks = np.unique(scores if is_highest_first else -scores, return_inverse=True)[1]
    listed = list_page(words, np.zeros_like(ranks), ranks, 1, page, budget).rows
    columns = {
        "count": compared.counts[listed],
        "other_count": compared.other_counts[listed],
        "score": scores[listed],
        "log_ratio": compared.log_ratio()[listed].round(_DECIMALS) + 0.0,
    }
    words = words.take(listed)
    answer = {
        "words": own.size,
        "other_words": other.size,
        "distinct": len(scores),
        "truncated": len(listed) < len(scores),
        "keywords": word_rows(words, columns),
    }
    if keyness.dispersion:
        spread = disperse_words(snapshot, words, compared.counts[listed], where, budget)
        spread.add_to(answer, "keywords")
    return answer
