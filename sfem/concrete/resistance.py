"""The beam formulas applied to an RCSection, in sagging or in hogging."""

from collections.abc import Mapping
from typing import Any

from sfem.arrays import Floats
from sfem.concrete.arguments import choose
from sfem.concrete.flexure import flexural_resistance
from sfem.concrete.shear import shear_resistance
from sfem.errors import InputError
from sfem.frames.rc_section import Bars, RCSection

SENSES = ("sagging", "hogging")


def tension_bars(section: RCSection, sense: str) -> Bars | None:
    """The bars on the face that a moment of this sense stretches."""
    choose("sense", sense, SENSES)
    if not isinstance(section, RCSection) or section.perimeter is not None:
        raise InputError(f"a beam needs an RCSection with top and bottom bars, not {section!r}")
    return section.bottom if sense == "sagging" else section.top


def bending_geometry(section: RCSection, sense: str) -> dict[str, Floats]:
    """b, d, As, As2 and d2 of the web, as the formulas take them."""
    pulled = tension_bars(section, sense)
    pushed = section.top if sense == "sagging" else section.bottom
    bare = section.axis_distance(pushed) if pushed else section.cover
    return {
        "b": section.width,
        "d": section.depth - (section.axis_distance(pulled) if pulled else bare),
        "As": pulled.area if pulled else 0.0,
        "As2": pushed.area if pushed else 0.0,
        "d2": bare,
    }


def section_flexure(section: RCSection, sense: str, **options: Any) -> Floats:
    """The resisting moment [N m], positive in both senses. The flange helps in sagging alone."""
    geometry = bending_geometry(section, sense)
    if sense == "sagging":
        geometry |= {"bf": section.flange_width, "hf": section.flange_depth}
    return flexural_resistance(**geometry, fc=section.fc, fy=section.fy, Es=section.Es, **options)


def section_shear(section: RCSection, sense: str, **options: Any) -> Floats:
    """The resisting shear [N] where the moment has this sense, which sets d and As."""
    web = {key: bending_geometry(section, sense)[key] for key in ("b", "d", "As")}
    if section.stirrups:
        ties = section.stirrups
        web |= {"Av": ties.area, "s": ties.spacing, "fyt": section.stirrup_fy}
    return shear_resistance(**web, fc=section.fc, **options)


def beam_resistances(
    sections: Mapping[str, RCSection], code: str, formula: str
) -> dict[tuple[str, str, str], float]:
    """The nominal resistance by (member, mode, sense), worked out once for equal sections."""
    known: dict[RCSection, dict[tuple[str, str], float]] = {}
    for section in sections.values():
        if section not in known:
            known[section] = {}
            for sense in SENSES:
                moment = section_flexure(section, sense, code=code, formula=formula)
                known[section]["flexure", sense] = float(moment)
                known[section]["shear", sense] = float(section_shear(section, sense, code=code))
    return {(m, *key): value for m, s in sections.items() for key, value in known[s].items()}
