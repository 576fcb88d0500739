"""From the arguments of `Client`'s methods to what the routes take."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lra_client.data.pairs import Pair, PairLike, as_pair
from lra_client.data.responses import Where
from lra_client.errors import InputError, quoted


def batch(
    pairs: Iterable[PairLike] | None,
    queries: Iterable[str] | None,
    options: Mapping[str, Any],
    cql: Iterable[str] | None = None,
) -> tuple[str, Sequence[object]]:
    """The key of a POST's items, and the items."""
    if isinstance(pairs, str | Pair):
        raise InputError(f"give a list of pairs, such as [{quoted(str(pairs))}], not one pair")
    if sum(given is not None for given in (pairs, queries, cql)) != 1:
        raise InputError("give either pairs or queries or cql")
    if pairs is not None:
        return "pairs", [_members(pair, options) for pair in pairs]
    if queries is not None:
        return "queries", strings(queries)
    return "cql", [cql] if isinstance(cql, str) else [*(cql or ())]


def subject(pair: PairLike | None, query: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters of a GET about one pair or query."""
    a, b = (None, None) if pair is None else _members(pair, options)
    return {"a": a, "b": b, "q": query, **options}


def strings(items: Iterable[str]) -> list[str]:
    if isinstance(items, str):
        raise InputError("give a list of strings, not one string")
    return list(items)


def narrowed(conditions: tuple[str, ...], more: Where) -> tuple[str, ...]:
    """Both filters as one. In it, two values of a field would be alternatives, and so widen it."""
    more = (more,) if isinstance(more, str) else tuple(more)
    fields = {condition.partition(":")[0].strip() for condition in conditions}
    for condition in more:
        if condition.partition(":")[0].strip() in fields:
            raise InputError(
                f"{quoted(condition)} is on a field that this client is restricted by already; "
                "ask the unrestricted client"
            )
    return conditions + more


def _members(pair: PairLike, options: Mapping[str, Any]) -> tuple[str, str]:
    if isinstance(pair, str | Pair):
        words = as_pair(pair).words
        if options.get("match") != "written":
            return words
        if isinstance(pair, Pair):
            raise InputError("a Pair keeps no letter case or punctuation; give two strings")
        pair = pair.replace("：", ":").split(":")
    if len(pair) != 2:
        raise InputError('give each pair as two strings, such as ("mason", "stone")')
    return pair[0], pair[1]
