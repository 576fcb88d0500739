"""The result of `sat`."""

from typing import Any

from lra_client.output.table import Mark, Table, letter, percent
from lra_client.tasks.sat import Answer, SatResult, Tally

TALLY_COLUMNS = (">correct", ">incorrect", ">skipped", ">precision", ">recall", ">F")


def verdict(answer: Answer) -> str:
    if answer.predicted is None:
        return "skipped"
    if answer.question.answer is None:
        return "answered"
    return "correct" if answer.predicted == answer.question.answer else "wrong"


def tally_cells(tally: Tally) -> list[str]:
    counts = tally.correct, tally.incorrect, tally.skipped
    return [*map(str, counts), *map(percent, (tally.precision, tally.recall, tally.f))]


def tally_json(tally: Tally) -> dict[str, Any]:
    names = "total", "graded", "correct", "incorrect", "skipped", "precision", "recall", "f"
    return {name: getattr(tally, name) for name in names}


def sat_json(result: SatResult) -> dict[str, Any]:
    questions = [
        {
            "stem": answer.question.stem.words,
            "choices": [choice.words for choice in answer.question.choices],
            "scores": answer.scores,
            "probabilities": answer.probabilities,
            "predicted": answer.predicted,
            "answer": answer.question.answer,
        }
        for answer in result.answers
    ]
    return tally_json(result) | {"questions": questions}


def answers_table(result: SatResult) -> Table:
    rows = []
    for number, answer in enumerate(result.answers, 1):
        question = answer.question
        chosen = answer.predicted
        outcome = verdict(answer)
        if outcome != "correct" and question.answer is not None:
            outcome += f"; ({letter(question.answer)}) {question.choices[question.answer]}"
        guess = "-" if chosen is None else f"({letter(chosen)}) {question.choices[chosen]}"
        score = "-" if chosen is None else f"{answer.scores[chosen]:.3f}"
        chance = [percent(max(answer.probabilities))] if answer.probabilities else []
        rows.append([str(number), str(question.stem), guess, score, *chance, outcome])
    chances = [">% sure"] if result.answers[0].probabilities else []
    return Table("", (">#", "stem", "answer", ">score", *chances, "result"), rows)


def tally_table(result: SatResult) -> Table:
    note = ""
    if result.graded < result.total:
        note = f"{result.graded} of the {result.total} questions have a known answer to score by."
    rows = [[str(result.total), *tally_cells(result)]]
    return Table("", (">questions", *TALLY_COLUMNS), rows, note)


def times_table(seconds: dict[str, float]) -> Table:
    longest = max(seconds.values(), default=0) or 1
    rows = [[step, f"{spent:.3f}"] for step, spent in seconds.items()]
    marks = [Mark(spent / longest) for spent in seconds.values()]
    return Table("Time of each step", ("step", ">seconds"), rows, marks=marks)
