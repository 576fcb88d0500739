"""A word sketch: the lemmas that stand in each grammatical relation to a word."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from corpus_tools.tokens import UNIVERSAL_TAGS
from indexer.compiled import I64
from indexer.text.language.table import ENGLISH
from indexer.text.strings import Interner
from indexer.tokens.layer import TokenLayer
from searchd.answers.annotated.attributes import (
    added_up,
    commonest_values,
    counted_texts,
    text_frequencies,
    values_at,
)
from searchd.answers.annotated.notes import coverage_notes
from searchd.answers.grouping.tally import Groups, Tally
from searchd.answers.notes import filter_notes, in_quotes, with_notes
from searchd.answers.reading.documents import check_text_size
from searchd.answers.statistics.collocates import Cooccurrences, Sort, rank_collocates
from searchd.errors import Refusal
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.cql.grammar import Relation, built_in_grammar, read_grammar
from searchd.query.cql.matching import find_spans
from searchd.query.cql.selection import searched_edges
from searchd.query.cql.syntax import Attribute, quoted
from searchd.query.cql.tree import AnyOf, Cql, Value
from searchd.query.cql.values import Tester
from searchd.query.where import EVERYWHERE, Where

_LEMMA = Attribute("lemma")
_BYTES_A_MATCH = 48  # Its row, and the room to sort that.
_LENGTH_BITS = 32
_LEMMAS_OFFERED = 3


@dataclass(frozen=True)
class SketchOptions:
    grammar: str | None
    where: Where
    min_count: int
    sort: Sort
    limit: int


class _Found(NamedTuple):
    """For each relation, how many passages it has and how many of those have each lemma."""

    passages: I64
    lemmas: list[Groups]


def _matches(rule: Cql, tester: Tester, wanted: I64, budget: Budget) -> Iterator[I64]:
    """Rows of a passage, as its start and length in one number, and its collocate's lemma."""
    for spans in find_spans(rule, tester, wanted, budget):
        for starts in spans.positions():
            lemmas = values_at(tester.layer, _LEMMA, starts + (rule.target or 0) % spans.length)
            yield np.column_stack([starts << _LENGTH_BITS | spans.length, lemmas])


def _count(rules: list[Cql], tester: Tester, wanted: I64, budget: Budget) -> tuple[int, I64]:
    """The passages, and those of each lemma. One that several rules find counts once."""
    found = [np.zeros((0, 2), np.int64)]
    held = 0
    for rule in rules:
        for rows in _matches(rule, tester, wanted, budget):
            held += len(rows)
            budget.check_groups(held * _BYTES_A_MATCH)
            found.append(rows)
    passages, lemmas = np.concatenate(found).T
    order = np.lexsort([lemmas, passages])
    new_passage = np.diff(passages[order], prepend=-1) != 0
    new_row = new_passage | (np.diff(lemmas[order], prepend=-1) != 0)
    return int(new_passage.sum()), np.bincount(lemmas[order][new_row])


def _gather(relations: list[list[Cql]], where: Where, share: Share, budget: Budget) -> _Found:
    passages = np.zeros(len(relations), np.int64)
    tallies = [Tally(budget) for _ in relations]
    for _, shard in share:
        if layer := TokenLayer.of(shard):
            tester = Tester(layer, budget)
            wanted = searched_edges(layer, where)
            for number, rules in enumerate(relations):
                count, lemma_counts = _count(rules, tester, wanted, budget)
                passages[number] += count
                tallies[number].add(counted_texts(layer, _LEMMA, lemma_counts))
    return _Found(passages, [tally.groups() for tally in tallies])


def _table(
    snapshot: Snapshot, parts: list[_Found], frequency: int, options: SketchOptions, budget: Budget
) -> Cooccurrences:
    """Its items are the relations.

    A passage can run out of the text that passes, so a lemma that only it has counts as seen once.
    """
    each = [added_up([*own], budget) for own in zip(*(part.lemmas for part in parts), strict=True)]
    each = [found.take(np.flatnonzero(found.counts >= options.min_count)) for found in each]
    lemmas = Interner()
    numbers = np.concatenate([lemmas.add(found.keys) for found in each])
    frequencies, size = text_frequencies(snapshot, lemmas.strings(), _LEMMA, options.where, budget)
    return Cooccurrences(
        np.repeat(np.arange(len(each)), [len(found.counts) for found in each]),
        lemmas.strings().take(numbers),
        np.concatenate([found.counts for found in each]),
        np.maximum(frequencies[numbers], 1),
        np.full(len(each), max(frequency, 1)),
        np.sum([part.passages for part in parts], axis=0),
        size,
    )


def _row(relation: Relation, head: str, collocate: dict[str, Any]) -> dict[str, Any]:
    return {
        "lemma": collocate["word"],
        "count": collocate["count"],
        "score": collocate["log_dice"],
        "cql": relation.cql(head, f"lemma={quoted(collocate['word'])}"),
    }


def _is(attribute: str, text: str, *, ignore_case: bool = False) -> Value:
    return Value(attribute, quoted(unicodedata.normalize("NFC", text))[1:-1], ignore_case)


def _absence(snapshot: Snapshot, lemma: str, budget: Budget) -> str:
    """Why the searched text lacks the lemma, with those that may have been meant."""
    alike = AnyOf(tuple(_is(name, lemma.strip(), ignore_case=True) for name in ("word", "lemma")))
    lemmas = commonest_values(snapshot, _LEMMA, alike, EVERYWHERE, budget)
    if unicodedata.normalize("NFC", lemma) in lemmas:
        return f"The lemma {in_quotes(lemma)} occurs only outside the text that `where` chooses."
    offered = " or ".join(map(in_quotes, [*filter(None, lemmas)][:_LEMMAS_OFFERED]))
    advice = f"Try {offered}" if offered else "Give it as a dictionary would"
    return f"No token has the lemma {in_quotes(lemma)}. {advice}."


def _grammar_notes(pos: str, language: str) -> Iterator[str]:
    if pos not in UNIVERSAL_TAGS:
        yield f"The built-in grammar is for universal tags, not {in_quotes(pos)}. Give a grammar."
    elif language != ENGLISH:
        yield (
            f"The built-in grammar follows English word order, and the index's language is "
            f"{language}, so rows may be missing or wrong. `searchd sketch --show-grammar` prints "
            "it, to start your own from."
        )


def _notes(
    snapshot: Snapshot,
    lemma: str,
    pos: str,
    tags: dict[str, int],
    options: SketchOptions,
    budget: Budget,
) -> Iterator[str]:
    if not tags:
        yield _absence(snapshot, lemma, budget)
    elif pos not in tags:
        yield f"{in_quotes(lemma)} is never tagged {in_quotes(pos)}, but {', '.join(tags)}."
    elif options.grammar is None:
        yield from _grammar_notes(pos, snapshot.index.manifest.language)
    yield from coverage_notes(snapshot.index.manifest)
    yield from filter_notes(snapshot, options.where, len(tags), budget)


def sketch_word(
    snapshot: Snapshot, lemma: str, pos: str | None, options: SketchOptions, budget: Budget
) -> dict[str, Any]:
    """Without `pos`, the lemma is taken in its commonest part of speech."""
    manifest = snapshot.index.manifest
    if not {"lemma", "pos"}.issubset(manifest.attributes):
        raise Refusal("A word sketch needs lemmas and parts of speech, and this index lacks one.")
    relations = read_grammar(built_in_grammar() if options.grammar is None else options.grammar)
    is_lemma = _is("lemma", lemma)
    tags = commonest_values(snapshot, Attribute("pos"), is_lemma, options.where, budget)
    pos = next(iter(tags), "") if pos is None else pos
    head = f"lemma={quoted(lemma)} & pos={quoted(pos)}"
    rules = [[rule.query(head, manifest.attributes) for rule in own.rules] for own in relations]
    parts = snapshot.executor.run(partial(_gather, rules, options.where), budget, heavy=True)
    table = _table(snapshot, parts, tags.get(pos, 0), options, budget)
    listings = rank_collocates(table, options.sort, slice(0, options.limit), budget)
    counts = np.sum([part.passages for part in parts], axis=0).tolist()
    size = sum(
        len(own.cql(head)) * len(rows["collocates"])
        for own, rows in zip(relations, listings, strict=True)
    )
    check_text_size(size)
    answer = {
        "lemma": lemma,
        "pos": pos,
        "frequency": tags.get(pos, 0),
        "tags": [{"pos": tag, "frequency": count} for tag, count in tags.items()],
        "relations": [
            {
                "name": relation.name,
                "cql": relation.cql(head),
                "count": count,
                "distinct": listing["distinct"],
                "words": [_row(relation, head, row) for row in listing["collocates"]],
            }
            for relation, count, listing in zip(relations, counts, listings, strict=True)
            if listing["distinct"]
        ],
    }
    return with_notes(answer, [*_notes(snapshot, lemma, pos, tags, options, budget)])
