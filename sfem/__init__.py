"""Stochastic finite-element reliability of frames."""

from sfem import catalogue, units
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
    "Uniform",
    "Weibull",
    "catalogue",
    "nominal",
    "units",
]
