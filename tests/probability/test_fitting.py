"""Data are drawn by SciPy, whose tests of fit are the independent method."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import sfem


@pytest.mark.parametrize(
    ("family", "source"),
    [
        ("Normal", stats.norm(-3, 2)),
        ("Lognormal", stats.lognorm(0.6, scale=3e7)),
        ("Gumbel", stats.gumbel_r(1e-6, 1e-6)),
        ("Weibull", stats.weibull_min(6, scale=2e11)),
        ("Gamma", stats.gamma(3, scale=10)),
        ("Frechet", stats.invweibull(5, scale=40)),
    ],
)
def test_the_family_that_made_the_data_ranks_first(family, source):
    fit = sfem.fit_distributions(source.rvs(5000, random_state=1))
    assert fit.table.index[0] == family
    assert (fit.best.mean, fit.best.sd) == approx((source.mean(), source.std()), rel=0.05)
    assert not fit.warnings


def test_statistics_and_frequencies():
    data = stats.gumbel_r(10, 2).rvs(400, random_state=2)
    fit = sfem.fit_distributions(data, families=[sfem.Gumbel])
    twin = stats.goodness_of_fit(stats.gumbel_r, data, n_mc_samples=1, rng=0)
    assert fit.table.anderson_darling.item() == approx(twin.statistic, rel=1e-5)
    assert fit.table.kolmogorov_smirnov.item() == approx(stats.kstest(data, fit.best.cdf).statistic)
    counts = fit.frequencies([9, 12, 99])
    assert list(counts["count"]) == [np.sum((data >= 9) & (data < 12)), np.sum(data >= 12)]
    assert counts.cumulative.iloc[-1] == 1


def test_data_that_no_family_fits_are_flagged():
    rng = np.random.default_rng(1)
    with pytest.warns(sfem.ReliabilityWarning, match="reject even the best"):
        sfem.fit_distributions(np.r_[rng.normal(10, 1, 300), rng.normal(20, 1, 300)])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([1, 2, np.nan, 4], "1 of the 4"),
        ([3, 3, 3], "same"),
        ([1], "at least 3"),
        ("abc", "numbers"),
    ],
)
def test_bad_data(data, cause):
    with pytest.raises(ValueError, match=cause):
        sfem.fit_distributions(data)
