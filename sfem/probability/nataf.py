"""The correlation of standard normals that gives physical variables the correlation asked for."""

from collections.abc import Mapping
from functools import cache
from numbers import Real

import numpy as np
from numpy.polynomial.polynomial import polyval

from sfem.arrays import Array
from sfem.errors import InputError
from sfem.probability.base import Distribution

Correlation = Mapping[tuple[str, str], float]

_NODES = 128


def pearson_matrix(correlation: Correlation, names: tuple[str, ...]) -> Array:
    """The matrix of a mapping from pairs of names to coefficients."""
    example = 'give correlation by pairs of names, as in {("R", "S"): 0.3}'
    if not isinstance(correlation, Mapping):
        raise InputError(example)
    position = {name: i for i, name in enumerate(names)}
    matrix = np.full((len(names), len(names)), np.nan)
    for pair, rho in correlation.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(f"{pair!r} is not a pair of two different names: {example}")
        if stray := [name for name in pair if name not in position]:
            raise InputError(f"the correlation names {stray[0]!r}, which is not a random variable")
        if not isinstance(rho, Real) or not -1 < float(rho) < 1:
            raise InputError(
                f"the correlation of {pair[0]!r} and {pair[1]!r} is {rho!r}: it must lie strictly "
                "between -1 and 1 (for variables that move as one, use a single variable)"
            )
        i, j = position[pair[0]], position[pair[1]]
        if not np.isnan(matrix[i, j]) and matrix[i, j] != rho:
            raise InputError(f"{pair[0]!r} and {pair[1]!r} are given two different correlations")
        matrix[i, j] = matrix[j, i] = rho
    return np.nan_to_num(matrix) + np.eye(len(names))


def nataf_cholesky(pearson: Array, marginals: Mapping[str, Distribution]) -> Array:
    """The lower Cholesky factor of the standard normals' correlation matrix."""
    names = tuple(marginals)
    _cholesky(pearson, names, "is not positive definite")
    return _cholesky(
        _normal_correlation(pearson, marginals),
        names,
        "is not positive definite after the Nataf transformation to normal variables",
    )


def _normal_correlation(pearson: Array, marginals: Mapping[str, Distribution]) -> Array:
    """Invert Mehler's series, rho = sum of a_k b_k rho0^k, once for each distinct kind of pair."""
    names = tuple(marginals)
    rows, columns = np.nonzero(np.triu(pearson, 1))
    series = np.zeros((len(names), _NODES))
    for used in np.union1d(rows, columns):
        series[used] = _hermite_series(names[used], marginals[names[used]])
    _, first, kind = np.unique(series.round(11), axis=0, return_index=True, return_inverse=True)
    alike = first[kind.ravel()]
    pairs = np.stack([alike[rows], alike[columns], pearson[rows, columns]])
    _, example, pair_kind = np.unique(pairs, axis=1, return_index=True, return_inverse=True)
    i, j = rows[example], columns[example]
    wanted, terms = pearson[i, j], (series[i] * series[j]).T

    least, most = polyval(np.array([-1.0, 1.0]), terms).T
    for k in np.flatnonzero((wanted <= least) | (wanted >= most)):
        raise InputError(
            f"{names[i[k]]!r} and {names[j[k]]!r} cannot have a correlation of {wanted[k]:g}: "
            f"their distributions allow only {least[k]:.4f} to {most[k]:.4f}"
        )
    low, high = -np.ones_like(wanted), np.ones_like(wanted)
    for _ in range(54):
        middle = (low + high) / 2
        above = polyval(middle, terms, tensor=False) > wanted
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    matrix = np.eye(len(names))
    matrix[rows, columns] = matrix[columns, rows] = middle[pair_kind.ravel()]
    return matrix


def _hermite_series(name: str, marginal: Distribution) -> Array:
    """Coefficients of the standardised variable on the orthonormal Hermite polynomials of u."""
    nodes, projection = _quadrature()
    if not np.isfinite(marginal.sd):
        raise InputError(f"{name!r} has no finite variance, so it cannot be given a correlation")
    x = marginal.from_standard(nodes)
    # Some of SciPy's quantile functions overflow in tails that carry no weight here.
    series = projection @ np.where(np.isfinite(x), x - marginal.mean, 0.0)
    series[0] = 0.0
    return series / np.linalg.norm(series)


@cache
def _quadrature() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    factorials = np.cumprod(np.maximum(np.arange(_NODES, dtype=float), 1))
    polynomials = np.polynomial.hermite_e.hermevander(nodes, _NODES - 1) / np.sqrt(factorials)
    return nodes, polynomials.T * weights / weights.sum()


def _cholesky(matrix: Array, names: tuple[str, ...], fault: str) -> Array:
    try:
        return np.linalg.cholesky(matrix).astype(float)
    except np.linalg.LinAlgError:
        share = np.abs(np.linalg.eigh(matrix).eigenvectors[:, 0])
        involved = [repr(names[i]) for i in np.flatnonzero(share > 0.05 * share.max())]
        listed = ", ".join(involved[:8]) + (", ..." if len(involved) > 8 else "")
        raise InputError(
            f"the correlation matrix {fault}: the coefficients between {listed} cannot all hold "
            "at once. Weaken them, or give the pairs that were left at zero"
        ) from None
