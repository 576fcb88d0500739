"""The result of `classify`, and classifiers side by side."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from lra_client.output.comparisons import p_cell, span
from lra_client.output.table import Mark, Table, percent
from lra_client.tasks.classify import ClassifyResult, Evaluation
from lra_client.tasks.significance import FISHER, LEVEL, PAIRED_T, fisher, interval, paired_t

_FRACTIONS = "accuracy", "macro_precision", "macro_recall", "macro_f"


def _against(run: Evaluation, other: Evaluation) -> dict[str, float]:
    ours, theirs = ([scores.f for scores in one.per_class.values()] for one in (run, other))
    return {
        "p_accuracy": fisher(run.correct, run.total, other.correct, other.total),
        "p_f": paired_t(ours, theirs),
    }


def _levels(results: Mapping[str, ClassifyResult]) -> dict[str, dict[str, Evaluation]]:
    """For classes and for groups, each method's evaluation and then the majority baseline."""
    first = next(iter(results.values()))
    return {
        level: {method: getattr(result, level) for method, result in results.items()}
        | {"majority": getattr(first, f"majority_{level}")}
        for level in ("classes", "groups")
        if getattr(first, level)
    }


def evaluation_tables(results: Mapping[str, ClassifyResult]) -> list[Table]:
    """Every row is tested against the first."""
    tables = []
    for level, runs in _levels(results).items():
        method, first = next(iter(runs.items()))
        rows = []
        marks = []
        for name, run in runs.items():
            bounds = interval(run.correct, run.total)
            accuracy, *macro = (percent(getattr(run, fraction)) for fraction in _FRACTIONS)
            tests = ["", ""] if run is first else map(p_cell, _against(run, first).values())
            rows.append([name, str(run.correct), accuracy, span(bounds), *macro, *tests])
            marks.append(Mark(run.accuracy, bounds, run is first))
        columns = ">correct", ">accuracy", ">95%", ">precision", ">recall", ">F"
        tables.append(
            Table(
                f"{len(first.per_class)} {level}, {first.total} pairs",
                ("", *columns, ">p accuracy", ">p F"),
                rows,
                f"Precision, recall and F are macro-averaged. p is against {method}: for accuracy "
                f"by {FISHER}; for F by {PAIRED_T}. * is below {LEVEL}.",
                marks,
                "accuracy",
            )
        )
    return tables


def per_class_table(evaluation: Evaluation) -> Table:
    scores = evaluation.per_class
    rows = [
        [n, str(s.total), *map(percent, (s.precision, s.recall, s.f))] for n, s in scores.items()
    ]
    columns = "class", ">pairs", ">precision", ">recall", ">F"
    return Table(
        "Each class", columns, rows, marks=[Mark(s.f) for s in scores.values()], plotted="F"
    )


def predictions_table(result: ClassifyResult) -> Table:
    grouped = any(prediction.group for prediction in result.predictions)
    rows = [
        [str(one.example.pair), one.label, *([one.group or ""] if grouped else [])]
        + ([str(one.neighbour), f"{one.score:.3f}"] if one.neighbour else ["(no evidence)", "-"])
        for one in result.predictions
    ]
    return Table("", ("pair", "label", *(["group"] if grouped else []), "nearest", ">score"), rows)


def _summary(run: Evaluation) -> dict[str, Any]:
    fields = {name: getattr(run, name) for name in ("total", "correct", *_FRACTIONS)}
    return fields | {"interval": interval(run.correct, run.total)}


def _level_json(run: Evaluation | None, majority: Evaluation | None) -> dict[str, Any]:
    if run is None or majority is None:
        return dict.fromkeys(_FRACTIONS)
    return _summary(run) | {
        "majority": _summary(majority) | _against(majority, run),
        "per_class": {name: asdict(scores) for name, scores in run.per_class.items()},
    }


def classify_json(result: ClassifyResult) -> dict[str, Any]:
    found = {"total": len(result.predictions)} | _level_json(
        result.classes, result.majority_classes
    )
    if result.groups:
        found["groups"] = _level_json(result.groups, result.majority_groups)
    found["pairs"] = [
        {
            "pair": one.example.pair.words,
            "label": one.example.label or None,
            "predicted": one.label,
            "predicted_group": one.group,
            "neighbour": one.neighbour and one.neighbour.words,
            "score": one.score,
        }
        for one in result.predictions
    ]
    return found


def classifiers_json(results: Mapping[str, ClassifyResult]) -> dict[str, Any]:
    return {
        level: {
            n: _summary(run) | _against(run, next(iter(runs.values()))) for n, run in runs.items()
        }
        for level, runs in _levels(results).items()
    }
