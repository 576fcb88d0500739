"""Adding up spans of text under each value of a field."""

from typing import NamedTuple

import numpy as np

from indexer.compiled import I64
from indexer.shard.fields.values import Field, Numbers


class Membership(NamedTuple):
    """A row for each value of each span: one with a list is in the group of each of its items."""

    values: list[str]
    """Of each group. "" is that of the spans without any."""
    groups: I64
    spans: I64
    """Places among the spans that were given."""

    def sums(self, amounts: I64) -> I64:
        """Each group's total of an amount that each span has."""
        totals = np.zeros(len(self.values), np.int64)
        np.add.at(totals, self.groups, amounts[self.spans])
        return totals

    def document_counts(self, documents: I64, wanted: I64) -> I64:
        """For each group, how many documents have a span in it whose `wanted` is not zero."""
        rows = np.flatnonzero(wanted[self.spans])
        pairs = np.unique(documents[self.spans[rows]] * len(self.values) + self.groups[rows])
        return np.bincount(pairs % max(len(self.values), 1), minlength=len(self.values))


def membership(field: Field | None, numbers: Numbers) -> Membership:
    """Of spans whose values of `field` have these numbers."""
    values = field.values if field else [""]
    is_present = np.bincount(numbers, minlength=len(values)) > 0
    present = np.flatnonzero(is_present).tolist()
    places = (np.cumsum(is_present) - 1)[numbers]
    if field is None or not field.lists:
        return Membership([values[number] for number in present], places, np.arange(len(numbers)))
    items = [field.lists.get(number) or (values[number],) for number in present]
    groups: dict[str, int] = {}
    listed = [groups.setdefault(item, len(groups)) for own in items for item in own]
    lengths = np.array([*map(len, items)], np.int64)
    spans = np.repeat(np.arange(len(numbers)), lengths[places])
    # The k-th row of a span takes the k-th item of its list.
    first_rows = np.cumsum(lengths[places]) - lengths[places]
    first_items = (np.cumsum(lengths) - lengths)[places]
    rows = np.arange(len(spans)) + (first_items - first_rows)[spans]
    return Membership([*groups], np.array(listed, np.int64)[rows], spans)
