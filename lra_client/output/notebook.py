"""Each kind of result as HTML tables. Importing this module is what makes results display."""

from collections.abc import Iterable
from html import escape
from typing import Any

from lra_client.data.display import Results, as_html
from lra_client.data.explanation import Explanation
from lra_client.data.pairs import Pair
from lra_client.extraction.facts import Extraction
from lra_client.output import answers, extractions, labels, reasons, searches
from lra_client.output.table import Table
from lra_client.tasks.classify import ClassifyResult
from lra_client.tasks.find import Found
from lra_client.tasks.mapping.domains import Mapping
from lra_client.tasks.naming import Naming
from lra_client.tasks.sat import SatResult

_MOST_ROWS = 100


def _html(tables: Iterable[Table]) -> str:
    """Jupyter would read text between dollar signs as mathematics, but for these classes."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_table, tables))}</div>'


def _table(table: Table) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        sides = ("right" if name.startswith(">") else "left" for name in table.columns)
        marked = (
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(marked)}</tr>"

    notes = table.note.splitlines()
    if len(table.rows) > _MOST_ROWS:
        notes.insert(0, f"The first {_MOST_ROWS} of {len(table.rows):,} rows.")
    head = row("th", (name.lstrip(">") for name in table.columns))
    body = "".join(row("td", cells) for cells in table.rows[:_MOST_ROWS])
    title = f"<p><b>{escape(table.title)}</b></p>" if table.title else ""
    below = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"{title}<table><thead>{head}</thead><tbody>{body}</tbody></table>{below}"


@as_html.register(Results)
def _results(results: Results[Any]) -> str | None:
    match results[:1]:
        case [Found()]:
            return _html([searches.found_table(results)])
        case [Naming()]:
            return _html(map(searches.naming_table, results[:_MOST_ROWS]))
        case [(first, _)]:
            kind = "pair" if isinstance(first, Pair) else "word"
            return _html([searches.ranking_table(kind, results)])
    return None


@as_html.register
def _extraction(found: Extraction) -> str:
    return _html([extractions.extraction_table(found)])


@as_html.register
def _naming(naming: Naming) -> str:
    return _html([searches.naming_table(naming)])


@as_html.register
def _mapping(mapping: Mapping) -> str:
    return _html([searches.mapping_table(mapping)])


@as_html.register
def _explanation(explanation: Explanation) -> str:
    return _html([reasons.score_line(explanation), *reasons.explanation_tables(explanation)])


@as_html.register
def _sat(result: SatResult) -> str:
    return _html([answers.tally_table(result), answers.answers_table(result)])


@as_html.register
def _classify(result: ClassifyResult) -> str:
    return _html([*labels.evaluation_tables({"model": result}), labels.predictions_table(result)])
