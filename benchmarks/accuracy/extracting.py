"""How many of `extract`'s pairs are facts of an annotated set, whose texts the server holds.

$LRA_EXTRACT_WEIGHTS names weights that were fitted without the set. docs/extract.md has the method.
"""

import argparse
import gc
import logging
import tomllib
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from threadpoolctl import threadpool_limits

from benchmarks.accuracy.annotations import AnnotatedRelation, Verdict, annotated_relations
from lra_client import Client, InputError
from lra_client.extraction.facts import Fact
from lra_client.extraction.loading import load
from lra_client.extraction.relation import Given, Relation, Statement
from lra_client.extraction.session import Session
from lra_client.extraction.weights import Weights

_LIKE = tomllib.loads(Path(__file__).with_name("like_sentences.toml").read_text(encoding="utf-8"))
_TRIALS: dict[str, Callable[[AnnotatedRelation], Given]] = {
    "five": lambda relation: relation.examples,
    "two": lambda relation: relation.examples[:2],
    "one": lambda relation: relation.examples[:1],
    "like": lambda relation: [Statement.parse(_LIKE[relation.name])],
}
_ROUNDS_OF_MARKS = 3
_MARKS_A_ROUND = 10
_SCORE_BOUNDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.01)


def _right(verdicts: Sequence[Verdict]) -> int:
    return sum(verdict.right for verdict in verdicts)


def _first_100(relation: AnnotatedRelation, facts: Sequence[Fact]) -> list[Verdict]:
    return relation.verdicts([fact.pair for fact in facts[:100]], relation.examples)


def _gain_of_marks(session: Session, relation: AnnotatedRelation) -> tuple[int, int]:
    """Right among 100, before and after the first results are marked. Neither counts those."""
    before = session.results(None)
    for _ in range(_ROUNDS_OF_MARKS):
        taught = session.relation
        for fact in [one for one in session.results(None) if not one.marked][:_MARKS_A_ROUND]:
            taught = taught.marked(fact.mentions[0].statement, bool(relation.matches(fact.pair)))
        session.teach(taught)
    marked = [mark.statement.pair for mark in session.relation.marks]

    def right(facts: Sequence[Fact]) -> int:
        pairs = [one.pair for one in facts if not one.marked and one.pair not in marked]
        return _right(relation.verdicts(pairs[:100], [*relation.examples, *marked]))

    return right(before), right(session.results(None))


def _print_calibration(scored: Sequence[tuple[float, bool]]) -> None:
    for low, high in pairwise(_SCORE_BOUNDS):
        if own := [(score, right) for score, right in scored if low <= score < high]:
            mean, share = map(fmean, zip(*own, strict=True))
            print(f"  scores from {low}: {len(own):,} pairs, mean {mean:.2f}, right {share:.2f}")


def _trial(name: str, client: Client, given: argparse.Namespace) -> None:
    lists: list[list[Verdict]] = []
    scored: list[tuple[float, bool]] = []
    gains = []
    for relation in annotated_relations(given.set):
        try:
            taught = Relation().with_examples(_TRIALS[name](relation))
            session = Session(client, taught, loaded=load(given.encoder))
        except InputError as error:  # No sentence holds an example, so nothing is found.
            print(f"  {relation.name}: {error}")
            lists.append([])
            continue
        for _ in session.read(given.read):
            pass
        facts = session.results(100)
        lists.append(verdicts := _first_100(relation, facts))
        scored += ((fact.score, one.right) for fact, one in zip(facts, verdicts, strict=True))
        if given.marks:
            gains.append(_gain_of_marks(session, relation))
        print(f"  {_right(verdicts[:20]):2} of 20, {_right(verdicts):3} of 100: {relation.name}")
    of_20 = fmean(5 * _right(one[:20]) for one in lists)
    of_100 = fmean(map(_right, lists))
    whole = fmean(sum(verdict.whole for verdict in one) for one in lists) / (of_100 or 1)
    _print_calibration(scored)
    print(f"{name}: {of_20:.1f}% of 20; {of_100:.1f} of 100; {whole:.0%} of those whole")
    if gains:
        before, after = map(fmean, zip(*gains, strict=True))
        print(f"{name}, thirty marks: from {before:.1f} to {after:.1f} of 100")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path, help="a folder with facts.jsonl and examples.json")
    parser.add_argument("--server", help="default: $LRA_SERVER, then port 8000 on 127.0.0.1")
    parser.add_argument("--examples", nargs="+", choices=_TRIALS, default=["five"])
    parser.add_argument("--marks", action="store_true", help="then simulate thirty marks")
    parser.add_argument("--encoder", help="as for `extract`")
    parser.add_argument("--read", type=int, help="words; as for `extract`")
    given = parser.parse_args()
    if given.set.name in Weights.load(Weights.path()).fitted_on:
        parser.error(f"these weights were fitted on {given.set.name}; refit them --without it")
    gc.set_threshold(1_000_000)
    logging.disable(logging.WARNING)
    with Client(given.server) as client, threadpool_limits(1):
        for name in given.examples:
            _trial(name, client, given)


if __name__ == "__main__":
    main()
