"""Small operations on rows of vectors, and on ranges of rows."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from lra_client.extraction.reading.shapes import Floats, Ints

_BLOCK_ROWS = 256  # Their intermediate results stay in the processor's cache.


def blocks(rows: int) -> Iterator[slice]:
    return (slice(start, start + _BLOCK_ROWS) for start in range(0, rows, _BLOCK_ROWS))


def unit(rows: Floats) -> Floats:
    lengths = np.sqrt(np.einsum("...i,...i", rows, rows))[..., None]
    scaled: Floats = rows / np.maximum(lengths, np.float32(1e-6))
    return scaled


def counting_up(sizes: Ints) -> Ints:
    """0 up to each size in turn: [2, 3] gives [0, 1, 0, 1, 2]."""
    counted: Ints = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
    return counted


def averager(ranges: Ints, weights: Floats) -> "csr_array[np.float32, tuple[int, int]]":
    """Multiplied by a row a token, it gives each range's weighted mean; zeros for an empty one."""
    sizes = np.maximum(ranges[:, 1] - ranges[:, 0], 0)
    rows = np.repeat(np.arange(len(sizes)), sizes)
    columns = ranges[rows, 0] + counting_up(sizes)
    totals = np.bincount(rows, weights[columns], len(sizes))
    shares = (weights[columns] / np.maximum(totals, 1e-6)[rows]).astype(np.float32)
    bounds = np.concatenate([[0], sizes.cumsum()])
    return csr_array((shares, columns, bounds), (len(sizes), len(weights)))


def distinct_ranges(ranges: Ints) -> tuple[Ints, Ints]:
    """The different ranges, and which of them each range is."""
    keys, numbers = np.unique(ranges[:, 0] << 32 | ranges[:, 1], return_inverse=True)
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]), numbers


def best_of_group(groups: Ints, values: Floats) -> Floats:
    """For each value, the greatest in its group."""
    distinct, numbers = np.unique(groups, return_inverse=True)
    best = np.full(len(distinct), -np.inf, np.float32)
    np.maximum.at(best, numbers, values)
    return best[numbers]


def leaders_of_groups(groups: Ints, values: Floats, most: int | Ints) -> Ints:
    """The places of the `most` greatest values of each group, group by group."""
    order = np.lexsort((-values, groups))
    ranks = np.arange(len(order)) - groups[order].searchsorted(groups[order])
    return order[ranks < np.broadcast_to(most, len(order))[order]]
