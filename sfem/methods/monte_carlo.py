"""Plain Monte Carlo sampling."""

import math
from typing import Any

from sfem.methods.options import OnError, check_on_error, fraction, stopping_rule
from sfem.methods.problem import Problem
from sfem.methods.results import SamplingResult
from sfem.methods.space import Space
from sfem.methods.tally import Estimate, next_batch
from sfem.probability.samplers import resolve_seed, standard_normals


def monte_carlo(
    problem: Problem,
    *,
    n: int | None = None,
    cov: float | None = None,
    seed: int | None = None,
    on_error: OnError = "raise",
    workers: int | None = 0,
    executor: Any = None,
    timeout: float | None = None,
) -> SamplingResult:
    """Count the failures in `n` samples, or in as many as the target `cov` needs.

    With both, `n` is the most that are drawn; with neither, `cov` is 0.05 and `n` ten million.
    A sample at which the limit state gives no number raises, unless `on_error` is "failure" or
    "bounds".
    """
    n, cov = stopping_rule(n, cov, 10**7)
    check_on_error(on_error)
    seed = resolve_seed(seed)
    with Space(problem, workers, executor, timeout) as space:
        estimate = count_failures(space, Estimate("monte_carlo"), n, cov, seed, on_error)
    return estimate.conclude(space, on_error, seed, cov, "n")


def count_failures(
    space: Space, estimate: Estimate, n: float, cov: float | None, seed: int, on_error: OnError
) -> Estimate:
    """Carry `estimate` on through the seed's samples, to `cov` or to `n` in all."""
    tally = estimate.high
    while size := next_batch(tally, n, cov, space.dimension):
        estimate.count(space(standard_normals(space.dimension, tally.n, tally.n + size, seed=seed)))
        if estimate.failed and on_error == "raise":
            estimate.refuse(space, seed)
    return estimate


def samples_needed(pf: float, *, cov: float = 0.05) -> int:
    """The Monte Carlo samples that estimate `pf` to the given COV: (1 - pf) / (cov^2 pf)."""
    pf, cov = fraction("pf", pf), fraction("cov", cov)
    return math.ceil(round((1 - pf) / (cov**2 * pf), 6))
