"""Published statistics and target indices, by name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sfem.arrays import Floats
from sfem.errors import InputError, unknown
from sfem.probability.base import Distribution
from sfem.probability.published import STATISTICS, TARGETS, Rule

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["target", "targets", "variable", "variables"]

_PLAUSIBLE = {"m": (0.01, 10.0), "Pa": (1e6, 1e10)}


def variable(
    name: str,
    nominal: Floats = None,
    *,
    cov: Floats = None,
    low: Floats = None,
    high: Floats = None,
) -> Distribution:
    """The published law about `nominal`, in SI units; without one, a factor on the nominal value.

    `cov` replaces the published scatter. For a tensile strength, `nominal` is the specified
    compressive strength, and the result's own nominal value is its mean.
    """
    entry = _look_up(STATISTICS, name, "statistic")
    if entry.unit:
        least, most = _PLAUSIBLE[entry.unit]
        if nominal is None or np.any((np.less(nominal, least)) | (np.greater(nominal, most))):
            raise InputError(f"{name!r} needs its nominal value in {entry.unit}, not {nominal}")
    nominal = 1.0 if nominal is None else nominal
    if name.startswith("ft."):
        location = {"mean": entry.mean.of(nominal)}
    else:
        bias = entry.mean.of(nominal) / nominal if isinstance(entry.mean, Rule) else entry.mean
        location = {"nominal": nominal, "bias": bias}
    if cov is None and isinstance(entry.scatter, tuple):
        raise InputError(f"{name!r} has a COV of {_span(*entry.scatter)}: choose one with cov=")
    if cov is None and isinstance(entry.scatter, Rule):
        scatter = {"sd": entry.scatter.of(nominal)}
    else:
        scatter = {"cov": entry.scatter if cov is None else cov}
    if name == "fy.beta" and (low is None or high is None):
        raise InputError("the source of 'fy.beta' gives no bounds: choose them with low= and high=")
    return entry.family(**location, **scatter, low=low, high=high)


def target(name: str) -> float:
    """A published target beta. Of a range, the lower end, as the source itself takes."""
    return _look_up(TARGETS, name, "target")[0]


def variables() -> pd.DataFrame:
    """Every name that `variable` takes, with its law and source."""
    import pandas as pd

    rows = {
        name: (
            entry.family.__name__,
            str(entry.mean),
            _span(*entry.scatter) if isinstance(entry.scatter, tuple) else str(entry.scatter),
            entry.source,
        )
        for name, entry in STATISTICS.items()
    }
    columns = ["distribution", "bias or mean", "cov or sd", "source"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def targets() -> pd.DataFrame:
    """Every name that `target` takes, with its range and source."""
    import pandas as pd

    return pd.DataFrame.from_dict(TARGETS, orient="index", columns=["low", "high", "source"])


def _look_up(entries: Mapping[str, Any], name: str, kind: str) -> Any:
    if name not in entries:
        raise unknown(kind, name, entries)
    return entries[name]


def _span(low: float, high: float) -> str:
    return f"{low} to {high}"
