"""From named features to a logit: a linear model with one small hidden layer beside it."""

from dataclasses import dataclass

import numpy as np

from lra_client.extraction.reading.shapes import Floats
from lra_client.extraction.scoring.matching import Features


def table_of(features: Features) -> Floats:
    return np.array([*features.values()], np.float32).T


@dataclass(frozen=True)
class Mixer:
    """`entry` has a row for each name. Its first column is the linear model."""

    names: tuple[str, ...]
    entry: Floats
    bias: Floats
    output: Floats

    def logits(self, features: Features) -> Floats:
        if tuple(features) != self.names:
            differing = sorted(set(features) ^ set(self.names)) or "their order"
            raise RuntimeError(
                f"the weights were fitted for other features ({differing}); refit them with "
                "`python -m fitting.extraction`"
            )
        hidden = table_of(features) @ self.entry + self.bias
        logits: Floats = hidden[:, 0] + np.tanh(hidden[:, 1:]) @ self.output
        return logits


@dataclass(frozen=True)
class Mixers:
    """For one kind of reader. A slope and an intercept turn the second's logit into the score's."""

    first_round: Mixer
    second_round: Mixer
    calibration: Floats
