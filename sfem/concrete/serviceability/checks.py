"""The reliability of beams in long-term deflection and crack width."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sfem.arguments import whole_number
from sfem.checks import Check, Checks
from sfem.concrete.arguments import by_name, require
from sfem.concrete.assignment import assign_sections, beams_only, labels_of
from sfem.concrete.cases import force_table, match_cases, side_by_side
from sfem.concrete.margins import unissued_warnings
from sfem.concrete.resistance import tension_bars
from sfem.concrete.serviceability.branches import FACTORS, SHALLOWEST, Branches, load_factors
from sfem.concrete.serviceability.long_term import require_climate
from sfem.concrete.serviceability.zones import LOADS, Zone, zones
from sfem.diagnostics import warn
from sfem.errors import AnalysisError, InputError
from sfem.frames.rc_section import RCSection
from sfem.frames.scatter import require_factor
from sfem.methods.form import form
from sfem.methods.importance import importance_sampling
from sfem.methods.monte_carlo import monte_carlo
from sfem.methods.problem import Problem
from sfem.methods.results import Result, SamplingResult
from sfem.probability.joint import split_variables
from sfem.probability.samplers import resolve_seed
from sfem.units import mm


def check_serviceability(
    forces: Any,
    sections: Mapping[str, RCSection],
    *,
    target: float = 3.0,
    span_ratio: float = 250.0,
    crack_limit: float = 0.3 * mm,
    code: str = "nbr",
    humidity: float = 75.0,
    t0: float = 28.0,
    dead: str | Sequence[str] = "dead",
    live: str | Sequence[str] = "live",
    wind: str | Sequence[str] = (),
    combination: Mapping[str, float] | None = None,
    skip: str | Sequence[str] = (),
    scatter: Mapping[str, Any] | None = None,
    n: int = 500_000,
    seed: int | None = None,
) -> Checks:
    """FORM for each span's "deflection" (to span / `span_ratio`) and "crack_width" in each sense.

    `forces` and `sections` are as for `check_beams`, with stations from support to support. The
    `wind` cases are alternatives, and each may reverse. `combination` gives factors on "dead",
    "live" and "wind", 1 by default. `scatter` replaces published laws of the factors on nominal
    values, by name, with a distribution or a number.

    Both limit states jump at the cracking moment, so each is a system of branches. Up to `n`
    samples each test the five weakest checks, those near the target and those that FORM doubts, in
    rows of their own. Where sampling shows FORM's beta to be over 1 % off, it gives the verdict.
    """
    require(target=target, span_ratio=span_ratio, crack_limit=crack_limit)
    require_climate(humidity, t0, code)
    n, seed = whole_number("n", n), resolve_seed(seed)
    shares, scatter = _shares(combination), _scatter(scatter)
    table, left_out = beams_only(force_table(forces, needs=["moment"]), skip)
    cases, general = match_cases(table, dead=dead, live=live, wind=wind)
    assigned, spare = assign_sections(labels_of(table), sections)
    moments = side_by_side(table, [case for names in cases.values() for case in names])["moment"]
    for load, names in cases.items():
        moments[names] *= shares[load]
    weights = np.array([law.ppf(0.99) for law in load_factors().values()])
    pairs, doubts = [], [*left_out, *spare, *general]
    solved: dict[Any, tuple[Problem, Result]] = {}
    for member, section in assigned.items():
        found = list(zones(member, moments.loc[member], cases, weights))
        if not any(_sags(zone) for zone in found):
            doubts.append(
                f"{member!r} does not sag between its ends: its deflection is not checked"
            )
        for mode, zone, limit in _limits(member, section, found, span_ratio, crack_limit):
            branches = Branches(mode, limit, section, zone, code, {"humidity": humidity, "t0": t0})
            if branches.key not in solved:
                problem = branches.problem(scatter)
                solved[branches.key] = problem, _first_answer(problem, n, seed)
            problem, result = solved[branches.key]
            pairs.append((_check(member, branches, result, target), problem))
    slip = _unit_doubts([check.details for check, _ in pairs])
    warn([*doubts, *slip])
    checks = _confirmed(pairs, n, seed)
    return Checks(replace(check, warnings=(*check.warnings, *general, *slip)) for check in checks)


def _scatter(given: Mapping[str, Any] | None) -> dict[str, Any]:
    marginals, constants = split_variables(by_name("scatter", given, FACTORS))
    for name, law in (marginals | constants).items():
        require_factor(name, law, least=SHALLOWEST if name == "depth" else 0.05)
    return marginals | constants


def _shares(combination: Mapping[str, float] | None) -> dict[str, float]:
    shares = dict.fromkeys(LOADS, 1.0) | by_name("combination", combination, LOADS)
    for share in shares.values():
        require(combination=share)
    return shares


def _unit_doubts(rows: list[Mapping[str, Any]]) -> list[str]:
    """Moments in kN m would pass with next to no chance of failure."""
    shares = [sum(abs(row[load]) for load in LOADS) / row["cracking_moment"] for row in rows]
    doubt = "every moment is under 2 % of its cracking moment: check that it is in N m"
    return [doubt] if shares and max(shares) < 0.02 else []


def _sags(zone: Zone) -> bool:
    return zone.sense == "sagging" and bool(zone.bending.sum() > 0)


def _limits(
    member: str, section: RCSection, found: list[Zone], span_ratio: float, crack_limit: float
) -> Iterator[tuple[str, Zone, float]]:
    for zone in found:
        if tension_bars(section, zone.sense) is None:
            raise InputError(
                f"member {member!r} has a {zone.sense} moment at station {zone.station:g} and no "
                "bars to hold its cracks: give it bars on that face"
            )
        if _sags(zone):
            yield "deflection", zone, zone.span / span_ratio
        yield "crack_width", zone, crack_limit


def _check(member: str, branches: Branches, result: Result, target: float) -> Check:
    zone, mode = branches.zone, branches.mode
    name = f"{member} " + ("deflection" if mode == "deflection" else f"{zone.sense} cracks")
    details: dict[str, Any] = {"member": member, "mode": mode, "sense": zone.sense}
    details["station"] = zone.station
    details |= dict(zip(LOADS, zone.moments.tolist(), strict=True))
    details |= {"span": zone.span, "limit": branches.limit, **branches.nominal()}
    return Check.of(name, result, target=target, **details)


def _first_answer(problem: Problem, n: int, seed: int) -> Result:
    """FORM; or a sampled bound where it finds no failure, as under next to no moment."""
    with unissued_warnings():
        try:
            return form(problem)
        except AnalysisError:
            return monte_carlo(problem, n=n, cov=0.03, seed=seed)


def _confirmed(pairs: list[tuple[Check, Problem]], n: int, seed: int) -> Iterator[Check]:
    weakest = sorted(check.beta for check, _ in pairs)[:5]
    sampled: dict[int, SamplingResult] = {}
    for check, problem in pairs:
        matters = check.beta <= max(*weakest, check.target + 1)
        if check.method != "form":
            yield check
        elif not -2 < check.beta < check.target + 4:
            # So far from the target, FORM's doubts of a factor in pf cannot change the verdict.
            yield replace(check, warnings=())
        elif matters or check.warnings:
            if id(problem) not in sampled:
                cov = 0.01 if check.beta < 4 else 0.03
                sampled[id(problem)] = importance_sampling(problem, n=n, cov=cov, seed=seed)
            yield from _compared(check, sampled[id(problem)])
        else:
            yield check


def _compared(check: Check, sampled: SamplingResult) -> tuple[Check, Check]:
    """FORM's row and sampling's, which answers FORM's doubts and decides where the two differ."""
    low, high = sampled.interval
    off = abs(check.beta - sampled.beta) > 0.01 * abs(check.beta)
    differs = off and not low <= check.pf <= high
    details = {key: value for key, value in check.details.items() if key != "calls"}
    return (
        replace(check, headline=not differs, warnings=()),
        Check.of(check.name, sampled, target=check.target, headline=differs, **details),
    )
