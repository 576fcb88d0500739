"""Sparse rows, their products with dense matrices, and their leading singular vectors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import F32, I64, U16, kernel

_CACHE_LINE = 64
_ITERATIONS = 3
"""Of the randomised SVD. Each sharpens the last dimensions, and reads the matrix twice."""
# Relative to the largest, a smaller eigenvalue is rounding noise of single precision.
_NOISE = 1e-9


class SparseRows(NamedTuple):
    """Row `i` has `values` at `columns`, both from `starts[i]` up to `starts[i + 1]`."""

    starts: I64
    columns: U16
    values: F32

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    def only(self, chosen: NDArray[np.bool_]) -> "SparseRows":
        lengths = np.diff(self.starts)
        kept = np.repeat(chosen, lengths)
        starts = np.concatenate([[0], np.cumsum(lengths[chosen])])
        return SparseRows(starts, self.columns[kept], self.values[kept])


# A matrix in pieces: `matrix[i][j]` is the i-th run of rows within the j-th run of columns.
Blocks = Sequence[Sequence[SparseRows]]


def project(pieces: Sequence[SparseRows], basis: Sequence[F32]) -> F32:
    """The sum of each piece's product with its own dense matrix."""
    product = _zeros(pieces[0].height, basis[0].shape[1])
    for piece, dense in zip(pieces, basis, strict=True):
        _add_product(piece, _aligned(dense), product)
    return product


def singular_basis(matrix: Blocks, widths: Sequence[int], rank: int) -> tuple[list[F32], F32]:
    """The leading right singular vectors, as columns, for each run of columns; and their values.

    Randomised subspace iteration (Halko, Martinsson and Tropp, 2011) from a fixed seed. Fewer
    than `rank` come back if the matrix has no more.
    """
    height = sum(pieces[0].height for pieces in matrix)
    left = np.random.default_rng(0).standard_normal((height, rank), np.float32)
    for _ in range(_ITERATIONS):
        right = _transposed_product(matrix, widths, left)
        left = np.vstack([project(pieces, right) for pieces in matrix])
        rotation, lengths = _principal_axes([left])
        left = left @ (rotation / lengths)
    right = _transposed_product(matrix, widths, left)
    rotation, lengths = _principal_axes(right)
    return [part @ (rotation / lengths) for part in right], lengths


def _principal_axes(parts: Sequence[F32]) -> tuple[F32, F32]:
    """The right singular vectors and the singular values of a tall dense matrix."""
    doubles = (part.astype(np.float64) for part in parts)
    squares, axes = np.linalg.eigh(np.sum([part.T @ part for part in doubles], axis=0))
    real = np.flatnonzero(squares > _NOISE * squares.max(initial=0))[::-1]
    return axes[:, real].astype(np.float32), np.sqrt(squares[real]).astype(np.float32)


def _transposed_product(matrix: Blocks, widths: Sequence[int], dense: F32) -> list[F32]:
    products = [_zeros(width, dense.shape[1]) for width in widths]
    dense = _aligned(dense)
    for j, product in enumerate(products):
        first = 0
        for pieces in matrix:
            _add_transposed_product(pieces[j], dense[first:], product)
            first += pieces[j].height
    return products


def _zeros(height: int, width: int) -> F32:
    """Starts on a cache line, unlike NumPy's own arrays: no vector load then straddles two."""
    room = np.zeros(height * width + _CACHE_LINE, np.float32)
    start = -room.ctypes.data % _CACHE_LINE // room.itemsize
    return room[start : start + height * width].reshape(height, width)


def _aligned(dense: F32) -> F32:
    if dense.ctypes.data % _CACHE_LINE == 0:
        return dense
    copy = _zeros(*dense.shape)
    copy[:] = dense
    return copy


@kernel
def _add_product(rows: SparseRows, dense: F32, out: F32) -> None:
    starts, columns, values = rows
    for row in range(len(out)):
        at = starts[row]
        end = starts[row + 1]
        while at + 4 <= end:  # Four at once: their cache misses overlap, and one store serves all.
            a = columns[at]
            b = columns[at + 1]
            c = columns[at + 2]
            d = columns[at + 3]
            p = values[at]
            q = values[at + 1]
            r = values[at + 2]
            s = values[at + 3]
            for k in range(out.shape[1]):
                out[row, k] += p * dense[a, k] + q * dense[b, k] + r * dense[c, k] + s * dense[d, k]
            at += 4
        for i in range(at, end):
            a = columns[i]
            p = values[i]
            for k in range(out.shape[1]):
                out[row, k] += p * dense[a, k]


@kernel
def _add_transposed_product(rows: SparseRows, dense: F32, out: F32) -> None:
    starts, columns, values = rows
    for row in range(len(starts) - 1):
        for i in range(starts[row], starts[row + 1]):
            column = columns[i]
            value = values[i]
            for k in range(out.shape[1]):
                out[column, k] += value * dense[row, k]
