"""What right and wrong marks add: a Gaussian process on the logit, in Laplace's approximation."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from lra_client.extraction.reading.shapes import Floats
from lra_client.extraction.scoring.candidates import Candidates
from lra_client.extraction.scoring.matching import likeness

# The variance of the score's error that candidates share by being alike, and that all share.
# Chosen with simulated marks on all four sets.
_LOCAL_VARIANCE = 12.0
_COMMON_VARIANCE = 2.0  # More ranks a little better, but one wrong mark then lowers all too far.
_NEWTON_STEPS = 30


def _kernel(some: Candidates, others: Candidates) -> Floats:
    alike = likeness(some, others)
    return _COMMON_VARIANCE + _LOCAL_VARIANCE * (alike + alike**2) / 2


@dataclass(frozen=True)
class Correction:
    marked: Candidates
    weights: Floats

    @classmethod
    def of(cls, marked: Candidates, logits: Floats, right: Floats) -> Self:
        kernel = _kernel(marked, marked).astype(np.float64)
        weights = np.zeros(len(marked))
        for _ in range(_NEWTON_STEPS):
            chances = expit(logits + kernel @ weights)
            curvature = np.eye(len(marked)) + (chances * (1 - chances))[:, None] * kernel
            step = np.linalg.solve(curvature, right - chances - weights)
            weights += step / max(1, np.abs(kernel @ step).max())  # A full step can overshoot.
        return cls(marked, weights.astype(np.float32))

    def shifts(self, candidates: Candidates) -> Floats:
        shifts: Floats = _kernel(candidates, self.marked) @ self.weights
        return shifts
