"""The mean-value first-order second-moment method (Cornell 1969)."""

from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtr

from sfem.arrays import Array
from sfem.errors import AnalysisError, InputError
from sfem.methods.problem import Problem
from sfem.methods.results import FosmResult
from sfem.methods.space import Space

_STEP = 1e-3  # in standard deviations


def fosm(
    problem: Problem, *, workers: int | None = 0, executor: Any = None, timeout: float | None = None
) -> FosmResult:
    """beta = mean / sd of the limit state linearised at the means.

    Exact for a linear function of normal variables. It tests the point that it takes for the most
    likely failure, and warns if that shows pf to be off by a factor 2.
    """
    with Space(problem, workers, executor, timeout) as space:
        names, pearson = space.joint.names, space.joint.pearson
        means, sds = _moments(space)
        steps = _STEP * np.diag(sds)
        values = _evaluate(space, np.vstack([means, means + steps, means - steps]))
        if space.fault:
            raise space.fault.error()
        mean, (above, below) = float(values[0]), values[1:].reshape(2, -1)
        slopes = (above - below) / (2 * _STEP)
        sd = float(np.sqrt(slopes @ pearson @ slopes))
        # At a turning point the differences hold only rounding and terms of higher order.
        if sd <= max(np.abs(above + below - 2 * mean).max(), 1e-6 * abs(mean)):
            raise AnalysisError(
                "the limit state has no slope at the means, so FOSM sees no scatter in it: "
                "use form or reliability"
            )
        beta, sensitivities = mean / sd, slopes / sd
        factor = _central_safety_factor(space, means, mean, slopes * means < 0)
        doubts = _doubts(space, means - beta * sds * (pearson @ sensitivities), beta, sd)
    shares = sensitivities * (pearson @ sensitivities)
    return FosmResult(
        "fosm",
        beta,
        float(ndtr(-beta)),
        space.calls,
        space.warn(doubts),
        mean=mean,
        sd=sd,
        sensitivities=dict(zip(names, sensitivities.tolist(), strict=True)),
        importance=dict(zip(names, shares.tolist(), strict=True)),
        central_safety_factor=factor,
    )


def _moments(space: Space) -> Array:
    """The means and the standard deviations, (2, d)."""
    marginals = space.joint.marginals
    for name, marginal in marginals.items():
        if not np.isfinite(marginal.sd):
            raise InputError(f"variable {name!r} has no finite sd, which FOSM needs: use form")
    return np.array([(marginals[name].mean, marginals[name].sd) for name in space.joint.names]).T


def _evaluate(space: Space, points: Array) -> Array:
    x = dict(zip(space.joint.names, points.T, strict=True))
    return space.at(x, np.zeros_like(points))[:, 0]


def _central_safety_factor(space: Space, means: Array, mean: float, loads: Any) -> float | None:
    """R / S, if scaling all the loads by t gives g = R - S t^p for a whole number p."""
    if not loads.any():
        return None
    step = 0.01
    above, below = _evaluate(space, means * (1 + np.outer([step, -step], loads)))
    if not -np.inf < above < below:
        return None
    slope = (above - below) / (2 * step)
    power = 1 + (above + below - 2 * mean) / step**2 / slope
    if power < 0.5 or abs(power - round(power)) > 1e-3:
        return None
    return float(1 - mean * round(power) / slope)


def _doubts(space: Space, point: Array, beta: float, sd: float) -> list[str]:
    """Compare beta with the true distance to the limit state near FOSM's own design point."""
    advice = "FOSM knows only means, standard deviations and slopes: use form or reliability"
    with np.errstate(all="ignore"):
        u = space.joint.to_standard(dict(zip(space.joint.names, point, strict=True)))
    if not np.isfinite(u).all():
        return [f"FOSM's most likely failure lies outside the variables' range. {advice}"]
    value = _evaluate(space, point[None])[0]
    if not np.isfinite(value):
        return [f"the limit state gives no number at FOSM's most likely failure. {advice}"]
    better = np.copysign(np.linalg.norm(u), beta) + value / sd
    if abs(log_ndtr(-better) - log_ndtr(-beta)) < np.log(2):
        return []
    return [
        f"pf may be off by more than a factor 2, for the problem is not linear-normal. {advice}"
    ]
