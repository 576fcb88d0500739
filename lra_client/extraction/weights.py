"""The weights that ship: the networks, and the mixers of each kind of reader."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from lra_client.errors import InputError
from lra_client.extraction.reading.shapes import Floats
from lra_client.extraction.scoring.mixer import Mixer, Mixers
from lra_client.storage.archive import State, read_archive, write_archive

SHIPPED = Path(__file__).with_name("weights.zip")
VARIABLE = "LRA_EXTRACT_WEIGHTS"
"""Names another file, such as one that was fitted without the set that is being scored."""

_VERSION = 1
_NETWORKS = "networks/"
_ROUNDS = ("first_round", "later_rounds")


@dataclass(frozen=True)
class Weights:
    networks: Mapping[str, Floats]
    mixers: Mapping[str, Mixers]
    fitted_on: tuple[str, ...]

    @staticmethod
    def path() -> Path:
        return Path(os.environ.get(VARIABLE) or SHIPPED)

    def save(self, path: Path) -> None:
        state: State = {
            "extraction": _VERSION,
            "fitted_on": self.fitted_on,
            "kinds": [*self.mixers],
        }
        state |= {_NETWORKS + name: one.astype(np.float16) for name, one in self.networks.items()}
        for kind, mixers in self.mixers.items():
            state[f"{kind}/calibration"] = mixers.calibration
            for stage in _ROUNDS:
                parts = vars(getattr(mixers, stage))
                state |= {f"{kind}/{stage}/{name}": part for name, part in parts.items()}
        write_archive(path, state)

    @classmethod
    def load(cls, path: Path) -> Self:
        state = read_archive(path)
        if state.get("extraction") != _VERSION:
            raise InputError(
                f"{path} does not hold this release's weights for `extract`; refit them with "
                "`python -m fitting.extraction`"
            )

        def mixer(name: str) -> Mixer:
            names = tuple(state[f"{name}/names"])
            return Mixer(names, state[f"{name}/weights"], state[f"{name}/bias"])

        networks = {
            name.removeprefix(_NETWORKS): array.astype(np.float32)
            for name, array in state.items()
            if name.startswith(_NETWORKS)
        }
        mixers = {
            kind: Mixers(
                first_round=mixer(f"{kind}/first_round"),
                later_rounds=mixer(f"{kind}/later_rounds"),
                calibration=state[f"{kind}/calibration"],
            )
            for kind in state["kinds"]
        }
        return cls(networks, mixers, tuple(state["fitted_on"]))
