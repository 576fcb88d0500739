"""Classifying pairs by their nearest labelled neighbour (the paper's section 7), or by ridge."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from lra_client.data.display import Displayed
from lra_client.data.labels import MAX_EXAMPLES, Classifier, LabelledPair, label_key
from lra_client.data.pairs import Pair, lot, normalise
from lra_client.data.vectors import Vectors, unit
from lra_client.errors import InputError, quoted
from lra_client.measures.base import Measure
from lra_client.measures.ridge import coefficients, leave_one_out

SHORTLIST = 30
"""The neighbours by a plain cosine that are scored in full, as in the paper."""
# Ridge regression keeps a square matrix of its training pairs.
MAX_RIDGE_EXAMPLES = 8_000
_RIDGE_PENALTY = 0.1
_SCORES_AT_ONCE = 10_000_000

# The classes of Nastase and Szpakowicz (2003), each by its name and its abbreviation.
_CLASSES = {
    "causality": "cause cs effect eff purpose prp detraction detr",
    "temporality": "frequency freq timeat tat timethrough tthr",
    "spatial": "direction dir location loc locationat lat locationfrom lfr",
    "participant": "agent ag beneficiary ben instrument inst object obj objectproperty objprop "
    "part possessor posr property prop product prod source src stative st whole whl",
    "quality": "container cntr content cont equative eq material mat measure meas topic top type",
}
_GROUP_OF = {name: group for group, names in _CLASSES.items() for name in names.split()}


@dataclass(frozen=True)
class Prediction:
    """`neighbour` is None where there was no evidence, and the commonest label was given."""

    example: LabelledPair
    label: str
    group: str | None
    neighbour: Pair | None
    score: float


@dataclass(frozen=True)
class ClassScores:
    total: int
    precision: float
    recall: float
    f: float


@dataclass(frozen=True)
class Evaluation:
    """Macro-averages are over the classes that the true labels have."""

    total: int
    correct: int
    accuracy: float
    macro_precision: float
    macro_recall: float
    macro_f: float
    per_class: dict[str, ClassScores]
    confusion: dict[tuple[str, str], int]


@dataclass(frozen=True)
class ClassifyResult(Displayed):
    """An evaluation is None without true labels or groups. `majority` always guesses one."""

    predictions: tuple[Prediction, ...]
    classes: Evaluation | None
    groups: Evaluation | None
    majority_classes: Evaluation | None
    majority_groups: Evaluation | None


def evaluate(truth: Sequence[str], guesses: Sequence[str]) -> Evaluation:
    confusion = Counter(zip(truth, guesses, strict=True))
    guessed = Counter(guesses)
    per_class = {}
    for label, total in sorted(Counter(truth).items()):
        hits = confusion[label, label]
        precision = hits / max(guessed[label], 1)
        f = 2 * hits / (total + guessed[label])
        per_class[label] = ClassScores(total, precision, hits / total, f)
    correct = sum(confusion[label, label] for label in per_class)
    return Evaluation(
        total=len(truth),
        correct=correct,
        accuracy=correct / len(truth),
        macro_precision=fmean(scores.precision for scores in per_class.values()),
        macro_recall=fmean(scores.recall for scores in per_class.values()),
        macro_f=fmean(scores.f for scores in per_class.values()),
        per_class=per_class,
        confusion=dict(confusion),
    )


def shortlists(
    measure: Measure, pairs: Sequence[Pair], known: Sequence[Pair], size: int, own: Sequence[int]
) -> Iterator[list[tuple[int, float]]]:
    """For each pair, the places in `known` of its likeliest neighbours, each with its full score.

    `own` is each pair's own place in `known`, to be left out, or -1.
    """
    # Ties at the end of a shortlist go by lot, not by the order of the file.
    drawn = np.argsort([lot(pair) for pair in known], kind="stable")
    shuffled = [known[place] for place in drawn]
    step = max(1, _SCORES_AT_ONCE // len(known))
    for start in range(0, len(pairs), step):
        part = pairs[start : start + step]
        best = drawn[np.argsort(-measure.screen(part, shuffled), kind="stable")[:, : size + 1]]
        lists = [
            row[row != skipped][:size].tolist()
            for row, skipped in zip(best, own[start : start + step], strict=True)
        ]
        lefts = [pair for pair, places in zip(part, lists, strict=True) for _ in places]
        scores = iter(
            measure.score(lefts, [known[at] for places in lists for at in places]).tolist()
        )
        for places in lists:
            yield [(place, next(scores)) for place in places]


Verdicts = Iterator[tuple[LabelledPair | None, float]]
"""For each pair, the labelled pair whose names it gets, or None without evidence, and a score."""


def _by_neighbour(
    measure: Measure, known: Sequence[LabelledPair], pairs: Sequence[Pair] | None
) -> Verdicts:
    taught = [one.pair for one in known]
    own = range(len(known)) if pairs is None else [-1] * len(pairs)
    pairs = taught if pairs is None else pairs
    for pair, shortlist in zip(
        pairs, shortlists(measure, pairs, taught, SHORTLIST, own), strict=True
    ):
        score = max(score for _, score in shortlist)
        tied = [known[place] for place, other in shortlist if other == score]
        nearest = max(tied, key=lambda one: (lot(pair, one.pair), one.label))
        yield (None if score == 0 and len(tied) == len(shortlist) else nearest), score


def _views(measure: Measure, pairs: Sequence[Pair]) -> list[Vectors]:
    """The pairs' vectors and each member's own, since a label often goes by one member alone."""
    members = (measure.member_vectors([pair.words[side] for pair in pairs]) for side in (0, 1))
    return [unit(vectors.astype(float)) for vectors in (measure.transform(pairs), *members)]


def _kernel(ours: Sequence[Vectors], theirs: Sequence[Vectors]) -> Vectors:
    """The mean of a Gaussian kernel on each view. A vector of zeros is like nothing."""
    total = np.zeros((len(ours[0]), len(theirs[0])))
    for left, right in zip(ours, theirs, strict=True):
        total += np.exp(left @ right.T - 1) * np.outer(left.any(axis=1), right.any(axis=1))
    return total / len(ours)


def _by_ridge(
    measure: Measure, known: Sequence[LabelledPair], pairs: Sequence[Pair] | None
) -> Verdicts:
    """The label with the highest prediction, and the nearest pair that has it."""
    if len(known) > MAX_RIDGE_EXAMPLES:
        raise InputError(
            f"over the limit of {MAX_RIDGE_EXAMPLES:,} pairs for ridge to learn from; give fewer"
        )
    taught = [one.pair for one in known]
    views = _views(measure, taught)
    labels = np.unique([one.label for one in known], return_inverse=True)[1]
    targets = np.eye(labels.max() + 1)[labels]
    near = _kernel(views, views)
    if pairs is None:
        predicted = leave_one_out(near.copy(), targets, _RIDGE_PENALTY)
        np.fill_diagonal(near, 0)
    elif not pairs:
        return
    else:
        fitted = coefficients(near, targets, _RIDGE_PENALTY)
        near = _kernel(_views(measure, pairs), views)
        predicted = near @ fitted
    for row, scores in zip(near, predicted.round(6), strict=True):
        place = int(np.argmax(row * (labels == scores.argmax())))
        evident = row[place] > 0 and labels[place] == scores.argmax()
        yield (known[place] if evident else None), float(scores.max())


_CLASSIFIERS = {"nearest": _by_neighbour, "ridge": _by_ridge}


def classify_pairs(
    measure: Measure,
    examples: Sequence[LabelledPair],
    train: Sequence[LabelledPair] | None,
    classifier: Classifier = "nearest",
) -> ClassifyResult:
    """Label each example from `train`, or without it from all the other examples."""
    if classifier not in _CLASSIFIERS:
        raise InputError(f"there is no classifier {quoted(classifier)}; give nearest or ridge")
    known = _grouped(examples if train is None else train)
    if len(known) < (2 if train is None else 1) or not all(one.label for one in known):
        raise InputError("too few labelled pairs to learn from; give at least two, each labelled")
    if max(len(known), len(examples)) > MAX_EXAMPLES:
        raise InputError(f"over the limit of {MAX_EXAMPLES:,} pairs; classify fewer at a time")
    examples = known if train is None else _named_like(known, examples)
    sizes = Counter(one.label for one in known)
    commonest = min(known, key=lambda one: (-sizes[one.label], one.label, one.group or ""))
    pairs = None if train is None else [one.pair for one in examples]
    verdicts = _CLASSIFIERS[classifier](measure, known, pairs)
    predictions = [
        Prediction(example, commonest.label, commonest.group, None, 0.0)
        if like is None
        else Prediction(example, like.label, like.group, like.pair, score)
        for example, (like, score) in zip(examples, verdicts, strict=True)
    ]

    classes, majority_classes = _evaluations("label", predictions, known)
    groups, majority_groups = _evaluations("group", predictions, known)
    return ClassifyResult(tuple(predictions), classes, groups, majority_classes, majority_groups)


def _evaluations(
    level: str, predictions: Sequence[Prediction], known: Sequence[LabelledPair]
) -> tuple[Evaluation | None, Evaluation | None]:
    """The predictions' scores, and those of always guessing the commonest name."""
    truth = [getattr(prediction.example, level) for prediction in predictions]
    sizes = Counter(getattr(one, level) for one in known)
    if not (truth and all(truth) and all(sizes)):
        return None, None
    majority = min(sizes, key=lambda name: (-sizes[name], name))
    guesses = [getattr(prediction, level) for prediction in predictions]
    return evaluate(truth, guesses), evaluate(truth, [majority] * len(truth))


def _grouped(examples: Sequence[LabelledPair]) -> Sequence[LabelledPair]:
    """With the paper's five groups, if there are no others and every label is one of its 30."""
    groups = [_GROUP_OF.get(normalise(one.label).replace(" ", "")) for one in examples]
    if any(one.group for one in examples) or not all(groups):
        return examples
    return [LabelledPair(o.pair, o.label, g) for o, g in zip(examples, groups, strict=True)]


def _named_like(
    known: Sequence[LabelledPair], examples: Sequence[LabelledPair]
) -> list[LabelledPair]:
    """The examples with the training set's spelling of names, and its groups if they have none."""
    labels = {label_key(one.label): one for one in known}
    groups = {label_key(one.group): one.group for one in known if one.group}
    named = []
    for one in examples:
        like = labels.get(label_key(one.label), one)
        group = groups.get(label_key(one.group), one.group) if one.group else like.group
        named.append(LabelledPair(one.pair, like.label, group))
    return named
