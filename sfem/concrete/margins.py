"""beta of resistance minus dead minus live load, from nominal values with a bias and a COV."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from sfem import catalogue
from sfem.arrays import Array
from sfem.concrete.arguments import choose
from sfem.errors import AnalysisError, InputError
from sfem.methods.form_each import form_each
from sfem.probability.base import Distribution

_PUBLISHED = {
    "flexure": "strength.flexure",
    "shear": "strength.shear",
    "dead": "strength.dead_load",
    "live": "strength.live_load",
}
_OUT_OF_REACH = 15.0


def factors(
    bias: Mapping[str, float] | None, cov: Mapping[str, float] | None, sd: str
) -> dict[str, Distribution]:
    """The random factor on each nominal value: the published one, with the changes given."""
    choose("sd", sd, ("mean", "nominal"))
    for option, given, most in (("bias", bias, 10), ("cov", cov, 2)):
        if not isinstance(given, Mapping | None):
            raise InputError(f"give {option} by name, as in {option}={{'live': ...}}")
        for name, value in (given or {}).items():
            choose(option, name, _PUBLISHED)
            if not isinstance(value, int | float) or not 0 < value <= most:
                raise InputError(f"{option} of {name} is {value!r}: give a ratio, 0 to {most}")
    laws = {}
    for name, entry in _PUBLISHED.items():
        published = catalogue.variable(entry)
        mean = (bias or {}).get(name, published.mean)
        scatter = (cov or {}).get(name, published.cov) * (mean if sd == "mean" else 1)
        laws[name] = type(published)(mean=mean, sd=scatter)
    return laws


def fosm_beta(laws: list[Distribution], terms: Array) -> Array:
    """For `laws` of (resistance, dead, live) and their nominal values `terms`, (3, m)."""
    mean = np.array([laws[0].mean, -laws[1].mean, -laws[2].mean]) @ terms
    sd = np.sqrt(np.array([law.sd**2 for law in laws]) @ terms**2)
    return np.divide(mean, sd, out=np.full_like(mean, np.inf), where=sd > 0)


def form_beta(laws: list[Distribution], terms: Array) -> Array:
    """As `fosm_beta`. It is infinite where no design point lies within 15 sd in every variable."""
    beta = np.full(terms.shape[1], np.nan)
    signed = terms * [[1], [-1], [-1]]
    ends = np.array([law.from_standard(np.array([-1, 1]) * _OUT_OF_REACH) for law in laws])
    extremes = signed[:, :, None] * ends[:, None, :]
    beta[extremes.max(axis=2).sum(axis=0) < 0] = -np.inf
    beta[extremes.min(axis=2).sum(axis=0) >= 0] = np.inf
    if (open_ := np.isnan(beta)).any():
        scaled = terms[:, open_] / np.abs(terms[:, open_]).sum(axis=0)
        variables = dict(zip("RDLrdl", [*laws, *scaled], strict=True))
        result = form_each(variables, _margin)
        if not result.converged.all():
            R, D, L = terms[:, open_][:, ~result.converged][:, 0]
            raise AnalysisError(
                f"FORM did not converge for a resistance of {R:g} against dead {D:g} and live "
                f"{L:g}: use method='fosm'",
                result,
            )
        beta[open_] = result.beta
    return beta


def _margin(x: Any) -> Array:
    return x.R * x.r - x.D * x.d - x.L * x.l
