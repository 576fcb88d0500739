"""Cutting a batch of any size into requests that fit the server's limits."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lra_client.remote.transport import Refusal, Transport

_BATCH = {
    "/count": 50_000,
    "/phrases": 10_000,
    "/similar": 20_000,
    "/arithmetic": 250,
    "/vectors": 20_000,
    "/collocates": 1_000,
    "/search": 1_000,
    "/sentences": 1_000,
    "/sentences/paragraphs": 10_000,
}
_EASED_BY_LESS = {"listing", "groups", "batch", "body", "time", "hits", "text"}


def results(
    transport: Transport, route: str, key: str, items: Sequence[object], options: Mapping[str, Any]
) -> list[Any]:
    """One result for each item, in order."""
    answers = replies(transport, route, key, items, options)
    return [one for reply in answers for one in reply["results"]]


def replies(
    transport: Transport, route: str, key: str, items: Sequence[object], options: Mapping[str, Any]
) -> Iterator[Any]:
    """Replies that cover the items in order, in smaller requests after each refusal."""
    size = _BATCH[route]
    done = 0
    while done < len(items):
        part = items[done : done + size]
        try:
            yield transport.post(route, {key: part, **options})
            done += len(part)
        except Refusal as refusal:
            if len(part) > 1 and refusal.limit in _EASED_BY_LESS:
                size = (len(part) + 1) // 2
            elif route == "/phrases" and refusal.limit == "listing" and options["limit"] > 1:
                # `Client.phrases` pages through whatever a shorter listing leaves out.
                options = {**options, "limit": options["limit"] // 2}
            elif done:
                raise _renumbered(refusal, key, done) from None
            else:
                raise


def _renumbered(refusal: Refusal, key: str, before: int) -> Refusal:
    """The server counts items within one request, and the caller within the whole batch."""

    def moved(text: str) -> str:
        return re.sub(
            rf"\b{key}\[(\d+)\]", lambda at: f"{key}[{before + int(at[1])}]", text, count=1
        )

    return Refusal(moved(str(refusal)), refusal.status, refusal.limit, moved(refusal.detail))
