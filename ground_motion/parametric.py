"""The Kanai-Tajimi or Clough-Penzien spectrum that is closest to a measured one.

`held` maps the names of parameters to their values; with no high-pass filter among them or among
those sought, the spectrum is Kanai-Tajimi.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ground_motion.arguments import Array, Floats
from ground_motion.descent import descend, search
from ground_motion.measured import MeasuredSpectrum
from ground_motion.quadrature import gauss_panels
from ground_motion.spectra import CloughPenzien, FilteredNoise, KanaiTajimi

BOUNDS = {"omega_g": (0.5, 600), "zeta_g": (0.005, 5), "omega_f": (0.05, 30), "zeta_f": (0.2, 3)}
SOIL = ("omega_g", "zeta_g")


def match_moments(measured: MeasuredSpectrum, held: dict[str, float]) -> tuple[FilteredNoise, bool]:
    """The spectrum with the measured variance, central frequency and shape factor in the band.

    The flag is False where only the closest one within the bounds could be found.
    """
    wanted = measured.moments

    def residuals(points: Array) -> Array:
        found = _unit(SOIL, points, held).moments(measured.f_max)
        frequency = np.log(found.central_frequency / wanted.central_frequency)
        return np.stack([frequency, found.shape_factor - wanted.shape_factor], axis=-1)

    def matches(point: Array) -> bool:
        return bool(np.abs(residuals(point)).max() < 1e-6)

    point = descend(residuals, np.array([wanted.central_frequency, 0.3]), _bounds(SOIL))
    if not matches(point):
        point = search(residuals, _bounds(SOIL))
    shape = _unit(SOIL, point, held)
    return replace(shape, G0=wanted.l0 / shape.moments(measured.f_max).l0), matches(point)


def least_squares(measured: MeasuredSpectrum, held: dict[str, float]) -> FilteredNoise:
    """The spectrum with the least integral over the band of its squared gap to the measured one.

    Both are averaged over the same narrow bands, so that smoothing does not widen the fitted peak.
    """
    edges, density = measured.smoothed()
    weight = np.sqrt(np.diff(edges))
    point, G0 = _closest(SOIL, held, edges, density, lambda values: weight * values)
    return replace(_unit(SOIL, point, held), G0=G0)


def fit_high_pass(
    measured: MeasuredSpectrum, held: dict[str, float], free: tuple[str, ...]
) -> dict[str, float]:
    """The `free` parameters of the high-pass filter, fitted together with the soil's.

    The filter acts where there is little variance, so amplitudes are compared rather than
    densities, with the same weight for each band however narrow.
    """
    point, _ = _closest(SOIL + free, held, *measured.smoothed(), lambda values: values**0.25)
    return dict(zip(free, point[len(SOIL) :].tolist(), strict=True))


def at_bounds(psd: FilteredNoise, names: tuple[str, ...]) -> list[str]:
    """Those of the fitted parameters that ran into a bound."""
    return [name for name in names if np.isclose(getattr(psd, name), BOUNDS[name]).any()]


def _closest(
    names: tuple[str, ...],
    held: dict[str, float],
    edges: Array,
    density: Array,
    measure: Callable[[Array], Array],
) -> tuple[Array, float]:
    """The parameters that best match `measure` of the density in each band, and its multiplier."""
    cuts = np.append(np.linspace(edges[:-1], edges[1:], 2, endpoint=False).T, edges[-1])
    omega, weight = gauss_panels(cuts)
    wanted = measure(density)

    def shapes(points: Array) -> tuple[Array, Floats]:
        variance = (weight * _unit(names, points, held)(omega)).reshape(
            len(points), wanted.size, -1
        )
        shape = measure(variance.sum(-1) / np.diff(edges))
        return shape, (shape @ wanted) / (shape**2).sum(-1)

    def residuals(points: Array) -> Array:
        shape, multiplier = shapes(points)
        return (multiplier[:, None] * shape - wanted) / wanted.max()

    point = search(residuals, _bounds(names))
    return point, float(shapes(point[None])[1][0])


def _unit(names: tuple[str, ...], points: Array, held: dict[str, float]) -> FilteredNoise:
    values = held | dict(zip(names, points.T, strict=True))
    return (CloughPenzien if "omega_f" in values else KanaiTajimi)(G0=1.0, **values)


def _bounds(names: tuple[str, ...]) -> Array:
    return np.array([BOUNDS[name] for name in names])
