from math import log, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import log_ndtr

import sfem
from tests.methods.awkward import AWKWARD, paraboloid
from tests.methods.published import PUBLISHED
from tests.methods.simple import (
    BEAM,
    BEAM_BETA,
    beam,
    each,
    margin,
    never_fails,
    quiet,
    standard,
    strict,
)


@quiet
@each(PUBLISHED + AWKWARD)
def test_finds_the_nearest_point_and_is_right_or_says_so(case):
    result = sfem.form(case.problem)
    error = abs(log(result.pf / case.pf))
    if case.beta is not None:
        assert result.beta == approx(case.beta, abs=0.01)
    if error > log(2):
        assert "reliability" in result.warnings[0]
    if error < log(1.45):
        assert all("kink, jump or noise" in warning for warning in result.warnings)


@strict
def test_normal_margin_matches_the_closed_form():
    result = sfem.form(beam(R=sfem.Normal(nominal=160, bias=1.25, sd=20)))
    meeting = 200 - 50 * 4 / 13
    assert result.beta == approx(BEAM_BETA, rel=1e-9)
    assert result.design_point == approx({"R": meeting, "S": meeting})
    assert result.sensitivities == approx({"R": 20 / sqrt(1300), "S": -30 / sqrt(1300)})
    assert result.importance == approx({"R": 4 / 13, "S": 9 / 13})
    assert result.partial_factors == approx({"R": 160 / meeting, "S": meeting / 150})
    assert result.further_points == ()
    assert repr(result).startswith("form: beta = 1.3868, pf = 0.08276")


@strict
@pytest.mark.parametrize("method", [sfem.fosm, sfem.form, sfem.sorm])
@pytest.mark.parametrize(("load", "beta"), [(7, -sqrt(2)), (5, 0)])
def test_beta_is_signed(method, load, beta):
    result = method(beam(R=sfem.Normal(mean=5, sd=1), S=sfem.Normal(mean=load, sd=1)))
    assert result.beta == approx(beta, abs=1e-6)
    assert getattr(result, "form", result).sensitivities["R"] == approx(sqrt(0.5))


@strict
@pytest.mark.parametrize("method", [sfem.fosm, sfem.form, sfem.sorm])
def test_unused_variables_change_nothing(method):
    unused = {f"z{i}": sfem.Gumbel(mean=1, cov=0.3) for i in range(6)}
    assert method(beam(**unused)).beta == approx(BEAM_BETA, rel=1e-7)


@strict
@given(st.integers(-12, 12), st.integers(-12, 12), st.floats(0.5, 8))
def test_units_do_not_matter(power, output_power, beta):
    """Lognormal R and S fail on a plane in standard space, whose beta is known."""
    spread = sqrt(2 * log(1 + 0.2**2))
    variables = {
        "R": sfem.Lognormal(mean=10.0**power * np.exp(beta * spread), cov=0.2),
        "S": sfem.Lognormal(mean=10.0**power, cov=0.2),
    }
    result = sfem.form(beam(lambda x: margin(x) * 10.0**output_power, **variables))
    assert result.beta == approx(beta, abs=1e-5)


@strict
@pytest.mark.parametrize("rho", [0.999, -0.5])
def test_correlated_lognormals_match_the_closed_form(rho):
    variables = {"R": sfem.Lognormal(mean=103, cov=0.1), "S": sfem.Lognormal(mean=100, cov=0.11)}
    r, s = log(1 + 0.1**2), log(1 + 0.11**2)
    beta = (log(1.03) - r / 2 + s / 2) / sqrt(r + s - 2 * log(1 + rho * 0.1 * 0.11))
    problem = sfem.Problem(variables, margin, correlation={("R", "S"): rho})
    assert sfem.form(problem).beta == approx(beta, rel=1e-5)


@pytest.mark.parametrize("order", ["RS", "SR"])
def test_sensitivities_do_not_depend_on_the_order_of_correlated_variables(order):
    problem = sfem.Problem({k: BEAM[k] for k in order}, margin, correlation={("R", "S"): 0.6})
    assert sfem.form(problem).importance == approx({"R": 4 / 13, "S": 9 / 13})


@quiet
def test_reports_further_design_points():
    result = sfem.form(standard(2, lambda u: np.minimum(3 - u[0], 3.2 + u[1])))
    ((beta, point),) = result.further_points
    assert (beta, point["u0"], point["u1"]) == approx((3.2, 0, -3.2), abs=1e-3)


def test_warns_of_strong_curvature():
    case = paraboloid(5, 3.5, 2)
    assert case.pf == approx(2.810e-6, rel=1e-3)
    with pytest.warns(sfem.ReliabilityWarning, match="strongly curved.*reliability"):
        assert sfem.form(case.problem).pf == approx(2.326e-4, rel=1e-3)


@quiet
@pytest.mark.parametrize("scale", [0.01, 1, 100])
def test_a_curved_branch_is_found_whatever_its_units(scale):
    def g(u):
        return np.minimum(3.3 - u[0], scale * (2.8 - u[1] + 0.3 * u[2] ** 2))

    assert sfem.form(standard(6, g)).beta == approx(2.8, abs=1e-3)


@pytest.mark.parametrize("method", [sfem.form, sfem.sorm])
def test_says_when_no_design_point_exists(method):
    with pytest.raises(sfem.AnalysisError, match=r"no design point.*impossible") as error:
        method(never_fails())
    assert error.value.partial == approx({"R": 2, "S": 1}, abs=0.01)
    with pytest.raises(sfem.AnalysisError, match=r"no design point.*negative"):
        method(beam(lambda x: -1 + 0 * x.R))


@strict
def test_a_limit_state_with_an_if():
    def g(x):
        if x.S > 160:
            return x.R - x.S
        return x.R - 160

    assert sfem.form(sfem.Problem(BEAM, g)).beta == approx(BEAM_BETA)


@strict
@pytest.mark.parametrize("limit", [4, 6, 8])
def test_eleven_variables_and_mild_curvature_take_under_300_calls(limit):
    """A peak drift, whose own scatter follows the Poisson law of first passage."""
    variables = {f"v{i}": sfem.Normal(mean=1, cov=0.02 + 0.01 * i) for i in range(9)}
    variables |= {"L": sfem.Lognormal(mean=1, cov=0.07), "z": sfem.Normal(mean=0, sd=1)}

    def g(x):
        rms = x.L**1.6 * ((x.v6 + x.v7 + x.v8) / 3 / (x.v0 * x.v1 * x.v2)) ** 0.55
        return limit - rms * np.sqrt(2 * np.maximum(np.log(40 / -log_ndtr(x.z)), 0))

    assert sfem.form(sfem.Problem(variables, g)).calls < 300
