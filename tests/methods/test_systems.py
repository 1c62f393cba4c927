from math import sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

import sfem
from tests.methods.awkward import either, expectation
from tests.methods.simple import BEAM_BETA, SAMPLERS, beam, holds, margin, never_fails, strict

NORMALS = {name: sfem.Normal(mean=0, sd=1) for name in ("shared", "a", "b", "c", "d")}


def plane(name, beta, rho=0.0):
    """Any two of these have the correlation rho."""
    return lambda x: beta - sqrt(rho) * x.shared - sqrt(1 - rho) * x[name]


def problem(system):
    return sfem.Problem(NORMALS, system, vectorized=True)


@strict
@pytest.mark.parametrize("beta", [-0.5, 2, 5, 10])
@pytest.mark.parametrize("rho", [0, 0.5, 0.95])
def test_equally_correlated_planes_match_quadrature_far_into_the_tail(beta, rho):
    def one(v):
        return ndtr((sqrt(rho) * v - beta) / sqrt(1 - rho))

    parts = [plane(name, beta, rho) for name in "abc"]
    any_of = expectation(lambda v: one(v) * (3 - 3 * one(v) + one(v) ** 2), high=20)
    all_of = expectation(lambda v: one(v) ** 3, high=20)
    assert sfem.form(problem(sfem.series(*parts))).pf == approx(any_of, rel=5e-3, abs=0)
    assert sfem.form(problem(sfem.parallel(*parts))).pf == approx(all_of, rel=2e-2, abs=0)


@strict
@pytest.mark.parametrize("method", [sfem.form, *SAMPLERS])
def test_nested_systems_of_independent_parts(method):
    a, b, c, d = (plane(name, 1.8) for name in "abcd")
    system = problem(sfem.parallel(sfem.series(a, b), sfem.series(c, d)))
    if method is sfem.form:
        assert method(system).pf == approx(either(1.8, 1.8) ** 2, rel=2e-3)
    else:
        assert holds(method(system, seed=1), either(1.8, 1.8) ** 2)


@strict
@pytest.mark.parametrize("join", [sfem.series, sfem.parallel])
def test_a_part_given_twice_counts_once(join):
    for system in (join(margin), join(margin, margin), join(margin, lambda x: 2 * margin(x))):
        assert sfem.form(beam(system)).beta == approx(BEAM_BETA, abs=1e-3)


@strict
def test_opposite_faces_and_parts_that_never_or_always_fail():
    slab = sfem.parallel(lambda x: 3 - x.a, lambda x: x.a - 3.2, lambda x: -1.0 + 0 * x.a)
    never = sfem.parallel(plane("b", 1), lambda x: 1.0 + 0 * x.a)
    contradiction = sfem.parallel(lambda x: 1 - x.c, lambda x: 1 + x.c)
    result = sfem.form(problem(sfem.series(slab, never, contradiction)))
    assert result.pf == approx(ndtr(-3) - ndtr(-3.2), rel=2e-3)
    assert result.design_point["a"] == approx(3, abs=1e-3)


@strict
@pytest.mark.parametrize("moment", [3.0, 4.5, 6.0, 8.0])
def test_a_jump_at_cracking_as_two_smooth_branches_is_within_2_percent_of_sampling(moment):
    variables = {
        "M": sfem.Gumbel(mean=moment, cov=0.15),
        "Mcr": sfem.Normal(mean=6.5, cov=0.12),
        "theta": sfem.Lognormal(mean=1, cov=0.15),
    }

    def uncracked(x):
        return 16 - x.theta * 0.8 * x.M

    def cracked(x):
        return 16 - x.theta * x.M * (1.8 - 0.5 * (x.Mcr / x.M) ** 2)

    branches = sfem.series(
        sfem.parallel(lambda x: x.M - x.Mcr, uncracked),
        sfem.parallel(lambda x: x.Mcr - x.M, cracked),
    )
    jumping = sfem.Problem(
        variables, lambda x: np.where(x.Mcr > x.M, uncracked(x), cracked(x)), vectorized=True
    )
    first_order = sfem.form(sfem.Problem(variables, branches, vectorized=True))
    assert first_order.beta == approx(sfem.reliability(jumping, cov=0.01, seed=1).beta, rel=0.02)


@strict
def test_a_part_with_two_design_points():
    system = sfem.series(lambda x: 3 - abs(x.a), plane("b", 3))
    assert sfem.form(problem(system)).pf == approx(1 - ndtr(3) * (1 - 2 * ndtr(-3)), rel=2e-3)


def test_warns_of_a_strongly_curved_part():
    system = sfem.series(lambda x: 3 - x.a + x.b**2 + x.c**2, plane("d", 5))
    with pytest.warns(sfem.ReliabilityWarning, match="system.*reliability"):
        sfem.form(problem(system))


def test_a_system_that_cannot_fail():
    variables = never_fails()._joint.marginals
    with pytest.raises(sfem.AnalysisError, match="no design point"):
        sfem.form(beam(sfem.series(margin, lambda x: x.R), **variables))


@pytest.mark.parametrize("parts", [(), ([margin],), (margin, 3)])
def test_parts_must_be_functions(parts):
    with pytest.raises(sfem.InputError, match="series takes limit-state functions"):
        sfem.series(*parts)


def test_a_system_with_too_many_cut_sets_is_sampled_whole():
    pairs = [sfem.series(plane("a", 3), plane("b", 3)) for _ in range(12)]
    assert holds(sfem.reliability(problem(sfem.parallel(*pairs)), seed=1), either(3, 3))


def test_a_part_with_no_gradient_is_not_passed_over():
    variables = NORMALS | {f"z{i}": sfem.Normal(mean=0, sd=1) for i in range(20)}
    system = sfem.series(lambda x: (4.5 - x.a) / 10, lambda x: np.where(x.b > 4, -1.0, 1.0))
    stepped = sfem.Problem(variables, system, vectorized=True)
    with pytest.warns(sfem.ReliabilityWarning, match="jump or a plateau"):
        sfem.form(stepped)
    assert holds(sfem.reliability(stepped, seed=1), either(4.5, 4))
