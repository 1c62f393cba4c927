"""A reliability index set against its target: the row that every study ends in."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sfem.errors import InputError
from sfem.probability.index import beta_from_pf, pf_from_beta

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Check:
    """One limit state, by one method, against a target beta.

    `name` says in words what is checked, and is the same for every method. `details` holds what
    tells rows apart (member, mode, limit) and the figures behind beta, in SI units. Only
    `headline` checks decide a study's verdict; the others stand beside them for comparison.
    """

    name: str
    method: str
    beta: float
    pf: float
    target: float
    headline: bool = True
    interval: tuple[float, float] | None = None  # 95 % bounds on a sampled pf
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if math.isnan(self.beta) or not 0 <= self.pf <= 1 or not math.isfinite(self.target):
            raise InputError(
                f"check {self.name!r} has beta {self.beta}, pf {self.pf} and target {self.target}: "
                "give a number for beta, a pf from 0 to 1 and a finite target"
            )
        if 0 < self.target < 0.1:
            raise InputError(
                f"the target of {self.name!r} is {self.target:g}, which looks like a probability: "
                f"give it as a reliability index, here {beta_from_pf(self.target):.2f}"
            )

    @classmethod
    def of(
        cls, name: str, result: Any, *, target: float, headline: bool = True, **details: Any
    ) -> Check:
        """The check for any result with `method`, `beta`, `pf` and `warnings`."""
        for key in ("cov", "calls"):
            if getattr(result, key, None) is not None:
                details.setdefault(key, getattr(result, key))
        method = details.pop("method", None) or result.method
        interval = getattr(result, "interval", None)
        beta, pf, warnings = float(result.beta), float(result.pf), tuple(result.warnings)
        return cls(name, method, beta, pf, target, headline, interval, warnings, details)

    @property
    def shown_beta(self) -> float:
        """beta, or its lower bound where sampling saw no failure and so says no more."""
        if self.pf == 0 and self.interval is not None and self.interval[1] > 0:
            return float(beta_from_pf(self.interval[1]))
        return self.beta

    @property
    def passes(self) -> bool | None:
        """Whether beta meets the target. None where too few samples were drawn to tell."""
        if self.shown_beta < self.target <= self.beta:
            return None
        return bool(self.beta >= self.target)

    @property
    def _straddles_target(self) -> bool:
        if self.interval is None or self.passes is None:
            return False
        return bool(self.interval[0] < pf_from_beta(self.target) < self.interval[1])

    def as_dict(self) -> dict[str, Any]:
        """One flat row, as in results.json."""
        row = {key: getattr(self, key) for key in _COLUMNS}
        return row | {key: value for key, value in self.details.items() if key not in row}


_COLUMNS = ("name", "method", "pf", "beta", "target", "passes", "headline", "interval", "warnings")


class Checks(tuple[Check, ...]):
    """Several checks. Join them with `+`."""

    def __add__(self, other: Iterable[Check]) -> Checks:  # type: ignore[override]
        return Checks((*self, *other))

    def __repr__(self) -> str:
        if not self:
            return "no checks"
        columns = ["name", "method", "pf", "beta", "target", "passes", "headline"]
        text = self.table[columns].to_string(max_rows=40, float_format="{:.4g}".format)
        doubts = dict.fromkeys(message for check in self for message in check.warnings)
        return "\n  warning: ".join([text, *doubts])

    def where(self, **wanted: Any) -> Checks:
        """Those whose row has all the wanted values, as in `where(method="form", mode="shear")`."""
        rows = [check.as_dict() for check in self]
        known = {key for row in rows for key in row}
        if rows and (unknown := sorted(wanted.keys() - known)):
            raise InputError(f"no check has {unknown[0]!r}; they have {', '.join(sorted(known))}")
        return Checks(
            check
            for check, row in zip(self, rows, strict=True)
            if all(key in row and row[key] == value for key, value in wanted.items())
        )

    def weakest_first(self) -> Checks:
        """Misses, then undecided checks, then passes; each group by its margin to the target."""
        rank = {False: 0, None: 1, True: 2}
        return Checks(sorted(self, key=lambda c: (rank[c.passes], c.shown_beta - c.target)))

    @property
    def governing(self) -> Check | None:
        """The weakest headline check."""
        return next((check for check in self.weakest_first() if check.headline), None)

    @property
    def table(self) -> pd.DataFrame:
        """A row a check."""
        import pandas as pd

        return pd.DataFrame([check.as_dict() for check in self])
