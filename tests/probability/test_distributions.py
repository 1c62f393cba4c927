"""Against SciPy's distributions, quadrature and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special, stats

import sfem
from sfem import Beta, Exponential, Frechet, Gamma, Gumbel, Lognormal, Normal, Uniform, Weibull
from sfem.probability.distributions import ScipyDistribution

TWINS = [
    (Normal, stats.norm(-3, 2), {}),
    (Lognormal, stats.lognorm(0.4, scale=30), {}),
    (Gumbel, stats.gumbel_r(100, 20), {}),
    (Weibull, stats.weibull_min(7.5, scale=40), {}),
    (Weibull, stats.weibull_min(0.6, scale=2), {}),
    (Frechet, stats.invweibull(4.2, scale=5), {}),
    (Gamma, stats.gamma(2.5, scale=3), {}),
    (Exponential, stats.expon(0, 4), {}),
    (Exponential, stats.expon(2, 4), {}),
    (Beta, stats.beta(2, 5, 1, 3), {"low": 1, "high": 4}),
    (Uniform, stats.uniform(1, 2), {}),
]


@pytest.mark.parametrize(("family", "twin", "bounds"), TWINS)
def test_matches_the_scipy_law_of_the_same_moments(family, twin, bounds):
    law = family(mean=twin.mean(), sd=twin.std(), **bounds)
    p = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 1 - 1e-6])
    x = twin.ppf(p)
    assert law.ppf(p) == approx(x, rel=1e-9)
    assert law.cdf(x) == approx(p, rel=1e-8)
    assert law.pdf(x) == approx(twin.pdf(x), rel=1e-8)
    assert law.from_standard(10.0) == approx(twin.isf(special.ndtr(-10)), rel=1e-9)
    assert law.from_standard(-10.0) == approx(twin.ppf(special.ndtr(-10)), rel=1e-9, abs=1e-300)
    assert law.pdf(-1e3) == 0
    assert law.cdf([-1e9, 1e12]) == approx([0, 1])


@given(
    st.sampled_from([Normal, Lognormal, Gumbel, Weibull, Frechet, Gamma]),
    st.floats(1e-6, 1e11),
    st.floats(0.01, 0.8),
    st.floats(-12, 12),
)
def test_the_map_to_standard_space_inverts_far_into_both_tails(family, mean, cov, u):
    law = family(mean=mean, cov=cov)
    assert law.to_standard(law.from_standard(u)) == approx(u, abs=1e-7)


def test_three_ways_to_state_a_variable():
    by_bias = Lognormal(nominal=200, bias=1.08, cov=0.14)
    assert (by_bias.nominal, by_bias.mean, by_bias.sd) == approx((200, 216, 0.14 * 216))
    assert Normal(mean=-50, cov=0.1).sd == approx(5)
    assert Exponential(mean=3).sd == 3
    assert (Uniform(low=1, high=3).mean, Uniform(low=1, high=3).sd) == approx((2, 3**-0.5))
    assert repr(by_bias) == "Lognormal(nominal=200, bias=1.08, cov=0.14)"


@pytest.mark.parametrize(("a", "b"), [(-1, 2), (0, np.inf), (9, 10), (-np.inf, -8)])
def test_truncated_normal(a, b):
    law, twin = Normal(mean=5, sd=2, low=5 + 2 * a, high=5 + 2 * b), stats.truncnorm(a, b, 5, 2)
    p = np.array([1e-5, 0.2, 0.7, 1 - 1e-5])
    assert law.ppf(p) == approx(twin.ppf(p), rel=1e-9)
    assert law.cdf(twin.ppf(p)) == approx(p, rel=1e-7)
    assert law.pdf(twin.ppf(p)) == approx(twin.pdf(twin.ppf(p)), rel=1e-9)
    assert (law.mean, law.sd) == approx((twin.mean(), twin.std()), rel=1e-7)


def test_truncated_gumbel_has_the_moments_of_its_density():
    law = Gumbel(mean=100, sd=30, low=60, high=180)
    assert integrate.quad(law.pdf, 60, 180)[0] == approx(1)
    assert integrate.quad(lambda x: x * law.pdf(x), 60, 180)[0] == approx(law.mean, rel=1e-9)
    assert law.pdf(181) == 0


@pytest.mark.parametrize("family", [Normal, Lognormal, Gumbel, Weibull, Frechet, Gamma])
def test_array_parameters_give_one_law_a_member(family):
    means, covs = np.array([10.0, 20.0]), np.array([0.1, 0.3])
    u = np.array([[-2.0, 0.5], [1.0, 3.0], [0.0, -1.0]])
    together = family(mean=means, cov=covs, low=8)
    for j in range(2):
        alone = family(mean=means[j], cov=covs[j], low=8)
        assert together.from_standard(u)[:, j] == approx(alone.from_standard(u[:, j]))
        assert together.sd[j] == approx(alone.sd)


def test_a_cov_in_per_cent_is_flagged():
    with pytest.warns(sfem.ReliabilityWarning, match="10 % is 0.1"):
        Lognormal(mean=300, cov=10)


def test_a_scipy_law_keeps_its_upper_tail():
    assert ScipyDistribution(stats.norm(1, 2)).from_standard(10.0) == approx(21)
    assert sfem.nominal({"c": stats.cauchy(3)}).c == approx(3)


@pytest.mark.parametrize(
    ("family", "arguments", "cause"),
    [
        (Normal, {"mean": 1}, "one of sd and cov"),
        (Normal, {"mean": 1, "sd": 1, "cov": 1}, "one of sd and cov"),
        (Normal, {"mean": 1, "nominal": 1, "sd": 1}, "one of mean and nominal"),
        (Normal, {"mean": 1, "bias": 1.1, "sd": 1}, "bias goes with nominal"),
        (Normal, {"mean": 0, "cov": 0.1}, "mean of zero"),
        (Normal, {"mean": 1, "sd": -1}, "must be positive"),
        (Normal, {"mean": np.nan, "sd": 1}, "finite number"),
        (Normal, {"mean": "1", "sd": 1}, "finite number"),
        (Lognormal, {"mean": -1, "cov": 0.1}, "mean must be positive"),
        (Lognormal, {"mean": 1, "cov": 0.1, "high": -1}, "no probability"),
        (Uniform, {"low": 2, "high": 1}, "below high"),
        (Uniform, {"low": 2}, "low and high"),
        (Beta, {"mean": 400, "cov": 0.1}, "between low and high"),
        (Beta, {"mean": 0.5, "sd": 0.6}, "sd must be below"),
    ],
)
def test_bad_parameters_are_named(family, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        family(**arguments)
