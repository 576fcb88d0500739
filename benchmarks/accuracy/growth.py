"""Plot the accuracy of `lra` and `hybrid` against the size of the corpus.

Each smaller corpus is every n-th document of the whole one. The hybrid's weights for a question
file are fitted once, on the whole corpus and the other files.
"""

import argparse
import io
import sys
import tempfile
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import zstandard

from benchmarks.accuracy.parts import Columns, lra_marks, read_columns
from benchmarks.measuring import run
from fitting.weights import measure_questions, weights_from_other_sets
from harness.servers import serve
from lra_client import Client, LraError, Settings
from lra_client.data.vectors import Scores
from lra_client.measures.hybrid.measure import WEIGHTS, Hybrid
from lra_client.remote.corpus import Corpus
from lra_client.tasks.significance import interval

_STRIDES = (1, 2, 4, 8, 16)
_COLOURS = {"hybrid": "#0072b2", "lra": "#d55e00"}

Curves = dict[tuple[str, str], list[tuple[int, int, int]]]
"""By column and method: the words in the corpus, the correct answers, the questions."""


def _index_sample(files: Sequence[Path], stride: int, folder: Path) -> Path:
    with (folder / "sample.jsonl").open("wb") as sample:
        for file in files:
            with zstandard.open(file, "rb") as packed:
                sample.writelines(islice(io.BufferedReader(packed), 0, None, stride))
    run("searchd", "index", folder / "sample.jsonl", "--index", folder / "index")
    return folder / "index"


def measure_curves(files: Sequence[Path], columns: Columns) -> Curves:
    questions = {name: own for sets in columns.values() for name, own in sets.items()}
    curves: Curves = {}
    weights: dict[str, Scores] = {}
    for stride in _STRIDES:
        with (
            tempfile.TemporaryDirectory() as folder,
            serve(_index_sample(files, stride, Path(folder))) as server,
        ):
            corpus = Corpus(Client(server.url))
            measured = {
                name: measure_questions(own, Hybrid(corpus, Settings()))
                for name, own in questions.items()
            }
            weights = weights or weights_from_other_sets(measured, np.full(len(WEIGHTS), True))
            marks = {
                "hybrid": {name: one.marks(weights[name]) for name, one in measured.items()},
                "lra": {name: lra_marks(own, corpus) for name, own in questions.items()},
            }
        for column, sets in columns.items():
            for method, by_set in marks.items():
                pooled = np.concatenate([by_set[n] for n in sets])
                words = corpus.info["words"]
                curves.setdefault((column, method), []).append((words, pooled.sum(), len(pooled)))
                print(f"{words:>12,} words  {column:10} {method:7} {100 * pooled.mean():.1f}")
    return curves


def plot(curves: Curves, columns: Sequence[str], path: Path) -> None:
    plt.rcParams["svg.fonttype"] = "none"
    plt.rcParams["svg.hashsalt"] = "growth"
    size = 3 * len(columns), 3
    figure, [panels] = plt.subplots(
        1, len(columns), figsize=size, sharey=True, squeeze=False, layout="constrained"
    )
    for panel, column in zip(panels, columns, strict=True):
        for method, colour in _COLOURS.items():
            words, correct, totals = np.array(curves[column, method]).T
            millions = words / 1e6
            bounds = 100 * np.array(list(map(interval, correct, totals)))
            panel.fill_between(millions, *bounds.T, color=colour, alpha=0.15, linewidth=0)
            panel.plot(millions, 100 * correct / totals, "o-", color=colour, label=method)
        panel.set(title=column, xscale="log", xlabel="million words", ylim=(0, 100))
        panel.set_xticks(millions, [f"{size:.2g}" for size in millions])
        panel.minorticks_off()
    panels[0].set_ylabel("per cent correct")
    panels[0].legend(frameon=False)
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("questions", nargs="+", help="question files with answers: A+B C D")
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of *.jsonl.zst")
    parser.add_argument("--plot", type=Path, required=True, help="the SVG file to write")
    arguments = parser.parse_args()
    if not (files := sorted(arguments.corpus.glob("*.jsonl.zst"))):
        parser.error(f"{arguments.corpus} has no *.jsonl.zst")
    try:
        columns = read_columns(arguments.questions)
        plot(measure_curves(files, columns), list(columns), arguments.plot)
    except (LraError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
