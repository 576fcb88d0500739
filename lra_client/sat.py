"""Multiple-choice analogy questions: the choice most like the stem is the answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from lra_client.errors import InputError
from lra_client.pairs import Pair, PairLike, as_pair, lot

if TYPE_CHECKING:
    from lra_client.measures.base import Measure


@dataclass(frozen=True, init=False)
class Question:
    """`answer` counts from 0, and is None where it is not known."""

    stem: Pair
    choices: tuple[Pair, ...]
    answer: int | None

    def __init__(
        self, stem: PairLike, choices: Sequence[PairLike], answer: int | None = None
    ) -> None:
        if len(choices) < 2:
            raise InputError("the question has fewer than two choices; give two or more")
        if answer is not None and answer not in range(len(choices)):
            raise InputError(
                f"the answer is not one of the {len(choices)} choices; give a letter, "
                f"or a number from 0 to {len(choices) - 1}"
            )
        object.__setattr__(self, "stem", as_pair(stem))
        object.__setattr__(self, "choices", tuple(map(as_pair, choices)))
        object.__setattr__(self, "answer", answer)


@dataclass(frozen=True)
class Answer:
    """`predicted` is None when the question was skipped."""

    question: Question
    scores: tuple[float, ...]
    predicted: int | None


@dataclass(frozen=True)
class Tally:
    """`graded` questions have a known answer; the fractions are None when none has."""

    total: int
    graded: int
    correct: int
    incorrect: int
    skipped: int

    @property
    def precision(self) -> float | None:
        return self.correct / max(self.correct + self.incorrect, 1) if self.graded else None

    @property
    def recall(self) -> float | None:
        return self.correct / self.graded if self.graded else None

    @property
    def f(self) -> float | None:
        guesses = self.correct + self.incorrect
        return 2 * self.correct / (guesses + self.graded) if self.graded else None


@dataclass(frozen=True)
class SatResult(Tally):
    answers: tuple[Answer, ...]


def pairs_of(questions: Sequence[Question]) -> list[Pair]:
    return [pair for question in questions for pair in (question.stem, *question.choices)]


def choose(question: Question, scores: Sequence[float]) -> int | None:
    """The best choice. As in the paper, a question whose choices all score alike is skipped."""
    best = max(scores)
    if best == min(scores):
        return None
    tied = (place for place, score in enumerate(scores) if score == best)
    return max(tied, key=lambda place: lot(question.stem, question.choices[place]))


def answer_questions(measure: "Measure", questions: Sequence[Question]) -> SatResult:
    stems = [question.stem for question in questions for _ in question.choices]
    choices = [choice for question in questions for choice in question.choices]
    stream = iter(measure.score(stems, choices).tolist())
    answers = []
    for question in questions:
        scores = tuple(islice(stream, len(question.choices)))
        answers.append(Answer(question, scores, choose(question, scores)))
    graded = [answer for answer in answers if answer.question.answer is not None]
    marks = [a.predicted == a.question.answer for a in graded if a.predicted is not None]
    return SatResult(
        total=len(answers),
        graded=len(graded),
        correct=marks.count(True),
        incorrect=marks.count(False),
        skipped=sum(answer.predicted is None for answer in answers),
        answers=tuple(answers),
    )
