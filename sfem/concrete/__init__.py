"""Reinforced-concrete members: resistances, serviceability, and checks on tables of forces."""

from sfem.concrete.columns import column_utilisation
from sfem.concrete.flexure import flexural_resistance
from sfem.concrete.members import check_beams
from sfem.concrete.shear import shear_resistance, strut_resistance

__all__ = [
    "check_beams",
    "column_utilisation",
    "flexural_resistance",
    "shear_resistance",
    "strut_resistance",
]
