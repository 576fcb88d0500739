"""The result of `explain`."""

from collections.abc import Iterator

from lra_client.data.explanation import Explanation, NamedRelation, fill, readable
from lra_client.data.responses import Passage
from lra_client.output.table import Table


def score_line(explanation: Explanation) -> Table:
    row = [str(explanation.left), str(explanation.right), f"{explanation.score:.3f}"]
    return Table("", ("left", "right", ">score"), [row])


def description(named: NamedRelation) -> str:
    return named.description + " (reversed)" * named.reversed


def explanation_tables(explanation: Explanation) -> Iterator[Table]:
    """What a person can read comes before the arithmetic. Empty tables are left out."""
    if explanation.relations:
        rows = [
            [str(pair), description(named), named.name, f"{named.score:.2f}"]
            for pair, named in explanation.relations.items()
        ]
        yield Table("Relations", ("pair", "relation", "name", ">fit"), rows)
    if explanation.definitions:
        rows = [[str(one.pair), f"{one.word}: {one.text}"] for one in explanation.definitions]
        yield Table("Definitions in WordNet", ("pair", "definition"), rows)
    if explanation.phrases:
        rows = [[str(one.pair), f"{one.count:,}", one.text] for one in explanation.phrases]
        yield Table("Commonest phrases", ("pair", ">count", "phrase"), rows)
    if explanation.patterns:
        rows = [
            [
                readable(share.pattern),
                f"{share.share:.3f}",
                "; ".join(
                    f"{readable(fill(share.pattern, o.pair))} ({o.count})"
                    for o in share.occurrences
                ),
            ]
            for share in explanation.patterns
        ]
        yield Table("Patterns that contribute most", ("pattern", ">share", "seen as"), rows)
    passages = [
        [readable(share.pattern), quotation(passage)]
        for share in explanation.patterns
        for occurrence in share.occurrences
        for passage in occurrence.passages
    ]
    if passages:
        yield Table("Passages", ("pattern", "passage"), passages)
    if any(explanation.parts.values()):
        rows = [[name, f"{value:.3f}"] for name, value in explanation.parts.items()]
        yield Table("Parts of the score", ("part", ">contribution"), rows)
    if explanation.comparisons:
        rights = dict.fromkeys(str(one.right) for one in explanation.comparisons)
        grid: dict[str, list[str]] = {}
        for one in explanation.comparisons:
            cosine = "-" if one.cosine is None else f"{one.cosine:.3f}"
            grid.setdefault(str(one.left), []).append(cosine + (" *" if one.counted else "  "))
        yield Table(
            "Cosines of the pairs and their alternates",
            ("", *(f">{name}  " for name in rights)),
            [[name, *cells] for name, cells in grid.items()],
            "* is in the average; - has no vector.",
        )


def quotation(passage: Passage, context: int = 40) -> str:
    """With whole words of up to so many characters on each side, and its source."""
    left = passage["left"]
    right = passage["right"]
    source = passage["document"]
    if len(left) > context:
        left = left[-context - 1 :].partition(" ")[2]
    if len(right) > context:
        right = right[: context + 1].rpartition(" ")[0]
    text = f"{left}[{passage['match']}]{right}"
    return f"{' '.join(text.split())}  ({(source['title'] or source['id'])[:context]})"
