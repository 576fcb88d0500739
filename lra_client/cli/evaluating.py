"""Running a measure over labelled files: `sat`, `classify` and `experiments`."""

import logging
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lra_client.cli.options import Options, Report, check_output, command
from lra_client.data.labels import Classifier
from lra_client.data.questions import pairs_of
from lra_client.errors import InputError
from lra_client.files.questions import read_questions
from lra_client.output import answers
from lra_client.output.table import Table

if TYPE_CHECKING:
    from lra_client.output.report import Confusion, Evidence

log = logging.getLogger(__name__)


@command()
def sat(
    options: Options,
    questions: Annotated[
        Path, typer.Argument(help="JSON, JSON Lines, CSV or the SAT text format.")
    ],
    report: Report = None,
) -> None:
    """Answer multiple-choice analogy questions."""
    check_output(report, questions, options.model)
    asked = read_questions(questions, encoding=options.encoding)
    model = options.open_model()
    if options.model is None:
        model.fit(pairs_of(asked))
    result = model.answer(asked)
    times = answers.times_table(seconds := model.seconds)
    options.show(
        lambda: answers.sat_json(result),
        lambda: [answers.answers_table(result), answers.tally_table(result)],
    )
    if times.rows:
        # On standard error, so that the results of two runs are the same bytes.
        print(f"\n{times.text()}", file=sys.stderr)
    if report:
        from lra_client.output.comparisons import score_table
        from lra_client.output.report import PATTERNS_SHOWN, question_evidence, write_report

        method, _, settings = model.get_params().values()
        tables = [score_table(method, result)] if result.graded else []
        explain = partial(model.explain, patterns=PATTERNS_SHOWN, passages=0)
        title = f"{questions.name}: analogies by {method}"
        info = options.client.info()
        evidence = question_evidence(result, explain)
        write_report(report, title, info, settings, tables, evidence, seconds=seconds)


@command()
def classify(
    options: Options,
    pairs: Annotated[Path, typer.Argument(help="CSV or TSV: two words, a label, perhaps a group.")],
    train: Annotated[
        Path | None, typer.Option(help="Label PAIRS from this file, instead of from each other.")
    ] = None,
    classifier: Annotated[
        Classifier, typer.Option(help="The paper's nearest neighbour, or kernel ridge regression.")
    ] = "nearest",
    report: Report = None,
) -> None:
    """Classify pairs by what labelled pairs they are like."""
    from lra_client.files.pairs import read_examples

    check_output(report, pairs, train, options.model)
    examples = read_examples(pairs, options.encoding, labelled=train is None)
    known = read_examples(train, options.encoding, labelled=True) if train else None
    if len(examples) < 2 and train is None:
        raise InputError(f"{pairs}: one pair has no neighbour; give more, or use --train")
    model = options.open_model()
    if options.model is None:
        model.fit(one.pair for one in (*examples, *(known or ())))
    result = model.classify(examples, train=known, classifier=classifier)
    if blind := sum(one.neighbour is None for one in result.predictions):
        log.warning("%d of the pairs have no evidence, and were given the commonest label", blind)

    from lra_client.output import labels

    method, _, settings = model.get_params().values()
    tables = labels.evaluation_tables({method: result})
    options.show(
        lambda: labels.classify_json(result),
        lambda: [labels.predictions_table(result), *tables] if train else tables,
    )
    if report:
        from lra_client.output import report as page

        tables += [labels.per_class_table(result.classes)] if result.classes else []
        explain = partial(model.explain, patterns=page.PATTERNS_SHOWN, passages=0)
        evidence = page.prediction_evidence(result, explain)
        matrices = page.confusions(result)
        title = f"{pairs.name}: classification by {method}"
        info = options.client.info()
        page.write_report(report, title, info, settings, tables, evidence, matrices)


@command("method", "model")
def experiments(
    options: Options,
    questions: Annotated[Path | None, typer.Argument(help="Questions with answers.")] = None,
    pairs: Annotated[
        Path | None, typer.Option(help="Labelled pairs, to compare classifiers on.")
    ] = None,
    report: Report = None,
) -> None:
    """Redo the paper's experiments on this corpus."""
    from lra_client.files.pairs import read_labelled_pairs
    from lra_client.output import comparisons, labels
    from lra_client.output import report as page
    from lra_client.remote.corpus import Corpus
    from lra_client.tasks.experiments import run_classifiers, run_sat_experiments

    if not (questions or pairs):
        raise InputError("there is nothing to experiment on; give QUESTIONS, --pairs or both")
    check_output(report, questions, pairs)
    asked = read_questions(questions, encoding=options.encoding) if questions else []
    examples = read_labelled_pairs(pairs, encoding=options.encoding) if pairs else []
    if asked and all(question.answer is None for question in asked):
        raise InputError(f"{questions}: no question has an answer to score by; add the answers")
    corpus = Corpus(options.client, options.settings().where)
    settings = options.settings()
    tables: list[Table] = []
    content: dict[str, Any] = {}
    evidence: list[Evidence] = []
    matrices: list[Confusion] = []
    if asked:
        found = run_sat_experiments(asked, corpus, settings)
        tables += comparisons.experiment_tables(found)
        content |= comparisons.experiments_json(found)
        if report:
            explain = partial(found.lra.explain, patterns=page.PATTERNS_SHOWN)
            evidence += page.question_evidence(found.baseline, explain)
    if examples:
        results = run_classifiers(examples, corpus, settings)
        tables += labels.evaluation_tables(results)
        content |= labels.classifiers_json(results)
        matrices += page.confusions(results["lra"])
    times = [answers.times_table(content["seconds"])] if asked else []
    options.show(lambda: content, lambda: tables + times)
    if report:
        title = f"{' and '.join(path.name for path in (questions, pairs) if path)}: experiments"
        page.write_report(
            report, title, corpus.info, settings, tables, evidence, matrices, content.get("seconds")
        )


COMMANDS = sat, classify, experiments
