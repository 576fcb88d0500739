"""The rounds, the marks and the hedges in order. Once learnt, it scores any batch alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp
from typing import Self

import numpy as np
from scipy.special import expit

from lra_client.extraction.encoding.tokens import Span
from lra_client.extraction.reading.readers import Reader
from lra_client.extraction.reading.shapes import Floats
from lra_client.extraction.scoring.candidates import Batch, Candidates, Placed
from lra_client.extraction.scoring.hedges import hedges, may_hedge, penalties
from lra_client.extraction.scoring.marks import Correction
from lra_client.extraction.scoring.matching import Matcher, Question
from lra_client.extraction.scoring.mixer import Mixers
from lra_client.extraction.scoring.rounds import Judge, Seeds, Shortlist, last_seeds

LEAST_SCORE = 0.002


@dataclass(frozen=True)
class Lesson:
    """What the user has taught, as places in sentences that have been read."""

    examples: Sequence[Sequence[Placed]]
    right: Sequence[Placed]
    wrong: Sequence[Placed]


@dataclass(frozen=True, slots=True)
class Scored:
    """`sentence` is a place in the batch."""

    sentence: int
    first: Span
    second: Span
    score: float


def overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def same_place(one: tuple[Span, Span], other: tuple[Span, Span]) -> bool:
    """Whether two pairs of one sentence differ only in their members' ends or order."""
    return all(map(overlap, one, other)) or all(map(overlap, one, other[::-1]))


@dataclass(frozen=True)
class Scorer:
    mixers: Mixers
    matcher: Matcher
    question: Question
    hedge_penalties: Floats
    seeds: Seeds
    correction: Correction | None = None

    @classmethod
    def learn(
        cls, mixers: Mixers, lesson: Lesson, question: Question, background: Batch, batch: Batch
    ) -> tuple[Self, list[Scored]]:
        """The surest finds of `batch` seed the later rounds. Its own scores come with it."""
        examples = [*lesson.examples, *([place] for place in lesson.right)]
        matcher = Matcher(examples, background)
        costs = penalties(
            [[hedges(p.reading.tokens, p.first, p.second) for p in own] for own in examples]
        )
        shortlist = Shortlist.of(batch, matcher, mixers.first_round, question)
        marked = _marked(batch.reader, lesson, matcher, mixers, question)
        right = np.repeat([1.0, 0.0], [len(lesson.right), len(lesson.wrong)])

        def shifts(judge: Judge) -> Floats | float:
            if not marked:
                return 0.0
            correction = Correction.of(marked.candidates, judge(marked), right)
            return correction.shifts(shortlist.candidates)

        seeds = last_seeds(shortlist, matcher, mixers.later_rounds, shifts)
        scorer = cls(mixers, matcher, question, costs, seeds)
        if marked:
            correction = Correction.of(marked.candidates, scorer._logits(marked), right)
            scorer = replace(scorer, correction=correction)
        return scorer, scorer._scored(batch, shortlist)

    def score(self, batch: Batch) -> list[Scored]:
        shortlist = Shortlist.of(batch, self.matcher, self.mixers.first_round, self.question)
        return self._scored(batch, shortlist)

    def _logits(self, shortlist: Shortlist) -> Floats:
        slope, intercept = self.mixers.calibration
        last = self.seeds.logits(shortlist, self.matcher, self.mixers.later_rounds)
        logits: Floats = slope * last + intercept
        return logits + self.correction.shifts(shortlist.candidates) if self.correction else logits

    def _scored(self, batch: Batch, shortlist: Shortlist) -> list[Scored]:
        """Of candidates that differ only in their members' ends or order, the best stays."""
        logits = self._logits(shortlist)
        candidates = shortlist.candidates
        order = np.argsort(-logits, kind="stable")[: (expit(logits) >= LEAST_SCORE).sum()]
        taken: dict[int, list[tuple[Span, Span]]] = {}
        hedged = [may_hedge(reading.tokens) for reading in batch.readings]
        scored = []
        for sentence, (a, b), (c, d), logit in zip(
            candidates.sentences[order].tolist(),
            candidates.first[order].tolist(),
            candidates.second[order].tolist(),
            logits[order].tolist(),
            strict=True,
        ):
            pair = (a, b), (c, d)
            own = taken.setdefault(sentence, [])
            if not any(same_place(pair, other) for other in own):
                own.append(pair)
                if hedged[sentence]:
                    logit -= self.hedge_penalties @ hedges(batch.readings[sentence].tokens, *pair)
                scored.append(Scored(sentence, *pair, round(1 / (1 + exp(-logit)), 4)))
        return scored


def _marked(
    reader: Reader, lesson: Lesson, matcher: Matcher, mixers: Mixers, question: Question
) -> Shortlist | None:
    if not (places := [*lesson.right, *lesson.wrong]):
        return None
    candidates = matcher.centred(Candidates.placed(reader, places))
    return Shortlist.whole(candidates, matcher, mixers.first_round, question)
