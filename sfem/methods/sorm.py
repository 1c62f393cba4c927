"""The second-order reliability method."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtr

from sfem.arrays import Array
from sfem.errors import AnalysisError
from sfem.methods.descent import Point, Surface
from sfem.methods.form import ADVICE, describe, locate, signed_points, surface_doubts
from sfem.methods.polyhedra import Polyhedron, log_probabilities
from sfem.methods.problem import Problem
from sfem.methods.results import SormResult
from sfem.methods.space import Space
from sfem.probability.index import beta_from_log_pf

_STEP = 0.1  # wide enough to ride over a solver's noise


def sorm(
    problem: Problem, *, workers: int | None = 0, executor: Any = None, timeout: float | None = None
) -> SormResult:
    """pf of the paraboloid that fits the surface at each design point, integrated exactly.

    It runs FORM first, with the same checks, and raises AnalysisError unless that converges to a
    point at which the surface is smooth. Each design point costs d (d - 1) further calls.
    """
    with Space(problem, workers, executor, timeout) as space:
        search, check = locate(space)
        beta = search.points[0].beta
        doubts = surface_doubts(search, check, float(ndtr(-beta)), "FORM")
        first_order = describe(space, search.side * beta, signed_points(search), doubts)
        if search.points[0].slope is None:
            raise AnalysisError(
                "SORM needs curvatures, but the search did not converge to a smooth design point: "
                f"the limit state has a kink, jump or noise there. {ADVICE}",
                first_order,
            )
        curvatures = [_curvatures(search.g, point) for point in check.points]
        if space.fault and not np.isfinite(curvatures).all():
            raise space.fault.error("SORM needs it around the design point", first_order)
        log_beyond = _log_union(check.points, curvatures)
        doubts = surface_doubts(search, check, math.exp(log_beyond), "SORM")
    beta = search.side * float(beta_from_log_pf(log_beyond))
    inherited = describe(space, beta, signed_points(search), doubts).warnings
    return SormResult(
        "sorm",
        beta,
        float(ndtr(-beta)),
        space.calls,
        space.warn(list(inherited)),
        curvatures=tuple(np.sort(search.side * curvatures[0]).tolist()),
        form=first_order,
    )


def _curvatures(g: Surface, point: Point) -> Array:
    """Principal curvatures, positive where the surface bends away from the origin."""
    size = len(point.u) - 1
    if point.slope is None or not size:
        return np.zeros(size)
    tangents = _STEP * np.linalg.qr(point.alpha[:, None], mode="complete").Q.T[1:]
    centre = g(point.u[None])[0]
    bends = np.zeros((size, size))  # second differences along t_i + t_j, and along t_i alone
    with np.errstate(invalid="ignore"):
        for i, tangent in enumerate(tangents):
            steps = np.vstack([tangents[:i] + tangent, tangent])
            values = g(point.u + np.vstack([steps, -steps]))
            bends[i, : i + 1] = values.reshape(2, -1).sum(axis=0) - 2 * centre
        own = np.diag(bends)
        hessian = np.tril(bends - own - own[:, None], -1) / 2 + np.diag(own)
    if not np.isfinite(hessian).all():
        return np.full(size, np.nan)
    return np.linalg.eigvalsh(hessian) / (_STEP**2 * point.slope)


def _log_union(points: list[Point], curvatures: list[Array]) -> float:
    """The paraboloids' probabilities, each less the share that its plane has with those before."""
    logs = np.array([log_paraboloid(p.beta, k) for p, k in zip(points, curvatures, strict=True)])
    if len(points) > 1:
        planes = [Polyhedron(p.u, p.alpha[None], np.array([p.beta])) for p in points]
        logs += log_probabilities(planes) - np.log(ndtr([-p.beta for p in points]))
    return min(float(np.logaddexp.reduce(logs)), 0.0)


def log_paraboloid(beta: float, curvatures: Array) -> float:
    """ln P(u_n > beta + sum of k_i u_i^2 / 2), by inverting its Laplace transform (Tvedt 1990).

    The path goes through the saddle point, so the digits last in the tail. Unlike Breitung's
    formula it has no pole at beta k = -1.
    """
    from scipy.integrate import quad
    from scipy.optimize import minimize_scalar

    def exponent(s: complex) -> complex:
        return s * s / 2 - s * beta - np.log(1 + curvatures * s).sum() / 2 - np.log(s)

    pole = 1 / max(-curvatures.min(initial=0), 1 / (beta + 50))
    saddle = minimize_scalar(lambda s: exponent(s).real, bounds=(0, pole), method="bounded").x
    peak = exponent(saddle).real
    area = quad(lambda t: np.exp(exponent(saddle + 1j * t) - peak).real, 0, 12, limit=200)[0]
    return float(peak + math.log(area / math.pi))
