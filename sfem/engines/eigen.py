"""The batch engine's modes: the largest eigenvalues 1 / omega^2 of R' K^-1 R, where M = R R'.

This condenses the frame, exactly, to the ways in which its mass can move.
"""

from collections.abc import Callable

import numpy as np

from sfem.arrays import Array
from sfem.engines.inertia import count_modes, require_resolved
from sfem.engines.small import jacobi
from sfem.engines.sparse import Sparse
from sfem.engines.stability import MANY_SAMPLES, Solver

LARGEST_JACOBI = 4
KRYLOV_STEPS = 10  # about as many as it needs, each with one solution for each mode


def lowest_modes(solver: Solver, factor: Sparse, count: int) -> tuple[Array, Array]:
    """Circular frequencies (count, n) and mass-normalised shapes (unknowns, count, n)."""
    count, size = count_modes(factor, count), factor.pattern.width
    if size > KRYLOV_STEPS * (count + 2):
        values, vectors = _block_krylov(
            lambda block: factor.T.times(solver.solve(factor.times(block))), size, count
        )
        shapes = solver.solve(factor.times(vectors))
    else:
        deflections = solver.solve(factor.dense())
        flexibility = factor.T.times(deflections)
        if size <= LARGEST_JACOBI and flexibility.shape[-1] >= MANY_SAMPLES:
            values, vectors = _largest_by_jacobi(flexibility, count)
            shapes = np.einsum("ikn,kjn->ijn", deflections, vectors)
        else:
            values, vectors = _largest(flexibility.T, count)
            values, shapes = values.T, (vectors.mT @ np.ascontiguousarray(deflections.T)).T
    require_resolved(values)
    return 1 / np.sqrt(values), shapes / values


def _largest(matrices: Array, count: int) -> tuple[Array, Array]:
    """Eigenvalues (n, count), falling, and vectors (n, size, count) of (n, size, size) matrices."""
    values, vectors = np.linalg.eigh(matrices)
    return values[:, ::-1][:, :count], np.ascontiguousarray(vectors[..., ::-1][..., :count])


def _largest_by_jacobi(matrices: Array, count: int) -> tuple[Array, Array]:
    values, vectors = jacobi(matrices)
    for first in range(count):
        for other in range(first + 1, len(values)):
            swap = values[other] > values[first]
            if swap.any():
                for table in (values, vectors):
                    pair = table[..., [first, other], :]
                    table[..., [first, other], :] = np.where(swap, pair[..., ::-1, :], pair)
    return values[:count], vectors[:, :count]


def _block_krylov(apply: Callable[[Array], Array], size: int, count: int) -> tuple[Array, Array]:
    """Block Lanczos with full reorthogonalisation. A single vector would miss repeated modes."""
    block = np.random.default_rng(0).standard_normal((1, size, count + 2))
    basis = images = np.zeros((1, size, 0))
    while True:
        block = block[..., : size - basis.shape[-1]]
        for _ in range(2):
            block = np.linalg.qr(block - basis @ (basis.mT @ block))[0]
        image = np.ascontiguousarray(apply(np.ascontiguousarray(block.T).swapaxes(0, 1)).T).mT
        basis, images, block = _joined(basis, block), _joined(images, image), image
        values, weights = _largest(basis.mT @ images, count)
        vectors = basis @ weights
        residual = np.linalg.norm(images @ weights - vectors * values[:, None], axis=1)
        if basis.shape[-1] == size or (residual <= 1e-10 * values + 1e-14 * values[:, :1]).all():
            return values.T, np.moveaxis(vectors, 0, -1)


def _joined(columns: Array, more: Array) -> Array:
    return np.concatenate([np.broadcast_to(columns, (len(more), *columns.shape[1:])), more], axis=2)
