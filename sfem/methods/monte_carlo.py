"""Plain Monte Carlo sampling."""

import math
from typing import Any

import numpy as np

from sfem.arguments import fraction
from sfem.arrays import Array
from sfem.methods.options import OnError, check_on_error, stopping_rule
from sfem.methods.problem import Problem
from sfem.methods.results import SamplingResult
from sfem.methods.space import Space
from sfem.methods.tally import Estimate, next_batch
from sfem.probability.samplers import resolve_seed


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
        estimate = Counter(space, seed, on_error).run(n, cov)
    return estimate.conclude(space, on_error, seed, cov, "n")


class Counter:
    """Counts failures among a seed's samples, which are the same however they are batched."""

    def __init__(self, space: Space, seed: int, on_error: OnError) -> None:
        self.space, self.seed, self.on_error = space, seed, on_error
        self.estimate = Estimate("monte_carlo")
        # A stream a variable, so that one more variable leaves the others' samples alone. NumPy's
        # own normals take under half the time of `standard_normals`, which must be able to jump.
        self._streams = np.random.default_rng(seed).spawn(space.dimension)

    def step(self, n: int) -> tuple[Array, Array]:
        """Count the next `n` samples, and give them with their g."""
        u = np.empty((self.space.dimension, n))
        for stream, row in zip(self._streams, u, strict=True):
            stream.standard_normal(out=row)
        values = self.space(u.T)
        self.estimate.count(values)
        if self.estimate.failed and self.on_error == "raise":
            self.estimate.refuse(self.space, self.seed)
        return u.T, values

    def run(self, n: float, cov: float | None) -> Estimate:
        """Carry on to `cov`, or to `n` samples in all."""
        while size := next_batch(self.space, self.estimate.high, n, cov):
            self.step(size)
        return self.estimate


def samples_needed(pf: float, *, cov: float = 0.05) -> int:
    """The Monte Carlo samples that estimate `pf` to the given COV: (1 - pf) / (cov^2 pf)."""
    pf, cov = fraction("pf", pf), fraction("cov", cov)
    return math.ceil(round((1 - pf) / (cov**2 * pf), 6))
