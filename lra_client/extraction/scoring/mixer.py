"""From named features to a logit: a logistic regression.

A hidden layer did worse on new relations, as there are only some dozens to fit it on.
"""

from dataclasses import dataclass

import numpy as np

from lra_client.extraction.reading.shapes import Floats
from lra_client.extraction.scoring.matching import Features


def table_of(features: Features) -> Floats:
    return np.array([*features.values()], np.float32).T


@dataclass(frozen=True)
class Mixer:
    names: tuple[str, ...]
    weights: Floats
    bias: float

    def logits(self, features: Features) -> Floats:
        if tuple(features) != self.names:
            differing = sorted(set(features) ^ set(self.names)) or "their order"
            raise RuntimeError(
                f"the weights were fitted for other features ({differing}); refit them with "
                "`python -m fitting.extraction`"
            )
        logits: Floats = table_of(features) @ self.weights + self.bias
        return logits


@dataclass(frozen=True)
class Mixers:
    """For one kind of reader. A slope and an intercept turn the last logit into the score's."""

    first_round: Mixer
    later_rounds: Mixer
    calibration: Floats
