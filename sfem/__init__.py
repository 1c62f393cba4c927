"""Stochastic finite-element reliability of frames."""

from sfem import catalogue, report, units
from sfem.checks import Check, Checks
from sfem.errors import AnalysisError, InputError, ReliabilityWarning
from sfem.frames.building import Building
from sfem.frames.rc_section import Bars, RCSection, Stirrups
from sfem.frames.slabs import Slab
from sfem.probability.distributions import (
    Beta,
    Exponential,
    Frechet,
    Gamma,
    Gumbel,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from sfem.probability.fields import Field
from sfem.probability.joint import nominal
from sfem.report.report import Report
from sfem.running.run import Run
from sfem.running.simulation import simulate

__all__ = [
    "AnalysisError",
    "Bars",
    "Beta",
    "Building",
    "Check",
    "Checks",
    "Exponential",
    "Field",
    "Frechet",
    "Gamma",
    "Gumbel",
    "InputError",
    "Lognormal",
    "Normal",
    "RCSection",
    "ReliabilityWarning",
    "Report",
    "Run",
    "Slab",
    "Stirrups",
    "Uniform",
    "Weibull",
    "catalogue",
    "nominal",
    "report",
    "simulate",
    "units",
]
