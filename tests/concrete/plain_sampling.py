"""Serviceability of a 14 x 30 cm C30 beam by plain Monte Carlo on the formulas with their jump.

It shares no distribution, system or sampler with the code under test.
"""

import numpy as np
from scipy.special import ndtri

from sfem import concrete


def sampled_beta(mode, *, dead, live, wind=0.0, span, pulled, pushed=None, n=300_000):
    """`pulled` and `pushed` are (area, axis distance, diameter). Laws of Nunes et al. (2024)."""
    rng = np.random.default_rng(7)

    def normal(mean, cov):
        return rng.normal(mean, abs(cov * mean), n)

    def lognormal(mean, cov):
        variance = np.log1p(cov**2)
        return mean * rng.lognormal(-variance / 2, variance**0.5, n)

    def gumbel(mean, cov):
        return mean * rng.gumbel(1 - 0.450053 * cov, 0.779697 * cov, n)

    b, h = rng.normal(0.14, 0.00484, n), rng.normal(0.3, 0.0058, n)
    fc, steel = np.maximum(normal(36.6e6, 0.15), 3e6), normal(1, 0.02)
    drying = {"fc": fc, "thickness": b * h / (b + h), "humidity": 75, "t0": 28}
    beam = {
        "M": normal(1.06 * dead, 0.12) + gumbel(live, 0.4) + gumbel(0.9 * wind, 0.34),
        "b": b,
        "h": h,
        "d": h - lognormal(pulled[1], 0.27),
        "As": pulled[0] * steel,
        "fc": fc,
        "Es": normal(210e9, 0.04),
        "phi": concrete.creep_coefficient(**drying),
        "eps_cs": concrete.shrinkage_strain(**drying),
    }
    if pushed:
        beam |= {"As2": pushed[0] * steel, "d2": pushed[1]}
    if mode == "deflection":
        effect = lognormal(1, 0.1) * concrete.deflection(span=span, **beam)
        return -ndtri(np.mean(effect >= lognormal(1, 0.1) * span / 250))
    effect = lognormal(1, 0.38) * concrete.crack_width(bar=pulled[2], **beam)
    return -ndtri(np.mean(effect >= 0.3e-3))
