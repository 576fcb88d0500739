"""What each part of the hybrid or the ensemble adds, as the table in that method's page.

Each question file is scored with weights fitted on the other files. Labelled pairs and SemEval's
ratings are never fitted on. Files joined by "+" are fitted and scored apart, in one column.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from benchmarks.accuracy.semeval import correlation, family_share, read_semeval
from fitting.weights import (
    MEASURES,
    Flags,
    Weighed,
    fit_weights,
    measure_questions,
    weights_from_other_sets,
)
from lra_client import (
    Client,
    LraError,
    Pair,
    Question,
    Settings,
    read_labelled_pairs,
    read_questions,
)
from lra_client.data.questions import pairs_of
from lra_client.measures.ensemble.measure import Ensemble
from lra_client.measures.lra.measure import Lra
from lra_client.remote.corpus import Corpus
from lra_client.tasks.classify import classify_pairs
from lra_client.tasks.sat import answer_questions
from lra_client.tasks.significance import interval

Columns = Mapping[str, Mapping[str, Sequence[Question]]]
"""The question sets of each column, by name."""


def read_columns(arguments: Sequence[str]) -> Columns:
    groups = ([Path(path) for path in argument.split("+")] for argument in arguments)
    return {
        " + ".join(path.stem for path in paths): {str(path): read_questions(path) for path in paths}
        for paths in groups
    }


def lra_marks(questions: Sequence[Question], corpus: Corpus) -> Flags:
    lra = Lra(corpus, Settings())
    lra.fit(pairs_of(questions))
    answers = answer_questions(lra, questions).answers
    return np.array([answer.predicted == answer.question.answer for answer in answers])


def _cell(correct: int, total: int) -> str:
    low, high = interval(correct, total)
    return f"{100 * correct / total:.1f} ({100 * low:.1f}–{100 * high:.1f})"


def _rows(measure: Weighed, columns: Columns, semeval: Path | None) -> Iterator[list[str]]:
    questions = {name: own for sets in columns.values() for name, own in sets.items()}
    measured = {name: measure_questions(own, measure) for name, own in questions.items()}
    rated = read_semeval(semeval) if semeval else []
    measure.fit([pair for one in rated for pair in (*one.examples, *one.ratings)])
    parts = np.array(list(measure.weights))
    variants = {"all parts": parts != ""} | {f"without {part}": parts != part for part in parts}
    for variant, used in variants.items():
        weights = weights_from_other_sets(measured, used)
        marks = {name: one.marks(weights[name]) for name, one in measured.items()}
        pooled = [np.concatenate([marks[name] for name in sets]) for sets in columns.values()]
        fitted = fit_weights(list(measured.values()), used).tolist()
        measure.weights = dict(zip(parts.tolist(), fitted, strict=True))
        rho = [f"{correlation(measure, rated):.3f}"] if rated else []
        yield [variant, *(_cell(int(own.sum()), len(own)) for own in pooled), *rho]


def _order_kept(measure: Weighed, questions: Sequence[Question]) -> str:
    """How often the right answer is nearer to the stem than its own reversal is."""
    stems = [q.stem for q in questions]
    rights = [q.choices[q.answer or 0] for q in questions]
    measure.fit(pairs_of(questions))
    ahead = measure.score(stems, rights) > measure.score(stems, [Pair(p.b, p.a) for p in rights])
    return _cell(int(ahead.sum()), len(ahead))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=MEASURES)
    parser.add_argument("questions", nargs="+", help="question files with answers: A+B C D")
    parser.add_argument("--pairs", type=Path, help="labelled pairs")
    parser.add_argument("--semeval", type=Path, help="semeval-2012-train.jsonl")
    parser.add_argument("--server", help="default: $LRA_SERVER, then port 8000 on 127.0.0.1")
    given = parser.parse_args()
    try:
        columns = read_columns(given.questions)
        measure = MEASURES[given.method](Corpus(Client(given.server)), Settings())
        shipped = measure.weights
        header = ["Parts", *columns, *["SemEval"] * bool(given.semeval)]
        rows = list(_rows(measure, columns, given.semeval))
        for row in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
            print(f"| {' | '.join(row)} |")
        measure.weights = shipped
        for name, sets in columns.items():
            rate = _order_kept(measure, [question for own in sets.values() for question in own])
            print(f"Right answer above its reversal, {name}: {rate}")
        if given.semeval and isinstance(measure, Ensemble):
            print(f"Right family: {_cell(*family_share(measure, read_semeval(given.semeval)))}")
        for classifier in ("nearest", "ridge") if given.pairs else ():
            measure.fit([one.pair for one in read_labelled_pairs(given.pairs)])
            found = classify_pairs(measure, read_labelled_pairs(given.pairs), None, classifier)
            cells = (_cell(one.correct, one.total) for one in (found.classes, found.groups) if one)
            print(f"Classes / groups by {classifier}: {' / '.join(cells)}")
    except LraError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
