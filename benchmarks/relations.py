"""The time that the ensemble, `complete` and `find` take, against a running server."""

import tomllib
from pathlib import Path
from statistics import median

from benchmarks.measuring import report, run, timed
from lra_client import Model
from lra_client.files.gaps import read_analogies

_RELATIONS = Path(__file__).with_name("accuracy") / "find_relations.toml"


def measure_relations(url: str, questions: Path) -> None:
    """The cache must not have the index's relations yet."""

    def sat(method: str) -> float:
        return run("lra-client", "sat", questions, "--method", method, "--server", url).seconds

    first = sat("ensemble")
    times = [(sat("ensemble"), sat("hybrid")) for _ in range(3)]
    ensemble, hybrid = map(median, zip(*times, strict=True))
    detail = f"{ensemble:.1f} s against {hybrid:.1f} s"
    report("`sat` on U4 by the ensemble, times the hybrid", detail, ensemble / hybrid, most=2)
    report("The ensemble's first use, extra s", f"{first:.0f} s in all", first - ensemble, most=60)

    for (name, seconds), most in zip(time_searches(url, questions).items(), (0.3, 2), strict=True):
        detail = f"median of {len(seconds)}; the slowest {max(seconds):.2f} s"
        report(f"`{name}` by the ensemble, s", detail, median(seconds), most=most)


def time_searches(url: str, questions: Path) -> dict[str, list[float]]:
    """In one process, after one search of each kind. No timed question is asked twice."""
    model = Model("ensemble", server=url)
    groups = tomllib.loads(_RELATIONS.read_text())
    model.find("bird:nest")
    model.complete("bird:nest", "bee")
    asked = read_analogies(questions, None)[::10]
    return {
        "complete": [timed(model.complete, one.examples, one.given)[0] for one in asked],
        "find": [timed(model.find, pairs)[0] for pairs in groups["untuned"].values()],
    }
