"""The measure's say on each pair: its likeness to the examples, and to what is not wanted."""

from itertools import pairwise

import numpy as np

from lra_client.data.pairs import Pair, Words
from lra_client.data.vectors import Scores
from lra_client.remote.corpus import Corpus
from lra_client.suggestions.ranker import shipped_ranker
from lra_client.tasks.complete import Completer
from lra_client.tasks.find.gathering import Odds
from lra_client.tasks.find.search import Search

# The three penalties are in log odds. They were set by reading the results for the ten `tuning`
# relations of benchmarks/accuracy/find_relations.toml. Higher ones sink right pairs too.
_OBJECTION_PENALTY = 2.0
"""For each standard deviation by which a pair is nearer to an objection than to the examples."""
_COMPOUND_PENALTY = 5.0
"""For a pair whose members always stand side by side as one term, where no example's do."""
_LEANING_PENALTY = 2.5
"""For each standard deviation by which it leans to the counter-examples more than the best do."""
_BEST_PAIRS = 7
"""Those whose median leaning is taken as harmless. Few enough that most of them are right."""
_SIBLING_EXAMPLES = 3
"""Each further example makes two more objections, which every pair is then compared with."""
_NEAR_GAP = 5
"""Words between, for a meeting to be close: the usual span for collocates."""


def judge(completer: Completer, examples: tuple[Words, ...], odds: Odds, search: Search) -> Odds:
    """Best first. Beside the counter-examples, reversals and siblings are always objections."""
    if not odds:
        return {}
    measure = completer.measure
    pairs = [completer.pair(words) for words in odds]
    models = [completer.pair(words) for words in examples]
    siblings = [
        Pair(x, y)
        for side in zip(*examples[:_SIBLING_EXAMPLES], strict=True)
        for x, y in pairwise(side)
        if x != y
    ]
    objections = [*(Pair(pair.b, pair.a) for pair in models), *siblings, *search.counter_examples]
    likeness = measure.strengths(measure.screen(pairs, [*models, *objections]))
    fit, against = np.split(likeness, [len(models)], axis=1)
    lead = (against.max(axis=1) - fit.max(axis=1)).clip(min=0) / (fit.std() or 1)
    usual, adjacent = np.split(_adjacency(measure.corpus, [*examples, *odds]), [len(examples)])
    judged = shipped_ranker().blended(
        np.array([*odds.values()]), fit.mean(axis=1), completer.method
    )
    judged -= _OBJECTION_PENALTY * lead + _COMPOUND_PENALTY * (adjacent - usual.max()).clip(min=0)
    if search.counter_examples:
        # A counter-example is mostly much like the examples, so what tells is to be more like it
        # than the best pairs are.
        leaning = against[:, -len(search.counter_examples) :].mean(axis=1) - fit.mean(axis=1)
        best = leaning[np.argsort(-judged, kind="stable")[:_BEST_PAIRS]]
        judged -= _LEANING_PENALTY * (leaning - np.median(best)).clip(min=0) / (leaning.std() or 1)
    return dict(sorted(zip(odds, judged.tolist(), strict=True), key=lambda one: (-one[1], one[0])))


def _adjacency(corpus: Corpus, pairs: list[Words]) -> Scores:
    """How many of each pair's close meetings have no word between, as in "genital herpes"."""
    adjacent, near = (np.array(corpus.counts(pairs, 0, gap)) for gap in (0, _NEAR_GAP))
    return np.asarray(
        adjacent
        / (near + 1)
        * [corpus.language.stem(a) != corpus.language.stem(b) for a, b in pairs]
    )
