"""The small network that orders proposals. `python -m fitting.ranker` fits it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import orjson

from lra_client.data.vectors import Scores, Vectors
from lra_client.errors import LraError
from lra_client.suggestions.features import FEATURES

WEIGHTS_FILE = Path(__file__).with_name("ranker.json")
_DECIMALS = 4


class Blend(NamedTuple):
    """The weights of the network's log odds and of a method's score, and a constant."""

    network: float
    method: float
    bias: float


@dataclass(frozen=True)
class Ranker:
    """One hidden layer, with a row for each of `FEATURES`. The last row of each array is a bias."""

    hidden: Scores
    output: Scores
    blends: dict[str, Blend]

    @classmethod
    def read(cls, file: Path) -> Self:
        saved = orjson.loads(file.read_bytes())
        weights = saved["hidden"]
        if unmatched := weights.keys() ^ set(FEATURES):
            raise LraError(
                f"{file} was fitted on other features ({', '.join(sorted(unmatched))}); "
                "install again, or run `python -m fitting.ranker`"
            )
        hidden = np.array([*(weights[name] for name in FEATURES), saved["hidden_bias"]])
        output = np.array([*saved["output"], saved["output_bias"]])
        blends = {method: Blend(**blend) for method, blend in saved["blends"].items()}
        return cls(hidden, output, blends)

    def write(self, file: Path) -> None:
        *hidden, hidden_bias = self.hidden.round(_DECIMALS).tolist()
        *output, output_bias = self.output.round(_DECIMALS).tolist()
        saved = {
            "hidden": dict(zip(FEATURES, hidden, strict=True)),
            "hidden_bias": hidden_bias,
            "output": output,
            "output_bias": output_bias,
            "blends": {method: blend._asdict() for method, blend in self.blends.items()},
        }
        file.write_bytes(orjson.dumps(saved).replace(b"],", b"],\n") + b"\n")

    def log_odds(self, features: Vectors) -> Scores:
        """Of each proposal being the answer, against none of them being it."""
        units = np.maximum(features @ self.hidden[:-1] + self.hidden[-1], 0)
        return np.asarray(units @ self.output[:-1] + self.output[-1])

    def blended(self, log_odds: Scores, strengths: Scores, method: str) -> Scores:
        """A method that was not fitted for is weighed like LRA, with its scores brought to 1."""
        if method not in self.blends:
            method = "lra"
            strengths = strengths / max(np.abs(strengths).max(initial=0), 1)
        blend = self.blends[method]
        return blend.network * log_odds + blend.method * strengths + blend.bias


@cache
def shipped_ranker() -> Ranker:
    return Ranker.read(WEIGHTS_FILE)


def chances(log_odds: Scores) -> Scores:
    """What they leave of 1 is the chance that the answer was not proposed."""
    top = log_odds.max(initial=0)
    odds = np.exp(log_odds - top)
    return np.asarray(odds / (odds.sum() + np.exp(-top)))
