"""The sentences in which the members of an example stand together."""

from collections.abc import Iterator, Sequence
from itertools import product

from lra_client.data.pairs import Words, normalise
from lra_client.data.responses import Sentence
from lra_client.errors import quoted
from lra_client.extraction.finding.telling import Meeting, most_telling
from lra_client.extraction.finding.windows import windows_of
from lra_client.extraction.reading.locating import locate
from lra_client.extraction.relation import MAX_SENTENCE_CHARACTERS, Statement
from lra_client.remote.client import Client

_DRAWN = 200  # Sentences of an example. Even of famous names, one in fifty may state the relation.


def phrase_query(words: str) -> str:
    """Normalised text holds nothing that a query would read as an operator."""
    return f'"{normalise(words)}"'


def pair_query(pair: Words) -> str:
    return " ^ ".join(map(phrase_query, pair))


def _meetings(pair: Words, sentences: Sequence[Sentence]) -> Iterator[Meeting]:
    """In each sentence, where the members are closest."""
    for window in windows_of(sentences):
        tokens = window.tokens
        places = product(*(locate(tokens, normalise(member)) for member in pair))
        apart = [one for both in places if (one := Meeting(tokens, *both)).gap >= 0]
        if apart and len(tokens.text) <= MAX_SENTENCE_CHARACTERS:
            yield min(apart, key=lambda one: one.gap)


def look_up(client: Client, pairs: Sequence[Words]) -> list[tuple[Statement, ...]]:
    """For each pair, the sentences that best state it, with its members' own forms if any."""
    found: dict[Words, list[Meeting]] = {pair: [] for pair in pairs}
    for match in ("exact", "stem"):
        lacking = [pair for pair, own in found.items() if not own]
        queries = map(pair_query, lacking)
        samples = client.sentences_with(queries, limit=_DRAWN, match=match, within="sentence")
        for pair, sample in zip(lacking, samples, strict=True):
            found[pair] = [*_meetings(pair, sample["sentences"])]
    return most_telling([found[pair] for pair in pairs])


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
