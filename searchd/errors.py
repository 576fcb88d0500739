"""Why a query gets no answer. It is answered whole or raises one of these."""

from lra_frontend.refusals import NotFound, Refusal, Unavailable

__all__ = [
    "DamagedIndex",
    "NeedsUpgrade",
    "NoThesaurus",
    "NotFound",
    "Refusal",
    "Unavailable",
    "at_item",
]


class NoThesaurus(Refusal):
    status = 409


class NeedsUpgrade(Refusal):
    status = 409


class DamagedIndex(Refusal):
    status = 500


def at_item(refusal: Refusal, batch: str, item: int, size: int) -> Refusal:
    """The same refusal, saying which of the `size` items of a batch is at fault."""
    if size == 1:
        return refusal
    return Refusal(f"{batch}[{item}]: {refusal}", {**refusal.extra, "item": item})
