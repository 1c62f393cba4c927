"""Long-term deflection and crack width of a rectangular beam under sustained load."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfem.arguments import one_of
from sfem.arrays import Floats
from sfem.concrete.arguments import require
from sfem.concrete.flexure import compression_depth
from sfem.concrete.serviceability.long_term import CODES
from sfem.errors import InputError
from sfem.units import GPa, MPa


def deflection(
    *,
    M: Floats,
    span: Floats,
    b: Floats,
    h: Floats,
    d: Floats,
    As: Floats,
    fc: Floats,
    phi: Floats,
    eps_cs: Floats,
    K: Floats = 5 / 48,
    As2: Floats = 0.0,
    d2: Floats | None = None,
    Es: Floats = 200 * GPa,
    code: str = "nbr",
) -> Floats:
    """The deflection [m] under a sustained moment `M`, with creep `phi` and shrinkage `eps_cs`.

    The elastic deflection is K M span^2 / EI; 5/48 is for a simple span under uniform load. `code`
    is "nbr" (NBR 6118 with Model Code 2010) or "ec2". It jumps at the cracking moment. SI units.
    """
    require(span=span, K=K)
    beam = _checked(M, b, h, d, As, As2, d2, fc, Es, phi, eps_cs, code)
    whole, cracked = beam.deflections(M, K * M, span)
    return np.asarray(np.where(beam.cracking_moment > M, whole, cracked))[()]


def crack_width(
    *,
    M: Floats,
    b: Floats,
    h: Floats,
    d: Floats,
    As: Floats,
    bar: Floats,
    fc: Floats,
    phi: Floats,
    eps_cs: Floats,
    cover: Floats | None = None,
    bar_spacing: Floats | None = None,
    As2: Floats = 0.0,
    d2: Floats | None = None,
    Es: Floats = 200 * GPa,
    code: str = "nbr",
) -> Floats:
    """The long-term width [m] of stabilised cracks, zero below the cracking moment.

    `bar` is the diameter of the ribbed tension bars and `cover` their clear cover, by default that
    of one layer. Eurocode 2 leaves shrinkage out, and takes the bars as close unless `bar_spacing`
    shows otherwise. The other arguments are those of `deflection`.
    """
    require(bar=bar, cover=cover, bar_spacing=bar_spacing)
    beam = _checked(M, b, h, d, As, As2, d2, fc, Es, phi, eps_cs, code)
    if np.any(bar > 2 * (h - d)):
        raise InputError("the bars stick out of the section: give their diameter `bar` in m")
    cover = h - d - bar / 2 if cover is None else cover
    apart = bar_spacing is not None and far_apart(bar_spacing, bar, cover)
    width = np.maximum(beam.crack_width(M, bar, cover, apart), 0.0)
    return np.where(beam.cracking_moment > M, 0.0, width)[()]


def cracking_moment(*, b: Floats, h: Floats, fc: Floats) -> Floats:
    """fctm b h^2 / 6 [N m], with fctm from the characteristic strength `fc` [Pa]."""
    require(b=b, h=h, fc=fc)
    return _cracking_moment(b, h, fc)


def far_apart(bar_spacing: Floats, bar: Floats, cover: Floats) -> Floats:
    """Whether bars are too far apart to set the spacing of cracks: EN 1992-1-1:2004 7.3.4(3)."""
    return bar_spacing > 5 * (cover + bar / 2)


def _cracking_moment(b: Floats, h: Floats, fc: Floats) -> Floats:
    return _tensile_strength(fc) * b * h**2 / 6


def _tensile_strength(fc: Floats) -> Floats:
    f = fc / MPa
    return np.where(f <= 50, 0.3 * f ** (2 / 3), 2.12 * np.log1p((f + 8) / 10)) * MPa


class Transformed(NamedTuple):
    """The neutral axis's depth, the second moment of area, and the bars' first moment about it."""

    x: Floats
    I: Floats
    S: Floats


class ServiceBeam(NamedTuple):
    """The formulas of each branch, uncracked and cracked, continued past the cracking moment."""

    b: Floats
    h: Floats
    d: Floats
    As: Floats
    As2: Floats
    d2: Floats
    fc: Floats
    Es: Floats
    phi: Floats
    eps_cs: Floats
    code: str

    @property
    def cracking_moment(self) -> Floats:
        return _cracking_moment(self.b, self.h, self.fc)

    @property
    def modulus(self) -> Floats:
        """The short-term secant modulus."""
        f = self.fc / MPa
        if self.code == "ec2":
            return 22 * GPa * ((f + 8) / 10) ** 0.3
        return np.minimum(1, 0.8 + 0.2 * f / 80) * 5600 * MPa * np.sqrt(f)

    @property
    def modular_ratio(self) -> Floats:
        """With creep."""
        return self.Es * (1 + self.phi) / self.modulus

    def transformed(self, *, cracked: bool) -> Transformed:
        b, h, d, d2, n = self.b, self.h, self.d, self.d2, self.modular_ratio
        pulled, pushed = (n if cracked else n - 1) * self.As, (n - 1) * self.As2
        steel, first_moment = pulled + pushed, pulled * d + pushed * d2
        if cracked:
            x = 2 * first_moment / (steel + np.sqrt(steel**2 + 2 * b * first_moment))
            concrete = b * x**3 / 3
        else:
            x = (b * h**2 / 2 + first_moment) / (b * h + steel)
            concrete = b * h * (h**2 / 12 + (x - h / 2) ** 2)
        I = concrete + pulled * (d - x) ** 2 + pushed * (x - d2) ** 2
        return Transformed(x, I, self.As * (d - x) - self.As2 * (x - d2))

    def deflections(self, M: Floats, KM: Floats, span: Floats) -> tuple[Floats, Floats]:
        """If uncracked, and if cracked with tension stiffening."""
        n = self.modular_ratio
        first, second = (
            n * span**2 * (KM / self.Es + np.abs(self.eps_cs) * S / 8) / I
            for _, I, S in (self.transformed(cracked=False), self.transformed(cracked=True))
        )
        share = 1 - 0.5 / np.maximum(M / self.cracking_moment, 0.5**0.5) ** 2
        return first, first + share * (second - first)

    def crack_width(self, M: Floats, bar: Floats, cover: Floats, apart: Floats) -> Floats:
        """If cracked: Model Code 2010 7.6.4.4, or EN 1992-1-1:2004 7.3.4."""
        x, I, _ = self.transformed(cracked=True)
        stress = self.modular_ratio * M * (self.d - x) / I
        rho = self.As / (self.b * np.minimum(2.5 * (self.h - self.d), (self.h - x) / 3))
        at_cracking = _tensile_strength(self.fc) * (1 / rho + self.Es / self.modulus)
        strain = (stress - 0.4 * at_cracking) / self.Es
        if self.code == "nbr":
            return 2 * (cover + bar / (4 * 1.8 * rho)) * (strain + np.abs(self.eps_cs))
        spacing = np.where(apart, 1.3 * (self.h - x), 3.4 * cover + 0.17 * bar / rho)
        return spacing * np.maximum(strain, 0.6 * stress / self.Es)


def _checked(M: Floats, *values: Floats) -> ServiceBeam:
    beam = ServiceBeam(*values)
    numbers = beam._asdict()
    one_of("code", numbers.pop("code"), CODES)
    require(M=M, **numbers)
    if np.any(M < 0):
        raise InputError("M is negative: give its size, and as As the bars that it stretches")
    if np.any(beam.d >= beam.h) or np.any(beam.As == 0):
        raise InputError("the beam needs tension bars As, at a depth d that is less than h")
    return beam._replace(d2=compression_depth(beam.As2, beam.d2, beam.d))
