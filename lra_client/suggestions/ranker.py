"""The small network that orders proposals. `python -m fitting.ranker` fits it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import orjson

from lra_client.data.vectors import Scores, Vectors

WEIGHTS_FILE = Path(__file__).with_name("ranker.json")


@dataclass(frozen=True)
class Ranker:
    """One hidden layer. The last row of each array is a bias."""

    hidden: Scores
    output: Scores
    blends: dict[str, list[float]]
    """For each method, the weights of the network's odds, of the method's score, and of 1."""

    def log_odds(self, features: Vectors) -> Scores:
        """Of each proposal being the answer, against none of them being it."""
        units = np.maximum(features @ self.hidden[:-1] + self.hidden[-1], 0)
        return np.asarray(units @ self.output[:-1] + self.output[-1])

    def blended(self, log_odds: Scores, strengths: Scores, method: str) -> Scores:
        """A method that was not fitted for is weighed like LRA, with its scores brought to 1."""
        if method not in self.blends:
            method = "lra"
            strengths = strengths / max(np.abs(strengths).max(initial=0), 1)
        own, measured, bias = self.blends[method]
        return own * log_odds + measured * strengths + bias


@cache
def shipped_ranker() -> Ranker:
    saved = orjson.loads(WEIGHTS_FILE.read_bytes())
    return Ranker(np.array(saved["hidden"]), np.array(saved["output"]), saved["blends"])


def chances(log_odds: Scores) -> Scores:
    """What they leave of 1 is the chance that the answer was not proposed."""
    top = log_odds.max(initial=0)
    odds = np.exp(log_odds - top)
    return np.asarray(odds / (odds.sum() + np.exp(-top)))
