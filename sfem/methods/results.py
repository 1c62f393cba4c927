"""What the methods return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sfem.arrays import Array
from sfem.probability.index import beta_from_pf

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Result:
    """A failure probability, its signed index, and every point evaluated on the way."""

    method: str
    beta: float
    pf: float
    calls: int
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        head = f"{self.method}: beta = {self.beta:.4f}, pf = {self.pf:.4g}{self._precision()}"
        return "\n  warning: ".join([f"{head}, {self.calls:,} calls", *self.warnings])

    def _precision(self) -> str:
        return ""


@dataclass(frozen=True, repr=False)
class FosmResult(Result):
    """`mean` and `sd` are the linearised limit state's, and `importance` shares out its variance.

    `sensitivities` are positive for resistances. `central_safety_factor` is resistance over load
    at the means, or None where the limit state does not split into the two.
    """

    mean: float
    sd: float
    sensitivities: Mapping[str, float]
    importance: Mapping[str, float]
    central_safety_factor: float | None


@dataclass(frozen=True, repr=False)
class FormResult(Result):
    """The most likely failure point, in the variables' own units, and what drives it.

    `sensitivities` form a unit vector, positive for resistances; `importance` holds their squares.
    `partial_factors` are design over nominal value for loads, and the inverse for resistances.
    `further_points` holds the beta and the place of each other design point found, nearest first.
    """

    design_point: Mapping[str, float]
    sensitivities: Mapping[str, float]
    importance: Mapping[str, float]
    partial_factors: Mapping[str, float]
    further_points: tuple[tuple[float, Mapping[str, float]], ...]


@dataclass(frozen=True, repr=False)
class SormResult(Result):
    """Principal `curvatures` at the nearest design point, positive where they lower pf."""

    curvatures: tuple[float, ...]
    form: FormResult


@dataclass(frozen=True, repr=False)
class SamplingResult(Result):
    """An estimate from `n` samples, with its COV and the 95 % `interval` of pf.

    `failed` counts the samples at which the limit state gave no number; pf takes them as failures.
    With `on_error="bounds"`, `bounds` is pf with them safe and failed, and `interval` spans both.
    """

    cov: float
    interval: tuple[float, float]
    n: int
    seed: int
    failed: int
    bounds: tuple[float, float] | None
    _history: tuple[tuple[int, float, float, float], ...]

    @property
    def history(self) -> pd.DataFrame:
        """The estimate as the samples came: columns n, pf, low, high (95 %) and beta."""
        import pandas as pd

        table = pd.DataFrame(self._history, columns=["n", "pf", "low", "high"])
        return table.assign(beta=beta_from_pf(table["pf"]))

    def _precision(self) -> str:
        low, high = self.interval
        return f" (95 %: {low:.3g} to {high:.3g}, COV {self.cov:.2g})"


@dataclass(frozen=True, repr=False, eq=False)
class FormEachResult:
    """FORM on m members: (m,) arrays, with the meanings of `FormResult`.

    Members that did not converge hold NaN. `doubtful` marks them, and those whose pf failed the
    self-check. `calls` counts the points evaluated for each member.
    """

    method: str
    beta: Array
    pf: Array
    calls: int
    warnings: tuple[str, ...]
    converged: np.ndarray
    doubtful: np.ndarray
    design_point: Mapping[str, Array]
    sensitivities: Mapping[str, Array]
    importance: Mapping[str, Array]

    def __repr__(self) -> str:
        found = self.beta[self.converged]
        span = f", beta from {found.min():.4f} to {found.max():.4f}" if found.size else ""
        head = f"{self.method} on {self.beta.size:,} members{span}"
        return "\n  warning: ".join([head, *self.warnings])
