"""The experiments of the paper's sections 6 and 7, sharing all the work that they can."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lra_client.data.labels import LabelledPair
from lra_client.data.questions import Question, pairs_of
from lra_client.data.settings import Settings
from lra_client.errors import InputError
from lra_client.measures import METHODS, create_measure
from lra_client.measures.base import Measure
from lra_client.measures.lra.measure import Lra
from lra_client.remote.corpus import Corpus
from lra_client.remote.transport import Refusal
from lra_client.tasks.classify import ClassifyResult, classify_pairs
from lra_client.tasks.sat import SatResult, answer_questions

ABLATIONS: dict[str, dict[str, Any]] = {
    "no SVD": {"svd": False},
    "no synonyms": {"synonyms": False},
    "no SVD, no synonyms": {"svd": False, "synonyms": False},
    "no symmetry": {"symmetry": False},
    "all alternates": {"combine": "all"},
    "original cosine": {"combine": "original"},
    "highest cosine": {"combine": "highest"},
}
SWEEP = {
    "num_sim": (5, 10, 15),
    "max_phrase": (4, 5, 6),
    "num_filter": (1, 2, 3, 4, 5),
    "num_patterns": (1000, 2000, 3000, 4000, 5000, 6000, 7000),
    "k": (100, 300, 500, 700, 900),
}
TOP_N = (1, 3, 10, 30, 100, 300, 1000, 3000)
CLASSIFIERS = ("lra", "hybrid", "vsm", "attributional")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SatExperiments:
    """`tables` maps a table's name to its rows. `left_out` says why a method could not run."""

    lra: Measure
    baseline: SatResult
    seconds: dict[str, float]
    tables: dict[str, dict[str, SatResult]]
    left_out: dict[str, str]


def run_sat_experiments(
    questions: Sequence[Question], corpus: Corpus, settings: Settings
) -> SatExperiments:
    pairs = pairs_of(questions)
    lra = Lra(corpus, settings)
    lra.fit(pairs)
    baseline = answer_questions(lra, questions)
    seconds = dict(lra.clock.seconds)

    changes: dict[str, dict[str, dict[str, Any]]] = {
        "ablations": {"baseline": {}, **ABLATIONS},
        "parameters": {f"{name} {v}": {name: v} for name, values in SWEEP.items() for v in values},
        "top_n": {f"N = {n}": {"top_n": n} for n in TOP_N} | {"baseline": {}},
    }
    variants = {
        table: {name: replace(settings, **change) for name, change in rows.items()}
        for table, rows in changes.items()
    }
    wanted = dict.fromkeys(variant for rows in variants.values() for variant in rows.values())
    results = {settings: baseline}
    latest = lra
    # The largest k first: its decomposition holds every smaller one.
    for number, variant in enumerate(sorted(wanted, key=lambda one: -one.k), 1):
        log.info("LRA variant %d of %d", number, len(wanted))
        if variant not in results:
            measure = lra.narrowed(variant) or latest.narrowed(variant)
            if measure is None:
                measure = latest = Lra(corpus, variant)
                measure.fit(pairs)
            results[variant] = answer_questions(measure, questions)

    methods = {"lra": baseline}
    left_out = {}
    for method in (name for name in METHODS if name != "lra"):
        log.info("Method %s", method)
        try:
            other = create_measure(method, corpus, settings)
        except InputError as error:
            left_out[method] = str(error)
            continue
        try:
            other.fit(pairs)
            methods[method] = answer_questions(other, questions)
        except Refusal as refusal:
            left_out[method] = _without_thesaurus(refusal)
    tables = {t: {name: results[v] for name, v in rows.items()} for t, rows in variants.items()}
    return SatExperiments(lra, baseline, seconds, {"methods": methods, **tables}, left_out)


def run_classifiers(
    examples: Sequence[LabelledPair], corpus: Corpus, settings: Settings
) -> dict[str, ClassifyResult]:
    results = {}
    for method in CLASSIFIERS:
        log.info("Classifying with %s", method)
        measure = create_measure(method, corpus, settings)
        try:
            measure.fit([one.pair for one in examples])
            results[method] = classify_pairs(measure, examples, None)
        except Refusal as refusal:
            log.warning("%s is left out: %s", method, _without_thesaurus(refusal))
    return results


def _without_thesaurus(refusal: Refusal) -> str:
    """An index without a thesaurus rules out some methods; any other refusal is a failure."""
    if refusal.status != 409:
        raise refusal
    return str(refusal)
