"""The mean share of terms that `map` matches rightly. `target[i]` is the image of `source[i]`."""

import argparse
import json
import random
from pathlib import Path
from statistics import fmean

from lra_client import Model
from lra_client.data.pairs import normalise


def share_right(model: Model, path: Path) -> float:
    shares = []
    rng = random.Random(0)
    for record in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        source = record["source"]
        target = record["target"]
        matches = model.map(source, rng.sample(target, len(target))).matches
        shares.append(fmean(m.target == normalise(t) for m, t in zip(matches, target, strict=True)))
    return fmean(shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path, help="JSON Lines with source and target")
    parser.add_argument("--methods", nargs="+", default=["ensemble", "hybrid", "lra"])
    parser.add_argument("--server", help="default: $LRA_SERVER, then port 8000 on 127.0.0.1")
    given = parser.parse_args()
    for method in given.methods:
        model = Model(method, server=given.server)
        for path in given.problems:
            print(f"{method}, {path.stem}: {100 * share_right(model, path):.1f}")


if __name__ == "__main__":
    main()
