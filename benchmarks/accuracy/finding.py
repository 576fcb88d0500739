"""The share of `find`'s first 20 results that are right, for each of 20 relations.

A missing result counts as wrong, and so does one without a judgment: those are listed, to be added
to find_judgments.toml. The ensemble learns from an inventory that has none of the 20 relations.
"""

import argparse
import gc
import tomllib
from pathlib import Path
from statistics import fmean

from benchmarks.accuracy.published import is_published
from lra_client import Client, Settings
from lra_client.data.pairs import Words, as_pair, as_pairs
from lra_client.measures import create_measure
from lra_client.remote.corpus import Corpus
from lra_client.suggestions.suggester import suggester_for
from lra_client.tasks.complete import Completer
from lra_client.tasks.find import Search, find_pairs

_RESULTS = 20
_UNLEARNT = {
    *("country-capital", "element-symbol", "country-currency", "source-product", "past-tense"),
    *("adverb", "adult-young", "worker-material", "agent-disease", "contrary-adjectives"),
    *("contradictory", "country-adjective", "author-work", "plural", "comparative"),
    *("source-sound", "male-female", "natural-class-member", "functional-class-member"),
    "unit-quantity",
}


def _read(name: str) -> dict[str, dict[str, list[str] | str]]:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def model_labels() -> dict[str, dict[Words, bool]]:
    return {
        name: {
            as_pair(pair).words: verdict == "right"
            for verdict, listed in own.items()
            for pair in str(listed).replace("\n", ",").split(",")
            if pair.strip()
        }
        for name, own in _read("find_judgments.toml").items()
    }


def main() -> None:
    groups = _read("find_relations.toml")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", nargs="+", choices=list(groups), default=list(groups))
    parser.add_argument("--method", default="ensemble")
    parser.add_argument("--server", help="default: $LRA_SERVER, then port 8000 on 127.0.0.1")
    given = parser.parse_args()
    gc.set_threshold(1_000_000)
    labels = model_labels()
    measure = create_measure(given.method, Corpus(Client(given.server)), Settings())
    measure.inventory = [one for one in measure.inventory if one.name not in _UNLEARNT]
    measure.fit([])
    completer = Completer(measure, given.method, suggester_for(measure))
    for group in given.groups:
        shares = []
        for name, examples in groups[group].items():
            found = [
                one.pair
                for one in find_pairs(completer, Search(as_pairs(examples), limit=_RESULTS))
            ]
            unlisted = [p for p in found if not is_published(name, p.words)]
            own = labels.get(name, {})
            right = len(found) - sum(not own.get(pair.words) for pair in unlisted)
            shares.append(right / _RESULTS)
            print(f"{name}: {right} right of {len(found)}, {len(found) - len(unlisted)} published")
            if new := [str(pair) for pair in unlisted if pair.words not in own]:
                print(f"  without a judgment: {', '.join(new)}", flush=True)
        print(f"{group}: {100 * fmean(shares):.1f}\n")


if __name__ == "__main__":
    main()
