import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from sfem.concrete import flexural_resistance
from sfem.errors import InputError
from sfem.units import MPa, cm2

BEAM = {"b": 0.3, "d": 0.5, "As": 15 * cm2, "fc": 25 * MPa, "fy": 420 * MPa}


def resistance(**changes):
    return flexural_resistance(**BEAM | changes)


def positive_root(*coefficients):
    return np.roots(coefficients).max()


def test_singly_reinforced_is_the_textbook_formula():
    force = 15 * cm2 * 420 * MPa
    assert resistance() == approx(force * 0.5 * (1 - force / (1.7 * 25e6 * 0.3 * 0.5)), rel=1e-12)


@pytest.mark.parametrize(("fc", "beta_1"), [(25e6, 0.85), (42e6, 0.75), (70e6, 0.65)])
def test_over_reinforced_bars_stay_elastic(fc, beta_1):
    # 0.85 fc b beta_1 x = As Es 0.003 (d - x) / x
    As, block = 150 * cm2, 0.85 * fc * 0.3 * beta_1
    x = positive_root(block, As * 600e6, -As * 600e6 * 0.5)
    assert 600e6 * (0.5 - x) / x < 420e6
    assert resistance(As=As, fc=fc) == approx(block * x * (0.5 - beta_1 * x / 2), rel=1e-10)


def test_compression_bars_that_do_not_yield():
    As, As2, d2, block = 30 * cm2, 8 * cm2, 0.06, 0.85 * 25e6 * 0.3 * 0.85
    x = positive_root(block, As2 * (600e6 - 0.85 * 25e6) - As * 420e6, -As2 * 600e6 * d2)
    stress = 600e6 * (x - d2) / x
    assert stress < 420e6
    expected = block * x * (0.5 - 0.85 * x / 2) + As2 * (stress - 0.85 * 25e6) * (0.5 - d2)
    assert resistance(As=As, As2=As2, d2=d2) == approx(expected, rel=1e-10)


def test_a_block_within_the_flange_acts_as_a_wide_rectangle():
    assert resistance(bf=1.2, hf=0.12) == approx(resistance(b=1.2), rel=1e-12)


def test_a_block_that_reaches_the_web():
    As, overhang = 45 * cm2, 0.85 * 25e6 * 0.4 * 0.08
    web = As * 420e6 - overhang
    expected = overhang * (0.5 - 0.04) + web * (0.5 - web / (1.7 * 25e6 * 0.3))
    assert resistance(As=As, bf=0.7, hf=0.08) == approx(expected, rel=1e-12)


def test_yielded_form_of_hasyim():
    arm = 0.5 * (1 - 15e-4 * 420e6 / (1.7 * 25e6 * 0.3 * 0.5))
    expected = 10e-4 * 420e6 * arm + 5e-4 * 420e6 * 0.45
    assert resistance(As2=5 * cm2, d2=0.05, formula="yielded") == approx(expected, rel=1e-12)


def test_eurocode_forms_of_lamouri_with_their_rounded_factors():
    factors = {"code": "ec2", "gamma_s": 1 / 0.87, "gamma_c": 0.85 / 0.567}
    force = 0.87 * 15e-4 * 420e6
    assert resistance(**factors) == approx(force * (0.5 - force / (1.134 * 0.3 * 25e6)), rel=1e-12)
    flanged = resistance(bf=1.0, hf=0.1, formula="fixed_axis", **factors)
    expected = force * 0.45 - 0.2 * 0.3 * 0.5 * 25e6 * (0.36 * 0.5 - 0.1) / 2
    assert flanged == approx(expected, rel=3e-3)  # the paper rounds 0.204 to 0.2


def test_high_strength_block_of_eurocode_2():
    force = 15e-4 * 420e6  # C70: eta = 0.9
    expected = force * (0.5 - force / (2 * 0.9 * 70e6 * 0.3))
    assert resistance(fc=70 * MPa, code="ec2", alpha_cc=1.0) == approx(expected, rel=1e-12)


@pytest.mark.parametrize("formula", ["strain", "yielded"])
def test_no_tension_bars_resist_nothing(formula):
    assert resistance(As=0.0, As2=20 * cm2, d2=0.05, formula=formula) == 0


@given(st.floats(15, 90), st.floats(0, 40), st.sampled_from(["aci", "ec2"]))
def test_more_steel_resists_more_with_no_jump(fc, As2, code):
    As = np.linspace(1, 120, 2000) * cm2
    steps = np.diff(resistance(As=As, As2=As2 * cm2, d2=0.05, fc=fc * MPa, code=code))
    assert steps.min() > 0
    assert steps.max() < 420e6 * 0.5 * (As[1] - As[0])


def test_arrays_broadcast_and_equal_one_at_a_time():
    fc, As = np.array([[20e6], [40e6]]), np.array([5, 20, 90]) * cm2
    expected = [[resistance(fc=f, As=a) for a in As] for f in fc[:, 0]]
    assert resistance(fc=fc, As=As) == approx(np.array(expected), rel=1e-14)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fc": 25}, "fc is 25.*SI units"),
        ({"b": 300}, "b is 300.*SI units"),
        ({"As": np.array([1e-3, np.nan])}, "As is nan"),
        ({"d": -0.5}, "d is -0.5"),
        ({"fy": "420"}, "fy must be a number"),
        ({"As2": 1e-4}, "give d2"),
        ({"As2": 1e-4, "d2": 0.6}, "d2 must be less than d"),
        ({"bf": 1.0}, "both bf and hf"),
        ({"formula": "fixed_axis"}, "give bf and hf"),
        ({"code": "EC"}, "aci.*ec2"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        resistance(**changes)
