"""Annotated sentences, from the relation sets and from a treebank."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from lra_client.extraction.encoding.tokens import WINDOW_TOKENS, Span, Tokens, tokenise

_SENTENCE_BREAK = re.compile(r"(?<=[a-z0-9)\"]{2}[.!?])(?<!Mrs\.)\s+(?=[A-Z])")
_NOUNS = ("NOUN", "PROPN")
_JOINING = ("compound", "flat")
_MODIFYING = (*_JOINING, "amod", "nummod")


@dataclass(frozen=True)
class Fact:
    relation: str
    first: Span
    second: Span


@dataclass
class Annotated:
    """`spans` holds, for each kind that this source annotates, the tokens of each such span."""

    tokens: Tokens
    facts: list[Fact] = field(default_factory=list)
    spans: dict[str, set[Span]] = field(default_factory=dict)


def _lines(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


def _places(tokens: Tokens, member: str) -> list[Span]:
    if member not in tokens.text:
        return []
    found = re.finditer(rf"(?<!\w){re.escape(member)}(?!\w)", tokens.text)
    return [span for match in found if (span := tokens.covering(match.span()))]


def _add(sentence: Annotated, fact: dict[str, Any]) -> None:
    """A fact without spans is taken to stand where its members are closest."""
    if "a_span" in fact:
        firsts, seconds = (
            [span] if (span := sentence.tokens.covering(fact[key])) else []
            for key in ("a_span", "b_span")
        )
    else:
        firsts, seconds = (_places(sentence.tokens, fact[key]) for key in "ab")
    sentence.spans["name"].update(firsts, seconds)
    apart = [(a, b) for a, b in product(firsts, seconds) if a[1] <= b[0] or b[1] <= a[0]]
    if apart and fact["relation"] != "Other":
        first, second = min(apart, key=lambda both: abs(both[0][0] - both[1][0]))
        sentence.facts.append(Fact(fact["relation"], first, second))


def relation_set(folder: Path) -> list[Annotated]:
    facts = defaultdict(list)
    for fact in _lines(folder / "facts.jsonl"):
        facts[fact["id"]].append(fact)
    sentences = []
    for record in _lines(folder / "texts.jsonl"):
        own = facts[record["id"]]
        is_sentence = all("a_span" in fact for fact in own)
        for text in [record["text"]] if is_sentence else _SENTENCE_BREAK.split(record["text"]):
            sentence = Annotated(tokenise(text), spans={"name": set()})
            for fact in own:
                _add(sentence, fact)
            if 0 < len(sentence.tokens.words) <= WINDOW_TOKENS:
                sentences.append(sentence)
    return sentences


@dataclass(frozen=True)
class _Word:
    characters: Span
    tag: str
    head: int
    relation: str


def _extent(words: list[_Word], head: int, relations: tuple[str, ...]) -> Span:
    """The words that hang from a head by these relations, as far as they are side by side."""
    inside = {head}
    for _ in range(3):
        inside |= {n for n, w in enumerate(words) if w.head in inside and w.relation in relations}
    inside |= {n for n, w in enumerate(words) if w.tag == "PUNCT" and {n - 1, n + 1} <= inside}
    start = stop = head
    while start - 1 in inside:
        start -= 1
    while stop + 1 in inside:
        stop += 1
    return words[start].characters[0], words[stop].characters[1]


def _noun_spans(words: list[_Word]) -> Iterator[tuple[str, Span]]:
    for number, word in enumerate(words):
        if word.tag in (*_NOUNS, "NUM") and word.relation not in _MODIFYING:
            yield "phrase", _extent(words, number, _MODIFYING)
        in_name = word.relation in _JOINING and words[word.head].tag == word.tag == "PROPN"
        if word.tag in _NOUNS and not in_name:
            yield "noun", _extent(words, number, _JOINING)
        if word.tag == "NOUN":
            yield "noun", word.characters


def treebank(path: Path) -> list[Annotated]:
    sentences = []
    for block in path.read_text(encoding="utf-8").strip().split("\n\n"):
        [text] = re.findall("(?m)^# text = (.*)", block)
        words = []
        at = 0
        for row in (line.split("\t") for line in block.splitlines()):
            if row[0].isdecimal():
                start = max(text.find(row[1], at), at)
                at = start + len(row[1])
                words.append(_Word((start, at), row[3], int(row[6]) - 1, row[7]))
        sentence = Annotated(tokenise(text), spans={"phrase": set(), "noun": set()})
        for kind, characters in _noun_spans(words):
            if span := sentence.tokens.covering(characters):
                sentence.spans[kind].add(span)
        sentences.append(sentence)
    return sentences
