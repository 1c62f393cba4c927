"""Multipliers to SI base units: `30 * MPa` is in pascals, and `moment / kNm` in kN m."""

__all__ = [
    "MN", "GPa", "MPa", "N", "Pa", "cm", "cm2", "ft", "g", "inch", "kN", "kNm", "kPa", "kg", "kgf",
    "kip", "ksi", "lbf", "m", "mm", "mm2", "psi", "tonf", "tonne",
]  # fmt: skip

m = 1.0
cm = 1e-2
mm = 1e-3
inch = 0.0254
ft = 12 * inch
cm2 = cm**2
mm2 = mm**2

kg = 1.0
tonne = 1e3
g = 9.80665  # standard gravity, m/s2

N = 1.0
kN = 1e3
MN = 1e6
kgf = kg * g
tonf = tonne * g  # metric
lbf = 0.45359237 * g
kip = 1e3 * lbf
kNm = kN * m

Pa = 1.0
kPa = 1e3
MPa = 1e6
GPa = 1e9
psi = lbf / inch**2
ksi = 1e3 * psi
