"""How much of a similarity each pattern accounts for."""

import numpy as np
from numpy.typing import NDArray

from lra_client.data.vectors import Scores, unit
from lra_client.measures.lra.patterns import Matrix
from lra_client.measures.lra.space import Space, project, weigh


def pattern_shares(
    left: Matrix, right: Matrix, counted: NDArray[np.bool_], space: Space, top_n: int | None
) -> Scores:
    """A share for each column; the shares add up to the mean of the counted cosines.

    The dot product xV · yV is linear in x, so it splits exactly among the patterns that x really
    occurs in, and likewise for y. Each side is given half.
    """
    mix = counted / max(counted.sum(), 1)
    ours = project(left, space, top_n)
    theirs = project(right, space, top_n)
    shares = np.zeros(len(space.columns))
    if space.basis is None or top_n is not None:
        shares += np.sum(unit(ours) * (mix @ unit(theirs)), axis=0)
        return shares
    for counts, vectors, partners in (
        (left, ours, mix @ unit(theirs)),
        (right, theirs, mix.T @ unit(ours)),
    ):
        cells = weigh(counts, space.weights).tocoo()
        lengths = np.linalg.norm(vectors, axis=1)
        pull = np.einsum("ij,ij->i", space.basis[cells.col], partners[cells.row])
        scale = 2 * np.where(lengths > 0, lengths, np.inf)
        np.add.at(shares, cells.col, cells.data * pull / scale[cells.row])
    return shares
