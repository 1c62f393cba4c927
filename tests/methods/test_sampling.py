import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr
from scipy.stats import binomtest

import sfem
from tests.methods.awkward import paraboloid
from tests.methods.simple import (
    BEAM,
    BEAM_BETA,
    SAMPLERS,
    beam,
    holds,
    margin,
    never_fails,
    quiet,
    standard,
    strict,
)

every_sampler = pytest.mark.parametrize("sampler", SAMPLERS)


@strict
@every_sampler
def test_meets_its_target_cov(sampler):
    result = sampler(beam(R=sfem.Normal(mean=250, sd=20)), cov=0.04, seed=1)
    assert result.cov <= 0.04
    assert holds(result, ndtr(-2 * BEAM_BETA))
    assert result.beta == approx(2 * BEAM_BETA, abs=0.05)
    assert result.interval[0] < result.pf < result.interval[1]
    assert tuple(result.history.iloc[-1][["n", "pf"]]) == (result.n, result.pf)


@every_sampler
def test_a_run_can_be_repeated_from_the_seed_that_it_reports(sampler):
    problem = standard(2, lambda u: 2.5 - u[0])
    first = sampler(problem, cov=0.1)
    assert sampler(problem, cov=0.1, seed=first.seed) == first


@every_sampler
def test_certain_failure(sampler):
    with pytest.warns(sfem.ReliabilityWarning, match="samples failed"):
        result = sampler(beam(lambda x: -1 - x.R**2), seed=1)
    assert (result.pf, result.beta, result.interval[1]) == (1, -np.inf, 1)
    assert 0.99 < result.interval[0] < 1


@quiet
@every_sampler
def test_no_failure_gives_zero_with_a_bound(sampler):
    result = sampler(never_fails(), seed=1, **({} if sampler is sfem.reliability else {"n": 1000}))
    assert (result.pf, result.beta, result.cov) == (0, np.inf, np.inf)
    assert result.interval == approx((0, 1 - 0.025 ** (1 / result.n)))
    assert "no failure" in result.warnings[-1]


def test_monte_carlo_has_the_exact_binomial_interval_and_a_history():
    result = sfem.monte_carlo(beam(), n=1e5, seed=1)
    assert result.interval == approx(binomtest(round(result.pf * 1e5), 10**5).proportion_ci())
    assert result.cov == approx(np.sqrt((1 - result.pf) / (1e5 * result.pf)))
    early = result.history.iloc[5]
    assert sfem.monte_carlo(beam(), n=early["n"], seed=1).pf == early["pf"]


def test_monte_carlo_ignores_batching_and_unused_variables():
    pf = sfem.monte_carlo(beam(), n=3000, seed=1).pf
    assert sfem.monte_carlo(sfem.Problem(BEAM, margin), n=3000, seed=1).pf == pf
    assert sfem.monte_carlo(beam(z=sfem.Gumbel(mean=1, sd=1)), n=3000, seed=1).pf == pf


def test_monte_carlo_does_not_keep_its_samples():
    tracemalloc.start()
    sfem.monte_carlo(beam(), n=2_000_000, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2_000_000


def test_monte_carlo_says_when_n_runs_out():
    with pytest.warns(sfem.ReliabilityWarning, match="not reached: raise n"):
        assert sfem.monte_carlo(beam(), n=500, cov=0.01, seed=1).n == 500


def test_samples_needed_matches_nunes_et_al():
    assert sfem.samples_needed(4.93e-3, cov=0.025) == approx(3.23e5, rel=1e-3)
    assert sfem.samples_needed(2.06e-6, cov=0.025) == approx(7.77e8, rel=1e-3)
    assert sfem.samples_needed(0.01, cov=0.1) == 9900


@strict
def test_importance_sampling_covers_several_design_points():
    result = sfem.importance_sampling(standard(3, lambda u: 5 - np.abs(u).max(axis=0)), seed=1)
    assert holds(result, 6 * ndtr(-5))
    assert result.calls < 10_000


def test_importance_sampling_doubts_a_region_that_its_points_miss():
    with pytest.warns(sfem.ReliabilityWarning, match="poorly"):
        sfem.importance_sampling(standard(50, lambda u: 4.2 - u.max(axis=0)), n=2000, seed=1)


@quiet
def test_the_cov_of_subset_simulation_is_the_scatter_between_seeds():
    case = paraboloid(5, 3.5, 2)
    results = [sfem.subset_simulation(case.problem, n=2000, seed=seed) for seed in range(40)]
    scatter = np.std([result.pf for result in results]) / case.pf
    assert np.mean([result.cov for result in results]) == approx(scatter, rel=0.3)
    assert sum(r.interval[0] <= case.pf <= r.interval[1] for r in results) >= 35


@strict
def test_subset_simulation_steps_down_a_staircase():
    result = sfem.subset_simulation(standard(2, lambda u: 3.5 - np.floor(u[0])), cov=0.1, seed=1)
    assert holds(result, ndtr(-4))
