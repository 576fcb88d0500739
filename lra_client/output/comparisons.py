"""Runs side by side, with intervals and tests: the tables of the paper's section 6."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from lra_client.output.answers import TALLY_COLUMNS, tally_cells, tally_json
from lra_client.output.table import Mark, Table, percent
from lra_client.tasks.experiments import SatExperiments
from lra_client.tasks.sat import SatResult, Tally
from lra_client.tasks.significance import FISHER, LEVEL, fisher, interval

_TITLES = {
    "methods": "Methods compared",
    "ablations": "Ablations of LRA",
    "parameters": "One parameter at a time",
    "top_n": "Only the N largest elements of each vector",
}


def span(bounds: tuple[float, float]) -> str:
    return f"{percent(bounds[0])}–{percent(bounds[1])}"


def p_cell(p: float) -> str:
    return ("<0.001" if p < 0.001 else f"{p:.3f}") + (" *" if p < LEVEL else "  ")


def against(run: Tally, baseline: Tally) -> dict[str, float]:
    """The p-values of a run's differences from the baseline."""
    guesses = run.correct + run.incorrect, baseline.correct + baseline.incorrect
    return {
        "p_precision": fisher(run.correct, guesses[0], baseline.correct, guesses[1]),
        "p_recall": fisher(run.correct, run.graded, baseline.correct, baseline.graded),
    }


def comparison_table(title: str, runs: Mapping[str, Tally], baseline: Tally) -> Table:
    rows = []
    marks = []
    for name, run in runs.items():
        bounds = interval(run.correct, run.graded)
        tests = ["", ""] if run is baseline else map(p_cell, against(run, baseline).values())
        rows.append([name, *tally_cells(run), span(bounds), *tests])
        marks.append(Mark(run.correct / run.graded, bounds, run is baseline))
    columns = "", *TALLY_COLUMNS, ">recall, 95%", ">p precision", ">p recall"
    note = f"Exact binomial intervals. p is against baseline LRA by {FISHER}; * is below {LEVEL}."
    return Table(title, columns, rows, note, marks, "recall")


def score_table(method: str, result: SatResult) -> Table:
    """One run beside what guessing would get."""
    bounds = interval(result.correct, result.graded)
    questions = [a.question for a in result.answers if a.question.answer is not None]
    chance = fmean(1 / len(question.choices) for question in questions)
    return Table(
        "Score",
        ("", *TALLY_COLUMNS, ">recall, 95%"),
        [
            [method, *tally_cells(result), span(bounds)],
            ["chance", "", "", "", *[percent(chance)] * 3, ""],
        ],
        "The interval is exact binomial.",
        [Mark(result.correct / result.graded, bounds, True), Mark(chance, (chance, chance))],
        "recall",
    )


def experiment_tables(found: SatExperiments) -> list[Table]:
    tables = [
        comparison_table(_TITLES[n], runs, found.baseline) for n, runs in found.tables.items()
    ]
    if found.left_out:
        tables.append(Table("Methods left out", ("method", "why"), list(found.left_out.items())))
    return tables


def experiments_json(found: SatExperiments) -> dict[str, Any]:
    tables = {
        table: {
            name: tally_json(run)
            | {"interval": interval(run.correct, run.graded)}
            | against(run, found.baseline)
            for name, run in runs.items()
        }
        for table, runs in found.tables.items()
    }
    return tables | {"left_out": found.left_out, "seconds": found.seconds, "test": FISHER}
