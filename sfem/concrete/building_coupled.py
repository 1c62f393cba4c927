"""Members checked in buildings that are sampled whole, so that random stiffness moves the forces."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
from scipy.special import bdtrc

from sfem.arrays import Array, Floats
from sfem.checks import Check, Checks
from sfem.concrete.building_forces import LOADS, MODE, by_section, end_forces, utilisation
from sfem.concrete.resistance import SENSES, section_flexure, section_shear
from sfem.diagnostics import warn
from sfem.engines.analysis import Analysis
from sfem.engines.results import Case
from sfem.frames.building import Building
from sfem.frames.rc_section import RCSection
from sfem.frames.scatter import SECTION, scaled
from sfem.probability.index import beta_from_pf, binomial_interval, pf_from_beta
from sfem.running.run import Run

_MODELS = {"flexure": "flexure_model", "shear": "shear_model", MODE: "column_model"}
_ENOUGH = 10  # failures, for a COV of about 0.3 in pf
_LEAST_RESISTANCE = 1.0  # N m: a face without bars must bear a solver's rounding, and no more


def utilisations(
    building: Building, analysis: Analysis, x: Mapping[str, Any], code: str, formula: str
) -> dict[str, Floats]:
    """Dead plus live effect over resistance, by "MEMBER MODE", in the sampled frames of `x`."""
    factors = building._scatter.factors(x)
    index = {name: k for k, name in enumerate(building.members)}
    loaded, found = analysis.combine(dict.fromkeys(LOADS, 1.0)), {}

    def own(quantity: str, names: list[str]) -> Array:
        return factors[quantity][..., [index[name] for name in names]]

    def as_built(kind: str) -> Iterator[tuple[RCSection, list[str]]]:
        for section, names in by_section(building, kind):
            yield scaled(section, {quantity: own(quantity, names) for quantity in SECTION}), names

    def keep(mode: str, names: list[str], ratios: Array) -> None:
        each = (ratios / own(_MODELS[mode], names)).T
        found.update(zip((f"{name} {mode}" for name in names), each, strict=True))

    for section, names in as_built("beam"):
        for mode, ratios in _beam_ratios(section, loaded, names, code, formula).items():
            keep(mode, names, ratios)
    sections, groups = zip(*as_built("column"), strict=True)
    forces = [end_forces(loaded, names, building._grid.plane) for names in groups]
    keep(MODE, list(chain(*groups)), utilisation(sections, forces, code).max(axis=0))
    return found


def _beam_ratios(
    section: RCSection, case: Case, beams: list[str], code: str, formula: str
) -> dict[str, Array]:
    """Under loads that all point down, hogging and shear are largest at an end."""
    moment, shear = (np.array([case.force(beams, f, at=at) for at in (0.0, 1.0)]) for f in "MV")
    sagging, hogging = (
        np.maximum(section_flexure(section, sense, code=code, formula=formula), _LEAST_RESISTANCE)
        for sense in SENSES
    )
    web = np.where(moment >= 0, *(section_shear(section, sense, code=code) for sense in SENSES))
    span = case.largest_moment(beams).moment
    return {
        "flexure": np.maximum(span / sagging, -moment.min(axis=0) / hogging),
        "shear": (np.abs(shear) / web).max(axis=0),
    }


def coupled_checks(building: Building, run: Run, target: float) -> Checks:
    """A count of failures for each member and mode. A sample that failed to run counts as one.

    A row is a headline only if it misses the target by more than chance would give in any of so
    many members: a small run can condemn a member, but never clear it.
    """
    places = [
        (name, mode)
        for name, member in building.members.items()
        for mode in (("flexure", "shear") if member.kind == "beam" else (MODE,))
    ]
    ratios = run.table[[f"{name} {mode}" for name, mode in places]]
    n, allowed = len(ratios), float(pf_from_beta(target))
    lost = [f"{run.failed} samples that could not be analysed count as failures"] * bool(run.failed)
    few = (
        f"{n:,} sampled buildings hold too few failures to resolve pf; at the target that takes "
        f"about {float(f'{_ENOUGH / max(allowed, 1e-300):.2g}'):,.0f}"
    )
    checks = []
    for (name, mode), failures, mean, sd in zip(
        places, n - (ratios < 1).sum(), ratios.mean(), ratios.std(), strict=True
    ):
        pf, interval = failures / n, binomial_interval(failures, n)
        misses = failures > 0 and bdtrc(failures - 1, n, allowed) < 0.025 / len(places)
        doubts = (*lost, *[few] * (failures < _ENOUGH))
        details = {"member": name, "mode": mode, "failures": failures}
        details |= {"utilisation": mean, "utilisation_sd": sd}
        beta = float(beta_from_pf(pf))
        checks.append(
            Check(
                f"{name} {mode}",
                "monte_carlo",
                beta,
                pf,
                target,
                bool(misses),
                interval,
                doubts,
                details,
            )
        )
    warn(message for check in checks for message in check.warnings)
    return Checks(checks)
