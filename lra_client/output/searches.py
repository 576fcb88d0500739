"""The results of `relation`, `complete`, `find` and `map`."""

import csv
import io
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from lra_client.data.pairs import Pair
from lra_client.data.responses import Passage
from lra_client.files.gaps import Analogy
from lra_client.output.reasons import description, quotation
from lra_client.output.table import Table, percent
from lra_client.tasks.find import Found
from lra_client.tasks.mapping.domains import Mapping
from lra_client.tasks.naming import Naming
from lra_frontend.terminal.text import field_columns, spreadsheet_cell

_QUOTED_CONTEXT = 25


def plain(value: Any) -> Any:
    """A result as JSON can hold it. A pair is its two words, or as a key "a:b"."""
    if isinstance(value, Pair):
        return list(value.words)
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {str(key): plain(one) for key, one in value.items()}
    return [plain(one) for one in value] if isinstance(value, list | tuple) else value


def _seen_json(passage: Passage | None) -> dict[str, Any]:
    text = passage and " ".join(f"{passage['left']}{passage['match']}{passage['right']}".split())
    return {"passage": text, "evidence": passage}


def namings_json(namings: Sequence[Naming]) -> dict[str, Any]:
    return {"results": [plain(one) | _seen_json(one.passage) for one in namings]}


def naming_table(naming: Naming) -> Table:
    rows = [
        [description(one), one.name, f"{one.score:.2f}", " ".join(map(str, one.examples[:2]))]
        for one in naming.relations
    ]
    notes = [f"{naming.definition.word}: {naming.definition.text}"] if naming.definition else []
    if naming.passage:
        notes.append(f"1 of {naming.count:,} passages: {quotation(naming.passage)}")
    else:
        notes.append("The corpus has no passage with both.")
    family = naming.relations[0].family if naming.relations else "no evidence"
    if naming.relations and not naming.fits:
        family = "no name fits; these come nearest"
    return Table(
        f"{naming.pair} ({family})", ("relation", "name", ">fit", "like"), rows, "\n".join(notes)
    )


def found_json(found: Sequence[Found]) -> dict[str, Any]:
    return {"results": [plain(one) | _seen_json(one.passage) for one in found]}


def found_table(found: Sequence[Found]) -> Table:
    rows = [
        [
            str(one.pair),
            f"{one.score:.2f}",
            f"{one.count:,}",
            one.known_from,
            quotation(one.passage, _QUOTED_CONTEXT) if one.attested else "(no passage attests it)",
        ]
        for one in found
    ]
    return Table("", ("pair", ">score", ">count", "from", "passage"), rows)


def found_csv(found: Sequence[Found]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    header = ["first", "second", "score", "count", "passage", "title", "url", "id"]
    header += ["known_from", "attested"]
    columns = field_columns(header, [one.passage.get("fields", {}) for one in found])
    writer.writerow([*header, *map(spreadsheet_cell, columns)])
    records = found_json(found)["results"]
    for one, record, *values in zip(found, records, *columns.values(), strict=True):
        source = one.passage["document"]
        texts = record["passage"], source["title"], source["url"], source["id"]
        attested = str(one.attested).lower()
        safe = map(spreadsheet_cell, (*texts, one.known_from, attested, *values))
        writer.writerow([*one.pair.words, one.score, one.count, *safe])
    return text.getvalue()


def mapping_json(mapping: Mapping) -> dict[str, Any]:
    return {
        "mapping": plain(mapping.matches),
        "unmatched": mapping.unmatched,
        "exact": mapping.exact,
    }


def mapping_table(mapping: Mapping) -> Table:
    rows = [
        [
            one.source,
            one.target or "-",
            f"{one.score:.2f}" if one.target else "-",
            ", ".join(f"{support.source}::{support.target}" for support in one.support[:2]),
        ]
        for one in mapping.matches
    ]
    notes = (
        [f"Left over in the target: {', '.join(mapping.unmatched)}."] if mapping.unmatched else []
    )
    notes += ["There are too many mappings to try; this is the best one found."] * (
        not mapping.exact
    )
    return Table("", ("source", "target", ">score", "supported by"), rows, "\n".join(notes))


Ranking = Sequence[tuple[str | Pair, float]]


def ranking_json(kind: str, ranking: Ranking) -> dict[str, Any]:
    return {"results": [{kind: plain(one), "score": score} for one, score in ranking]}


def ranking_table(kind: str, ranking: Ranking) -> Table:
    return Table("", (kind, ">score"), [[str(one), f"{score:.3f}"] for one, score in ranking])


def completions_json(analogies: Sequence[Analogy], rankings: Sequence[Ranking]) -> dict[str, Any]:
    both = list(zip(analogies, rankings, strict=True))
    graded = [(one.answer, [word for word, _ in own]) for one, own in both if one.answer]
    return {
        "total": len(both),
        "graded": len(graded),
        "first": sum(answer in words[:1] for answer, words in graded),
        "listed": sum(answer in words for answer, words in graded),
        "questions": [
            {"analogy": str(one), "answer": one.answer} | ranking_json("word", own)
            for one, own in both
        ],
    }


def completions_table(analogies: Sequence[Analogy], rankings: Sequence[Ranking]) -> Table:
    rows = [
        [str(one), one.answer or "", ", ".join(str(word) for word, _ in own)]
        for one, own in zip(analogies, rankings, strict=True)
    ]
    tally = completions_json(analogies, rankings)
    note = ""
    if graded := tally["graded"]:
        first, listed = (percent(tally[name] / graded) for name in ("first", "listed"))
        note = f"Of {graded:,} known answers, {first}% come first and {listed}% are listed."
    return Table("", ("analogy", "answer", "words"), rows, note)
