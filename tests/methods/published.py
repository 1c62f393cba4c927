"""The published benchmark problems of ../shared, with their recomputed answers."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

import sfem
from tests.shared import shared_json

_FUNCTIONS = {
    "min": lambda *parts: reduce(np.minimum, parts),
    "max": lambda *parts: reduce(np.maximum, parts),
    **{name: getattr(np, name) for name in ("where", "sqrt", "sin", "cos", "exp", "abs", "pi")},
}


@dataclass(frozen=True)
class Case:
    """A problem, its true pf and, where known, the distance to its nearest design point."""

    name: str
    problem: sfem.Problem
    pf: float
    beta: float | None = None


def _variable(spec):
    if spec["dist"] == "uniform":
        return sfem.Uniform(low=spec["low"], high=spec["high"])
    return getattr(sfem, spec["dist"].capitalize())(mean=spec["mean"], sd=spec["sd"])


def _case(spec):
    code = compile(spec["g"], spec["name"], "eval")
    problem = sfem.Problem(
        {name: _variable(variable) for name, variable in spec["variables"].items()},
        lambda x: eval(code, _FUNCTIONS, x),
        correlation={(a, b): rho for a, b, rho in spec.get("correlation", [])},
        vectorized=True,
    )
    return Case(spec["name"], problem, spec["pf"], spec["form_beta"])


PUBLISHED = [
    _case(spec) for spec in (shared_json("reference/problems.json") or {}).get("problems", [])
]

# What OpenTURNS' subset simulation needs for a COV of 0.10.
OPENTURNS_CALLS = {
    "short-column": 10_000,
    "four-branch": 16_000,
    "RP54": 29_000,
    "RP107": 150_000,
    "two-dof-Fs27.5": 330_000,
}
