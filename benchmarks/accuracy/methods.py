"""Every method's accuracy on a running server's corpus, as the table in docs/results.md."""

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from lra_client import (
    Client,
    LabelledPair,
    LraError,
    Model,
    Question,
    Settings,
    read_labelled_pairs,
    read_questions,
)
from lra_client.measures import METHODS
from lra_client.output.table import percent

MARKED = re.compile(r"(?<=<!-- accuracy -->\n).*?(?=<!-- /accuracy -->)", re.DOTALL)
ALONE = "`lra`, one question at a time"
# Turney (2006): recall on the 374 SAT questions; accuracy on 30 classes / 5 groups.
PAPER = {
    "`lra`": ("56.1", "39.8 / 58.0"),
    "`lra --no-svd`": ("52.9", ""),
    "`lra --no-synonyms`": ("49.5", ""),
    "`vsm`": ("38.5", "24.7 / 44.0"),
    "`pmi-ir`": ("35.0", ""),
    "`highest-frequency`": ("11.8", ""),
    "`lowest-frequency`": ("16.8", ""),
    "`random`": ("20.0", ""),
    "`wordnet-paths`": ("42.8", ""),
    "`wordnet-hso`": ("32.1", ""),
    "`wordnet-lch`": ("31.3", ""),
    "`wordnet-res`": ("33.2", ""),
    "`wordnet-jcn`": ("27.3", ""),
    "`wordnet-lin`": ("27.3", ""),
}


def table(
    client: Client, sets: dict[str, list[Question]], pairs: dict[str, list[LabelledPair]]
) -> str:
    variants = {
        "`lra`": ("lra", Settings()),
        ALONE: ("lra", Settings()),
        "`lra --no-svd`": ("lra", Settings(svd=False)),
        "`lra --no-synonyms`": ("lra", Settings(synonyms=False)),
    } | {f"`{method}`": (method, Settings()) for method in METHODS}
    header = ["Method", *(f"{name} ({len(items):,})" for name, items in (sets | pairs).items())]
    rows = [[*header, "Paper: SAT (374)", "Paper: noun-modifiers (600)"]]
    rows.append(["---", *["---:"] * (len(header) + 1)])
    majority = {}
    info = client.info()
    for name, (method, settings) in variants.items():
        print(name, file=sys.stderr)
        model = Model(method, server=client, settings=settings)
        row = [name, *(recall(model, questions, name == ALONE) for questions in sets.values())]
        for source, examples in pairs.items():
            if name == ALONE:
                row.append("")
                continue
            found = model.classify(examples)
            row.append(" / ".join(percent(e.accuracy) for e in (found.classes, found.groups) if e))
            guesses = found.majority_classes, found.majority_groups
            majority[source] = " / ".join(percent(e.accuracy) for e in guesses if e)
        rows.append([*row, *PAPER.get(name, ("", ""))])
    if majority:
        rows.append(["Majority class", *[""] * len(sets), *majority.values(), "", "8.2 / 43.3"])
    if client.info()["id"] != info["id"]:
        raise LraError("the index changed during the run, so the rows do not compare; run again")
    sizes = [f"{info['words']:,}"] * (len(header) - 1)
    rows.append(["**Words in the corpus**", *sizes, *["about 50,000,000,000"] * 2])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def recall(model: Model, questions: Sequence[Question], alone: bool) -> str:
    """The model is not fitted, so each call learns from what it is given, as `sat` does."""
    results = [model.answer(part) for part in ([[q] for q in questions] if alone else [questions])]
    graded = sum(result.graded for result in results)
    return percent(sum(result.correct for result in results) / graded if graded else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("questions", nargs="+", type=Path, help="question files with answers")
    parser.add_argument("--pairs", nargs="*", default=[], type=Path, help="labelled pairs")
    parser.add_argument("--server", help="default: $LRA_SERVER, then port 8000 on 127.0.0.1")
    parser.add_argument("--write", type=Path, help="replace the marked table in this page")
    arguments = parser.parse_args()
    try:
        if arguments.write and not MARKED.search(arguments.write.read_text(encoding="utf-8")):
            sys.exit(f"{arguments.write}: no <!-- accuracy --> markers; give docs/results.md")
        sets = {path.stem: read_questions(path) for path in arguments.questions}
        pairs = {path.stem: read_labelled_pairs(path) for path in arguments.pairs}
        made = table(Client(arguments.server), sets, pairs)
        print(made, end="")
        if arguments.write:
            page = MARKED.sub(lambda _: made, arguments.write.read_text(encoding="utf-8"))
            arguments.write.write_text(page, encoding="utf-8")
    except (LraError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
