from math import log

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

import sfem
from tests.methods.awkward import AWKWARD, directions, expectation, paraboloid
from tests.methods.published import PUBLISHED
from tests.methods.simple import each, quiet, standard, strict


@strict
@each(
    [paraboloid(2, 2.5, 0.4), paraboloid(5, 3.5, 2), paraboloid(10, 4, -0.2), paraboloid(3, 10, 1)]
)
def test_a_paraboloid_is_exact(case):
    assert sfem.sorm(case.problem).pf == approx(case.pf, rel=2e-3, abs=0)


@strict
def test_curvatures_are_the_principal_ones():
    a, b, c = directions(3, 3)
    result = sfem.sorm(standard(3, lambda u: 3 - a @ u + 0.2 * (b @ u) ** 2 - 0.05 * (c @ u) ** 2))
    assert result.curvatures == approx((-0.1, 0.4), abs=1e-3)
    assert result.form.beta == approx(3, abs=1e-4)


@quiet
def test_a_small_pf_keeps_its_digits_when_the_origin_fails():
    case = paraboloid(50, -0.5, 1.2)
    assert case.pf < 1e-12
    assert sfem.sorm(case.problem).pf == approx(case.pf, rel=1e-2, abs=0)


@strict
def test_adds_up_the_design_points():
    result = sfem.sorm(standard(2, lambda u: 3 - np.abs(u[0]) + 0.1 * u[1] ** 2))
    assert result.pf == approx(2 * expectation(lambda v: ndtr(-3 - 0.1 * v**2)), rel=1e-3)


def test_refuses_a_start_that_did_not_converge_to_a_smooth_point():
    with pytest.raises(sfem.AnalysisError, match="did not converge") as error:
        sfem.sorm(standard(2, lambda u: 2 - u.min(axis=0)))
    assert error.value.partial.beta == approx(8**0.5, abs=0.01)


@quiet
@each([case for case in PUBLISHED + AWKWARD if case.problem._joint.dimension <= 4])
def test_is_right_or_says_so(case):
    try:
        result = sfem.sorm(case.problem)
    except sfem.AnalysisError as error:
        result = error.partial
    assert result.warnings or abs(log(result.pf / case.pf)) < log(2)
