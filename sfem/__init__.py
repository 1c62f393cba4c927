"""Stochastic finite-element reliability of frames."""

from sfem import catalogue, report, units
from sfem.checks import Check, Checks
from sfem.errors import AnalysisError, InputError, ReliabilityWarning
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
from sfem.probability.joint import nominal
from sfem.report.report import Report
from sfem.running.run import Run
from sfem.running.simulation import simulate

__all__ = [
    "AnalysisError",
    "Beta",
    "Check",
    "Checks",
    "Exponential",
    "Frechet",
    "Gamma",
    "Gumbel",
    "InputError",
    "Lognormal",
    "Normal",
    "ReliabilityWarning",
    "Report",
    "Run",
    "Uniform",
    "Weibull",
    "catalogue",
    "nominal",
    "report",
    "simulate",
    "units",
]
