"""Reinforced-concrete members: resistances, serviceability, and checks on tables of forces."""

from sfem.concrete.columns import column_utilisation
from sfem.concrete.flexure import flexural_resistance
from sfem.concrete.members import check_beams
from sfem.concrete.shear import shear_resistance, strut_resistance
from sfem.concrete.tables.forces import read_forces
from sfem.concrete.tables.sections import read_sections, section_template

__all__ = [
    "check_beams",
    "column_utilisation",
    "flexural_resistance",
    "read_forces",
    "read_sections",
    "section_template",
    "shear_resistance",
    "strut_resistance",
]
