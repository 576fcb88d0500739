"""A pair with the name of its class."""

from dataclasses import dataclass
from typing import Literal

from lra_client.data.pairs import Pair, PairLike, as_pair
from lra_client.errors import InputError
from lra_frontend import unicode

MAX_EXAMPLES = 20_000

Classifier = Literal["nearest", "ridge"]


@dataclass(frozen=True, init=False)
class LabelledPair:
    """An empty label marks a pair that is yet to be labelled."""

    pair: Pair
    label: str
    group: str | None

    def __init__(self, pair: PairLike, label: str = "", group: str | None = None) -> None:
        if not isinstance(label, str) or not isinstance(group, str | None):
            raise InputError("a label and a group are text; convert numbers with str()")
        object.__setattr__(self, "pair", as_pair(pair))
        object.__setattr__(self, "label", label)
        object.__setattr__(self, "group", group)


def label_key(name: str) -> str:
    """Names that differ only in case, width, spacing or a final full stop are one name."""
    return " ".join(unicode.casefold(unicode.normalize("NFKC", name)).split()).rstrip(".")
