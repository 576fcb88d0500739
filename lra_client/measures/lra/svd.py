"""The leading singular vectors of a block-diagonal sparse matrix.

Block Lanczos on each block's Gram matrix (Golub and Van Loan, Matrix Computations, section 10.3).
A block is worked on only until its share of the k largest values has converged.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

Floats = NDArray[np.float64]

_STEP = 8
"""The vectors of one Lanczos block. More use the cache better, and need a larger basis."""
_TOLERANCE = 1e-5
"""The error allowed in an eigenvalue, as a share of the smallest one that is kept."""
# The first basis has room for this many vectors for each that is wanted, and so many blocks more.
# One that falls short grows by a fifth. Too large a guess only costs time.
_BASIS_A_VECTOR = 3
_SPARE_BLOCKS = 10
_GROWTH_DIVISOR = 5
_DENSE_BELOW = 2.5
"""A matrix with fewer rows than this many bases is solved sooner as a dense one."""
# An eigenvalue this far below the largest is rounding error, and so is its vector.
_NEGLIGIBLE = 1e-11


def leading_vectors(blocks: Sequence[csr_array], k: int) -> list[tuple[Floats, Floats]]:
    """Each block's share of the k largest singular values, with right singular vectors as rows."""
    solvers = [_Lanczos(block) for block in blocks]
    # One BLAS thread a block keeps every sum in the same order on any number of cores.
    with threadpool_limits(1), ThreadPoolExecutor(len(blocks)) as pool:
        unfinished = solvers
        size = _BASIS_A_VECTOR * k // len(blocks) + _SPARE_BLOCKS * _STEP
        while unfinished:
            list(pool.map(_Lanczos.extend, unfinished, [size] * len(unfinished)))
            values = np.concatenate([solver.values for solver in solvers])
            best = np.argsort(-values, kind="stable")[:k]
            best = best[values[best] > _NEGLIGIBLE * values.max(initial=0)]
            owner = np.repeat(np.arange(len(solvers)), [len(s.values) for s in solvers])
            shares = np.bincount(owner[best], minlength=len(solvers)).tolist()
            allowed = _TOLERANCE * values[best].min(initial=np.inf)
            # The value just past a block's share must be right too, or it might belong inside.
            unfinished = [
                solver
                for solver, share in zip(solvers, shares, strict=True)
                if solver.errors[: share + 1].max(initial=0) > allowed
            ]
            size += max(size // _GROWTH_DIVISOR, _STEP)
        return list(pool.map(_Lanczos.leading, solvers, shares))


class _Lanczos:
    """Eigenvalues of AᵀA, largest first, with a bound on the error of each."""

    def __init__(self, matrix: csr_array) -> None:
        self._matrix = matrix[np.flatnonzero(np.diff(matrix.indptr))]
        self._transpose = self._matrix.T.tocsr()
        self._random = np.random.default_rng(0)
        self._basis: Floats = np.empty((0, matrix.shape[1]))
        self._tridiagonal: Floats = np.empty((0, 0))
        self._rotation: Floats = np.empty((0, 0))
        self.values: Floats = np.empty(0)
        self.errors: Floats = np.empty(0)

    def extend(self, size: int) -> None:
        size = -(-size // _STEP) * _STEP
        if min(self._matrix.shape) <= _DENSE_BELOW * size:
            self._solve_exactly()
            return
        width = self._matrix.shape[1]
        if not len(self._basis):
            self._basis = np.linalg.qr(self._random.standard_normal((width, _STEP)))[0].T
            self._tridiagonal = np.zeros((_STEP, _STEP))
        done = len(self._basis) - _STEP
        basis = self._basis = np.pad(self._basis, ((0, size - done), (0, 0)))
        tridiagonal = self._tridiagonal = np.pad(self._tridiagonal, (0, size - done))
        # Keeps the basis growing where a matrix of low rank has no new direction to give.
        jitter = 1e-15 * float(np.square(self._matrix.data).max())
        for start in range(done, size, _STEP):
            end = start + _STEP
            image = self._transpose @ (self._matrix @ basis[start:end].T)
            recent = basis[max(start - _STEP, 0) : end]
            fresh = image - recent.T @ (recent @ image)
            fresh = np.linalg.qr(fresh + jitter * (self._random.random(fresh.shape) - 0.5))[0]
            fresh -= basis[:end].T @ (basis[:end] @ fresh)
            lower = np.linalg.cholesky(fresh.T @ fresh)
            basis[end : end + _STEP] = np.linalg.inv(lower) @ fresh.T
            tridiagonal[start : end + _STEP, start:end] = basis[start : end + _STEP] @ image
        values, rotation = np.linalg.eigh(tridiagonal[:size, :size])
        self.values = values[::-1]
        self._rotation = rotation[:, ::-1]
        self.errors = np.linalg.norm(tridiagonal[size:, :size] @ self._rotation, axis=0)

    def _solve_exactly(self) -> None:
        """A dense solution on the shorter side, which is quicker for a small matrix."""
        wide = self._matrix.shape[0] < self._matrix.shape[1]
        gram = self._matrix @ self._transpose if wide else self._transpose @ self._matrix
        values, vectors = np.linalg.eigh(gram.toarray())
        self.values = values[::-1]
        self.errors = np.zeros(len(values))
        self._basis = (self._transpose @ vectors if wide else vectors).T[::-1]
        self._rotation = np.eye(len(values))

    def leading(self, count: int) -> tuple[Floats, Floats]:
        vectors = self._rotation[:, :count].T @ self._basis[: len(self._rotation)]
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        return np.sqrt(self.values[:count]), vectors
