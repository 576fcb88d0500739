"""Fit the weights of the hybrid's or the ensemble's parts to question files, and print them.

python -m fitting.weights ensemble u2.jsonl u4.jsonl bats.jsonl google.jsonl
"""

import argparse
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import log_softmax, logit

from lra_client import Client, InputError, Question, Settings, read_questions
from lra_client.data.questions import pairs_of
from lra_client.data.vectors import Scores, settled
from lra_client.measures.ensemble.measure import Ensemble
from lra_client.measures.hybrid.measure import Hybrid
from lra_client.remote.corpus import Corpus, canonical
from lra_client.tasks.sat import choose

Flags = NDArray[np.bool_]
Weighed = Hybrid | Ensemble
MEASURES: dict[str, type[Weighed]] = {"hybrid": Hybrid, "ensemble": Ensemble}
_RIDGE = 1e-5
_UNRELATED_SCORE = 0.03


@dataclass(frozen=True)
class Measured:
    """`likenesses[question, choice, part]`, padded with choices that are not `offered`.

    The first `given` questions are a file's. The rest are made from them, and only fitted on.
    """

    questions: Sequence[Question]
    likenesses: Scores
    offered: Flags
    given: int

    def marks(self, weights: Scores) -> Flags:
        """Whether each question is answered correctly, as `sat` would answer it."""
        scores = settled(self.likenesses @ weights).tolist()
        return np.array(
            [
                choose(question, own[: len(question.choices)]) == question.answer
                for question, own in zip(self.questions, scores, strict=True)
            ]
        )[: self.given]

    def apart_from(self, other: "Measured") -> "Measured":
        """Without the questions whose stem the other set has. U2 and U4 share many."""
        taken = {canonical(question.stem.words) for question in other.questions}
        kept = [n for n, q in enumerate(self.questions) if canonical(q.stem.words) not in taken]
        questions = [self.questions[n] for n in kept]
        return Measured(
            questions, self.likenesses[kept], self.offered[kept], sum(n < self.given for n in kept)
        )


def harder_twins(questions: Sequence[Question]) -> list[Question]:
    """Every second question again, with other questions' right answers as its wrong choices.

    An exam's wrong choices are related pairs too. Without these, the fit would reward a choice
    for holding any relation at all.
    """
    rights = [question.choices[question.answer or 0] for question in questions]
    rng = random.Random(0)
    twins = []
    for question, right in zip(questions[::2], rights[::2], strict=True):
        drawn = rng.sample(rights, min(len(question.choices), len(rights)))
        if wrong := [pair for pair in dict.fromkeys(drawn) if pair != right]:
            twins.append(Question(question.stem, (right, *wrong[: len(question.choices) - 1]), 0))
    return twins


def measure_questions(questions: Sequence[Question], measure: Weighed) -> Measured:
    if any(question.answer is None for question in questions):
        raise InputError("a question has no answer; give files with answers")
    measure.fit(pairs_of(questions))
    given = len(questions)
    questions = [*questions, *harder_twins(questions)]
    sizes = np.array([len(question.choices) for question in questions])
    offered = np.arange(sizes.max()) < sizes[:, None]
    likenesses = np.zeros((*offered.shape, len(measure.weights)))
    likenesses[offered] = measure.likenesses(
        [question.stem for question in questions for _ in question.choices],
        [choice for question in questions for choice in question.choices],
    )
    return Measured(questions, likenesses, offered, given)


def fit_weights(sets: Sequence[Measured], used: Flags) -> Scores:
    """Maximum likelihood under a softmax over the choices. Each set counts alike.

    The weights are not negative, and parts that are not `used` get zero.
    """
    if not (sets := [one for one in sets if one.questions]):
        raise InputError("no questions are left to fit on; give two or more different files")

    def loss(weights: Scores) -> tuple[float, Scores]:
        value = _RIDGE * weights @ weights
        slope = 2 * _RIDGE * weights
        for one in sets:
            answers = np.arange(len(one.questions)), np.array([q.answer for q in one.questions])
            logs = log_softmax(np.where(one.offered, one.likenesses @ weights, -np.inf), axis=1)
            expected = np.einsum("qc,qcp->qp", np.exp(logs), one.likenesses)
            value -= logs[answers].mean()
            slope += (expected - one.likenesses[answers]).mean(axis=0)
        return float(value), slope

    bounds = [(0.0, np.inf if flag else 0.0) for flag in used]
    fitted = minimize(loss, used.astype(float), jac=True, method="L-BFGS-B", bounds=bounds).x
    return np.asarray(fitted, float)


def weights_from_other_sets(sets: Mapping[str, Measured], used: Flags) -> dict[str, Scores]:
    """For each set, weights fitted on the others."""
    return {
        name: fit_weights([sets[other].apart_from(own) for other in sets if other != name], used)
        for name, own in sets.items()
    }


def fit_prior(sets: Sequence[Measured], weights: Scores) -> float:
    """What is added to the sum, so that the median unrelated choice of the twins scores little."""
    sums = [(one.likenesses @ weights)[one.given :, 1] for one in sets]
    return float(logit(_UNRELATED_SCORE) - np.median(np.concatenate(sums)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=MEASURES)
    parser.add_argument("questions", nargs="+", help="question files with answers")
    parser.add_argument("--server", help="default: $LRA_SERVER, then port 8000 on 127.0.0.1")
    given = parser.parse_args()
    measure = MEASURES[given.method](Corpus(Client(given.server)), Settings())
    sets = [measure_questions(read_questions(path), measure) for path in given.questions]
    weights = fit_weights(sets, np.ones(len(measure.weights), bool))
    if given.method == "hybrid":
        weights /= weights.max()
    else:
        print(f"PRIOR = {fit_prior(sets, weights):.2f}")
    print(f"WEIGHTS = {dict(zip(measure.weights, weights.round(3).tolist(), strict=True))}")


if __name__ == "__main__":
    main()
