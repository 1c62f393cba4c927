from math import sqrt

import pytest
from pytest import approx

import sfem
from tests.methods.simple import BEAM, BEAM_BETA, beam, margin, never_fails, quiet, standard, strict


@strict
def test_normal_margin_matches_the_closed_form():
    result = sfem.fosm(beam())
    assert (result.beta, result.pf) == approx((BEAM_BETA, 0.0827589), rel=1e-6)
    assert (result.mean, result.sd) == approx((50, sqrt(1300)))
    assert result.sensitivities == approx({"R": 20 / sqrt(1300), "S": -30 / sqrt(1300)})
    assert result.importance == approx({"R": 4 / 13, "S": 9 / 13})
    assert result.central_safety_factor == approx(4 / 3)


@strict
def test_correlation_enters_the_variance_and_the_shares():
    result = sfem.fosm(sfem.Problem(BEAM, margin, correlation={("R", "S"): 0.5}))
    assert result.beta == approx(50 / sqrt(400 + 900 - 600))
    assert result.importance == approx({"R": 100 / 700, "S": 600 / 700})


@quiet
@pytest.mark.parametrize(
    ("limit_state", "factor"),
    [
        (lambda x: x.R - x.S * x.e, 200 / 165),
        (lambda x: 1 - x.S / x.R, 200 / 150),
        (lambda x: x.R * x.e - x.S, 220 / 150),
        (lambda x: x.R - 100, None),
    ],
)
def test_central_safety_factor_is_resistance_over_load(limit_state, factor):
    result = sfem.fosm(beam(limit_state, e=sfem.Normal(mean=1.1, sd=0.05)))
    assert result.central_safety_factor == (factor and approx(factor, rel=1e-3))


def test_warns_where_the_tails_are_not_normal():
    problem = beam(R=sfem.Normal(mean=300, sd=10), S=sfem.Gumbel(mean=150, sd=30))
    with pytest.warns(sfem.ReliabilityWarning, match="factor 2"):
        result = sfem.fosm(problem)
    assert result.beta == approx(150 / sqrt(1000))
    assert sfem.form(problem).pf > 100 * result.pf


@pytest.mark.parametrize("g", [lambda u: 3 - u[0] * u[1], lambda u: 3 - u[0] ** 3])
def test_refuses_a_limit_state_with_no_slope(g):
    with pytest.raises(sfem.AnalysisError, match="no slope"):
        sfem.fosm(standard(2, g))


@strict
def test_a_negative_mean_with_a_cov_has_a_positive_sd():
    problem = sfem.Problem({"M": sfem.Normal(mean=-100, cov=0.1)}, lambda x: 130 + x.M)
    assert sfem.fosm(problem).beta == approx(3)
    assert sfem.form(problem).beta == approx(3)


@strict
def test_no_warning_where_two_skewed_tails_offset_each_other():
    problem = beam(
        lambda x: x.R - x.S - x.L,
        R=sfem.Lognormal(mean=324, cov=0.12),
        S=sfem.Normal(mean=94.5, cov=0.1),
        L=sfem.Gumbel(mean=70, cov=0.25),
    )
    assert sfem.fosm(problem).pf == approx(sfem.sorm(problem).pf, rel=0.1)


def test_warns_where_bounded_variables_cannot_fail():
    with pytest.warns(sfem.ReliabilityWarning, match="cannot reach"):
        assert sfem.fosm(never_fails()).beta == approx(2 * sqrt(6))
