"""Sentences that say why a CQL query found less than its asker may expect."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from indexer.folder.manifest import Manifest
from indexer.tokens.layer import TokenLayer
from searchd.answers.annotated.attributes import commonest_values
from searchd.answers.notes import filter_notes, in_quotes
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.cql.selection import CqlSelection
from searchd.query.cql.syntax import Attribute
from searchd.query.cql.tree import AllOf, Cql, Value, values_in
from searchd.query.cql.values import Tester
from searchd.query.where import EVERYWHERE

_MOST_UNKNOWN = 5
_TAGS_SHOWN = 20
_ANCHOR = re.compile(r"(?<![\\\[])[$^]")


def coverage_notes(manifest: Manifest) -> list[str]:
    annotated = sum(shard.annotated_paragraphs for shard in manifest.shards)
    if annotated == manifest.paragraphs:
        return []
    return [
        f"Only {annotated:,} of the {manifest.paragraphs:,} paragraphs have annotations, and CQL "
        "sees no others. `searchd upgrade --index DIR --tag` tags the rest."
    ]


def _values_met(values: list[Value], share: Share, budget: Budget) -> set[Value]:
    met: set[Value] = set()
    for _, shard in share:
        if layer := TokenLayer.of(shard):
            tester = Tester(layer, budget)
            met.update([v for v in values if v not in met and tester.types(v).any()])
    return met


def _tags(snapshot: Snapshot, attribute: str, budget: Budget) -> str:
    """The commonest values of an attribute that has few."""
    tags = commonest_values(snapshot, Attribute(attribute), AllOf(()), EVERYWHERE, budget)
    return ", ".join(islice(filter(None, tags), _TAGS_SHOWN))


def _unknown_values(snapshot: Snapshot, query: Cql, budget: Budget) -> Iterator[str]:
    values = [*dict.fromkeys(values_in(query.pattern))]
    met = set().union(*snapshot.executor.run(partial(_values_met, values), budget))
    for value in islice((value for value in values if value not in met), _MOST_UNKNOWN):
        if value.attribute in ("pos", "xpos", "deprel"):
            hint = f" The commonest are {_tags(snapshot, value.attribute, budget)}."
        elif value.attribute == "feats":
            hint = ' A value is matched whole, so for one feature write ".*Number=Plur.*".'
        elif " " in value.expression:
            hint = " Each token needs quotation marks of its own."
        elif _ANCHOR.search(value.expression):
            hint = " A value is a regular expression, so the signs $ and ^ need a \\ before them."
        else:
            hint = "" if value.ignore_case else " Letter case counts, unless %c follows the value."
        yield f"No token has the {value.attribute} {in_quotes(value.expression)}.{hint}"


def notes_on_cql(
    snapshot: Snapshot, selection: CqlSelection, found: int, budget: Budget
) -> list[str]:
    """Of a selection with one query, which has `found` passages."""
    return [
        *(() if found else _unknown_values(snapshot, selection.queries[0], budget)),
        *coverage_notes(snapshot.index.manifest),
        *filter_notes(snapshot, selection.where, found, budget),
    ]
