"""One self-contained HTML page: tables with plots, confusion matrices, and the evidence."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import jinja2

from lra_client.data.explanation import Explanation
from lra_client.data.pairs import Pair
from lra_client.data.responses import Info
from lra_client.data.settings import PATHS, Settings
from lra_client.errors import InputError
from lra_client.output.answers import times_table, verdict
from lra_client.output.reasons import explanation_tables
from lra_client.output.table import Mark, Table, letter
from lra_client.tasks.classify import ClassifyResult, Evaluation
from lra_client.tasks.sat import SatResult

PATTERNS_SHOWN = 5
# A matrix grows with the square of the classes, and past this cannot be read anyway.
MAX_CONFUSION = 60

Explain = Callable[[Pair, Pair], Explanation]


@dataclass(frozen=True)
class Evidence:
    """What is shown for one question or one classified pair."""

    subject: str
    guess: str
    verdict: str
    tables: Sequence[Table]
    reasons: dict[str, list[Table]]


@dataclass(frozen=True)
class Confusion:
    """A row is a true name, and its count under each guessed name."""

    title: str
    names: list[str]
    rows: list[list[int]]


def question_evidence(result: SatResult, explain: Explain) -> Iterator[Evidence]:
    for answer in result.answers:
        question = answer.question
        chosen = answer.predicted
        roles = {"chosen": chosen, "right answer": question.answer}
        rows = [
            [letter(n), str(choice), f"{score:.3f}", ", ".join(r for r in roles if roles[r] == n)]
            for n, (choice, score) in enumerate(zip(question.choices, answer.scores, strict=True))
        ]
        widest = max(1.0, *answer.scores)
        marks = [Mark(max(s, 0) / widest, None, n == chosen) for n, s in enumerate(answer.scores)]
        shown = [question.choices[n] for n in dict.fromkeys(roles.values()) if n is not None]
        yield Evidence(
            str(question.stem),
            "" if chosen is None else str(question.choices[chosen]),
            verdict(answer),
            [Table("", ("", "choice", ">score", ""), rows, marks=marks)],
            _reasons(question.stem, shown, explain),
        )


def prediction_evidence(result: ClassifyResult, explain: Explain) -> Iterator[Evidence]:
    for one in result.predictions:
        truth = one.example.label
        outcome = "answered" if not truth else "correct" if truth == one.label else "wrong"
        nearest = str(one.neighbour or "no evidence, so the commonest label")
        row = [truth or "-", one.label, nearest, f"{one.score:.3f}"]
        table = Table("", ("true label", "predicted", "nearest", ">score"), [row])
        reasons = _reasons(one.example.pair, [one.neighbour] if one.neighbour else [], explain)
        yield Evidence(str(one.example.pair), one.label, outcome, [table], reasons)


def _reasons(pair: Pair, others: Sequence[Pair], explain: Explain) -> dict[str, list[Table]]:
    found = {f"{pair} :: {o}": list(explanation_tables(explain(pair, o))) for o in others}
    return {analogy: tables for analogy, tables in found.items() if tables}


def confusions(result: ClassifyResult) -> list[Confusion]:
    levels = {"groups": result.groups, "classes": result.classes}
    return [_confusion(level, found) for level, found in levels.items() if found]


def _confusion(level: str, evaluation: Evaluation) -> Confusion:
    sizes = {name: scores.total for name, scores in evaluation.per_class.items()}
    every = {name for both in evaluation.confusion for name in both}
    names = sorted(every, key=lambda name: (-sizes.get(name, 0), name))[:MAX_CONFUSION]
    rows = [[evaluation.confusion.get((true, guess), 0) for guess in names] for true in names]
    cut = f" (the {MAX_CONFUSION} largest)" if len(every) > MAX_CONFUSION else ""
    return Confusion(f"Confusion of {level}{cut}", names, rows)


def _axis(marks: Sequence[Mark]) -> list[int]:
    """Ticks, in per cent, that enclose every interval; none for a plot of bars."""
    bounds = [100 * bound for mark in marks for bound in mark.interval or ()]
    if not bounds:
        return []
    step = 5 if max(bounds) - min(bounds) <= 20 else 10 if max(bounds) - min(bounds) <= 50 else 25
    low = math.floor(min(bounds) / step)
    high = math.ceil(max(bounds) / step)
    return [step * tick for tick in range(low, max(high, low + 1) + 1)]


def write_report(
    path: Path,
    title: str,
    info: Info,
    settings: Settings,
    tables: Sequence[Table],
    evidence: Iterable[Evidence],
    matrices: Sequence[Confusion] = (),
    seconds: dict[str, float] | None = None,
) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lra_client.output", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    values = {field.name: getattr(settings, field.name) for field in fields(settings)}
    # A report gets passed around, so it names a file without the folders above it.
    shown = {n: Path(v).name if n in PATHS else v for n, v in values.items() if v not in (None, ())}
    page = environment.get_template("report.html").render(
        title=title,
        info=info,
        settings=shown,
        tables=tables,
        matrices=matrices,
        evidence=list(evidence),
        times=times_table(seconds) if seconds else None,
        axis=_axis,
    )
    try:
        path.write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot write ({error.strerror}); give another path") from error
