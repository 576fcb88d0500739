"""Judging extracted pairs against an annotated set."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from lra_client.data.pairs import Words

Bag = frozenset[str]
Bags = tuple[Bag, Bag]

_IGNORED = frozenset(["a", "an", "the", "and", "s", "for", "in", "of", "on", "to"])
_EXTRA_WORDS = 2


def _bags(pair: Sequence[str]) -> Bags:
    first, second = (frozenset(re.findall(r"[^\W_]+", one.lower())) - _IGNORED for one in pair)
    return first, second


def _passes_for(found: Bag, annotated: Bag) -> bool:
    """It is part of the annotated member, or that with a few words more."""
    if not found or not annotated:
        return False
    return found <= annotated or (annotated < found and len(found - annotated) <= _EXTRA_WORDS)


class Verdict(NamedTuple):
    right: bool
    whole: bool


@dataclass(frozen=True)
class AnnotatedRelation:
    name: str
    examples: list[Words]
    facts: frozenset[Bags]

    def matches(self, pair: Words) -> set[Bags]:
        found = _bags(pair)
        if found in self.facts:
            return {found}
        return {fact for fact in self.facts if all(map(_passes_for, found, fact))}

    def verdicts(self, pairs: Iterable[Words], known: Iterable[Words]) -> list[Verdict]:
        """A fact is right once, and never if it is among those `known`."""
        spent = {fact for pair in known for fact in self.matches(pair)}
        verdicts = []
        for pair in pairs:
            new = self.matches(pair) - spent
            spent |= new
            verdicts.append(Verdict(bool(new), _bags(pair) in new))
        return verdicts


def annotated_relations(folder: Path) -> list[AnnotatedRelation]:
    lines = (folder / "facts.jsonl").read_text(encoding="utf-8").splitlines()
    facts = [json.loads(line) for line in lines]
    examples = json.loads((folder / "examples.json").read_text(encoding="utf-8"))
    return [
        AnnotatedRelation(
            name,
            [(first, second) for first, second in pairs],
            frozenset(_bags((one["a"], one["b"])) for one in facts if one["relation"] == name),
        )
        for name, pairs in examples.items()
    ]
