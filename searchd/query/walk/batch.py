"""What a walk is asked, and what it gives."""

from typing import NamedTuple

from indexer.compiled import I64
from indexer.text.strings import Strings

ANY_WORD = -1
"""The slot of a wildcard. Every other slot is the number of one of a batch's keys."""

# The columns of a hit. `END` is the last word's position, and `ORDER` is 1 where b comes first.
ITEM, START, END, ORDER = range(4)


class Hit(NamedTuple):
    """One row of hits."""

    item: int
    start: int
    end: int
    order: int


class Member(NamedTuple):
    """Where a member's slots start in the batch, and how many it has."""

    first: int
    length: int


class Walks(NamedTuple):
    """Item `i` has the members `slots[bounds[2i]:bounds[2i+1]]` and `[bounds[2i+1]:bounds[2i+2]]`.

    A phrase is an item whose second member is empty. An item with no slots is passed over.
    `keys` are words when `exact`, and otherwise stems. `forms` is empty unless the slots must be
    found as they were written. `lemmas` is empty, or has for each stem the lemma whose forms alone
    it stands for.
    """

    keys: Strings
    exact: bool
    slots: I64
    bounds: I64
    forms: Strings
    min_gap: int
    max_gap: int
    within_sentence: bool
    lemmas: Strings
