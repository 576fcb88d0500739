"""Cosines of row vectors."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Vectors = NDArray[np.floating[Any]]
Scores = NDArray[np.float64]

_ROWS_AT_ONCE = 4096


def row_dots(left: Vectors, right: Vectors) -> Vectors:
    """Not by BLAS, whose rounding would make a row's product depend on its batch."""
    dots: Vectors = np.einsum("ij,ij->i", left, right)
    return dots


def unit(vectors: Vectors) -> Vectors:
    """Rows of length one. A zero row stays zero, so its cosine with any other is 0."""
    lengths = np.sqrt(row_dots(vectors, vectors))[:, None]
    scaled: Vectors = vectors / np.where(lengths > 0, lengths, 1)
    return scaled


def settled(cosines: Vectors) -> Scores:
    """Without the digits that are rounding error, which would otherwise decide ties."""
    # Adding zero turns -0.0 into 0.0.
    return np.asarray(np.round(cosines.astype(np.float64), 6) + 0.0, np.float64)


def paired_dots(
    vectors: "Vectors | csr_array", left: Sequence[int], right: Sequence[int]
) -> Scores:
    """The dot product of each left row with the right row beside it."""
    dots = np.zeros(len(left))
    for start in range(0, len(left), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        ours = vectors[list(left[part])]
        theirs = vectors[list(right[part])]
        dense = isinstance(ours, np.ndarray) and isinstance(theirs, np.ndarray)
        dots[part] = row_dots(ours, theirs) if dense else (ours * theirs).sum(axis=1)  # type: ignore
    return settled(dots)
