"""The sentences in which the members of an example stand together."""

from collections.abc import Iterator, Sequence
from itertools import product

from lra_client.data.pairs import Words, normalise
from lra_client.data.responses import Sentence
from lra_client.errors import quoted
from lra_client.extraction.finding.windows import windows_of
from lra_client.extraction.reading.locating import locate
from lra_client.extraction.relation import (
    MAX_SENTENCE_CHARACTERS,
    MAX_SENTENCES_AN_EXAMPLE,
    Statement,
)
from lra_client.remote.client import Client

_DRAWN = 100


def phrase_query(words: str) -> str:
    """Normalised text holds nothing that a query would read as an operator."""
    return f'"{normalise(words)}"'


def pair_query(pair: Words) -> str:
    return " ^ ".join(map(phrase_query, pair))


def _statements(pair: Words, sentences: Sequence[Sentence]) -> Iterator[tuple[int, Statement]]:
    """In each sentence, where the members are closest, with the tokens between them."""
    for window in windows_of(sentences):
        tokens = window.tokens
        places = product(*(locate(tokens, normalise(member)) for member in pair))
        gaps = [(max(a[0], b[0]) - min(a[1], b[1]), a, b) for a, b in places]
        apart = [one for one in gaps if one[0] >= 0]
        if apart and len(tokens.text) <= MAX_SENTENCE_CHARACTERS:
            gap, first, second = min(apart)
            yield gap, Statement(tokens.text, tokens.characters(first), tokens.characters(second))


def look_up(client: Client, pairs: Sequence[Words]) -> list[tuple[Statement, ...]]:
    """For each pair, the sentences in which its members are closest, in its own forms if any."""
    found: dict[Words, list[tuple[int, Statement]]] = {pair: [] for pair in pairs}
    for match in ("exact", "stem"):
        lacking = [pair for pair, own in found.items() if not own]
        queries = map(pair_query, lacking)
        samples = client.sentences_with(queries, limit=_DRAWN, match=match, within="sentence")
        for pair, sample in zip(lacking, samples, strict=True):
            found[pair] = sorted(_statements(pair, sample["sentences"]), key=lambda one: one[0])
    closest = (dict.fromkeys(statement for _, statement in found[pair]) for pair in pairs)
    return [tuple(own)[:MAX_SENTENCES_AN_EXAMPLE] for own in closest]


def absence(client: Client, pair: Words) -> str:
    """Why a pair was not found, with any near spellings that the server knows."""
    return f"No sentence holds {quoted(':'.join(pair))}. {why_absent(client, pair)}"


def why_absent(client: Client, members: Sequence[str]) -> str:
    counts = client.count(queries=map(phrase_query, members))
    reasons = []
    for member, count in zip(members, counts, strict=True):
        if not count["count"]:
            notes = client.notes(query=phrase_query(member))
            reasons += notes or [f"{quoted(member)} does not occur."]
    return " ".join(reasons) or "Its members occur, but never in the same one."
