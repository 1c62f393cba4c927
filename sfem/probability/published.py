"""Published statistics and target indices, each with its source."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfem.arrays import Floats
from sfem.probability.base import Distribution
from sfem.probability.distributions import Beta, Gumbel, Lognormal, Normal
from sfem.units import MPa, mm


@dataclass(frozen=True)
class Rule:
    """A mean or sd that follows from the nominal value in SI units, and the same in words."""

    words: str
    of: Callable[[Floats], Floats]

    def __str__(self) -> str:
        return self.words


@dataclass(frozen=True)
class Statistic:
    """A law relative to a nominal value: a bias or a rule for the mean, a COV or one for the sd."""

    family: type[Distribution]
    mean: float | Rule
    scatter: float | Rule | tuple[float, float]  # a pair is a range of COV for the user to pick in
    source: str
    unit: str = ""  # of the nominal value, where a rule depends on it


_NOORI = "Noori & Abbas 2022"
_HASYIM = "Hasyim 2025"
_FOSM = f"{_HASYIM} (bias and COV; the study is second-moment, and the distribution is our choice)"
_LAMOURI = "as collected by Lamouri et al. 2024"
_NUNES = "as used by Nunes, Lima Junior & Lima 2024"
_HONFI = f"Honfi & Martensson 2011, {_NUNES}"
_SANTIAGO = f"Santiago et al. 2020, {_NUNES}"


def _material(
    family: type[Distribution], mean: float | Rule, scatter: float | Rule | tuple[float, float]
) -> Statistic:
    dimensional = isinstance(mean, Rule) or isinstance(scatter, Rule)
    return Statistic(family, mean, scatter, _LAMOURI, "Pa" if dimensional else "")


def _power(factor: float, exponent: float, words: str) -> Rule:
    return Rule(f"{factor} {words}, in MPa", lambda f: factor * (f / MPa) ** exponent * MPa)


def _fixed(megapascals: float) -> Rule:
    return Rule(f"sd {megapascals} MPa", lambda f: megapascals * MPa * np.ones_like(f))


STATISTICS = {
    "steel.depth": Statistic(Normal, 1.0009, 0.004, _NOORI),
    "steel.flange_width": Statistic(Normal, 1.0139, 0.009, _NOORI),
    "steel.flange_thickness": Statistic(Normal, 0.9927, 0.044, _NOORI),
    "steel.web_thickness": Statistic(Normal, 1.054, 0.037, _NOORI),
    "steel.E": Statistic(Normal, 0.993, 0.034, _NOORI),
    "steel.length": Statistic(Lognormal, 1.0, 0.07, _NOORI),
    "steel.girder_weight": Statistic(Normal, 1.03, 0.10, _NOORI),
    "steel.slab_weight": Statistic(Normal, 1.05, 0.10, _NOORI),
    "steel.superimposed_load": Statistic(Normal, 1.03, 0.10, _NOORI),
    "steel.live_load": Statistic(Gumbel, 1.0, 0.10, _NOORI),
    "strength.flexure": Statistic(Lognormal, 1.08, 0.14, _FOSM),
    "strength.shear": Statistic(Lognormal, 1.00, 0.19, _FOSM),
    "strength.dead_load": Statistic(Normal, 1.05, 0.10, _FOSM),
    "strength.live_load": Statistic(Gumbel, 1.00, 0.18, _FOSM),
    "service.resistance_model": Statistic(Lognormal, 1.0, 0.10, _HONFI),
    "service.effect_model": Statistic(Lognormal, 1.0, 0.10, _HONFI),
    "service.crack_model": Statistic(Lognormal, 1.0, 0.38, f"McLeod 2019, {_NUNES}"),
    "service.size": Statistic(
        Normal, 1.0, Rule("sd 4 mm + 0.006 nominal", lambda b: 4 * mm + 0.006 * b), _SANTIAGO, "m"
    ),
    "service.bar_depth": Statistic(Lognormal, 1.0, 0.27, f"Santos, Stucchi & Beck 2014, {_NUNES}"),
    "service.As": Statistic(Normal, 1.0, 0.02, _HONFI),
    "service.Es": Statistic(Normal, 1.0, 0.04, _HONFI),
    "service.fc": Statistic(Normal, 1.22, 0.15, f"{_SANTIAGO}, for C30"),
    "service.dead_load": Statistic(Normal, 1.06, 0.12, _SANTIAGO),
    "service.live_load": Statistic(Gumbel, 1.00, 0.40, _SANTIAGO),
    "service.wind_load": Statistic(Gumbel, 0.90, 0.34, _SANTIAGO),
    "fc.linear": _material(
        Lognormal, Rule("0.675 f + 7.7 MPa", lambda f: 0.675 * f + 7.7 * MPa), (0.12, 0.20)
    ),
    "fc.margin": _material(Lognormal, Rule("f + 7.5 MPa", lambda f: f + 7.5 * MPa), _fixed(6)),
    "fc.normal": _material(Normal, 1.03, 0.18),
    "fc.site_mixed": _material(Lognormal, 1.0, 0.12),
    "fc.plant_mixed": _material(Lognormal, 1.0, 0.09),
    "ft.root_high": _material(Normal, _power(0.69, 1 / 2, "sqrt(f)"), 0.20),
    "ft.root_low": _material(Normal, _power(0.35, 1 / 2, "sqrt(f)"), 0.13),
    "ft.power": _material(Normal, _power(0.3, 2 / 3, "f^(2/3)"), 0.20),
    "fy.jcss": _material(Normal, Rule("f + 2 sd", lambda f: f + 60 * MPa), _fixed(30)),
    "fy.beta": _material(Beta, 1.0, 0.10),
    "Es.normal": _material(Normal, 1.005, 0.033),
}

# The least and the greatest beta that the source gives.
TARGETS = {
    "steel.gravity": (3.0, 3.0, _NOORI),
    "steel.wind": (2.5, 2.5, _NOORI),
    "steel.earthquake": (1.75, 1.75, _NOORI),
    "steel.connection": (4.5, 4.5, _NOORI),
    "beam": (3.5, 3.5, "Samosir & Hasibuan 2025"),
    "serviceability": (3.0, 3.0, "Nunes, Lima Junior & Lima 2024"),
    "new.low": (3.0, 3.5, _HASYIM),
    "new.medium": (3.5, 4.0, _HASYIM),
    "new.high": (3.75, 4.5, _HASYIM),
    "existing.low": (2.0, 2.5, _HASYIM),
    "existing.medium": (2.5, 3.0, _HASYIM),
    "existing.high": (2.75, 3.5, f"{_HASYIM}, which misprints the range as 3.75-3.50"),
    "historical.low": (3.25, 3.5, _HASYIM),
    "historical.medium": (3.5, 4.5, _HASYIM),
    "historical.high": (3.75, 4.75, _HASYIM),
}
