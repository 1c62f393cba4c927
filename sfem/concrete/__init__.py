"""Reinforced-concrete members: resistances, serviceability, and checks on tables of forces."""

from sfem.concrete.building.assessment import beta_ranges, check_building
from sfem.concrete.columns import column_utilisation
from sfem.concrete.flexure import flexural_resistance
from sfem.concrete.members import check_beams
from sfem.concrete.serviceability.checks import check_serviceability
from sfem.concrete.serviceability.formulas import crack_width, cracking_moment, deflection
from sfem.concrete.serviceability.long_term import creep_coefficient, shrinkage_strain
from sfem.concrete.shear import shear_resistance, strut_resistance
from sfem.concrete.tables.forces import read_forces
from sfem.concrete.tables.sections import read_sections, section_template

__all__ = [
    "beta_ranges",
    "check_beams",
    "check_building",
    "check_serviceability",
    "column_utilisation",
    "crack_width",
    "cracking_moment",
    "creep_coefficient",
    "deflection",
    "flexural_resistance",
    "read_forces",
    "read_sections",
    "section_template",
    "shear_resistance",
    "shrinkage_strain",
    "strut_resistance",
]
