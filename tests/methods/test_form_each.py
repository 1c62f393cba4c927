import numpy as np
import pytest
from pytest import approx

import sfem
from tests.methods.simple import BEAM, BEAM_BETA, margin, strict

NORMALS = {name: sfem.Normal(mean=0, sd=1) for name in "ab"}


@strict
def test_lognormal_members_match_the_closed_form():
    beta = np.linspace(-2, 10, 200)
    mean = 100 * np.exp(beta * np.sqrt(2 * np.log(1.04)))
    variables = {"R": sfem.Lognormal(mean=mean, cov=0.2), "S": sfem.Lognormal(mean=100, cov=0.2)}
    result = sfem.form_each(variables, margin)
    assert result.beta == approx(beta, abs=1e-5)
    assert result.design_point["R"] == approx(result.design_point["S"], rel=1e-4)
    assert result.sensitivities["S"] == approx(-np.sqrt(0.5), abs=1e-3)
    assert not result.doubtful.any()


@strict
def test_agrees_with_form_member_by_member():
    def variables(area, live):
        return {
            "fy": sfem.Lognormal(mean=500, cov=0.08),
            "D": sfem.Normal(mean=200, cov=0.1),
            "L": sfem.Gumbel(mean=live, cov=0.3),
            "area": area,
        }

    def g(x):
        return x.area * x.fy * (1 - x.area * x.fy / 9000) - x.D - x.L

    areas, loads = np.array([0.6, 1.0, 1.5, 2.5]), np.array([50.0, 80, 60, 120])
    together = sfem.form_each(variables(areas, loads), g)
    alone = [sfem.form(sfem.Problem(variables(*m), g)) for m in zip(areas, loads, strict=True)]
    assert together.beta == approx([result.beta for result in alone], abs=1e-4)
    assert together.importance["L"] == approx([r.importance["L"] for r in alone], abs=5e-3)


def test_plain_numbers_make_one_member():
    assert sfem.form_each(BEAM, margin).beta == approx([BEAM_BETA])


def test_names_the_members_that_have_no_design_point():
    variables = {"R": sfem.Uniform(low=np.array([-2, 2]), high=3), "S": 1.0}
    with pytest.warns(sfem.ReliabilityWarning, match="no design point.*index 1:"):
        result = sfem.form_each(variables, margin)
    assert result.converged.tolist() == [True, False]
    assert np.isnan([result.beta[1], result.pf[1]]).all()


@pytest.mark.parametrize(
    "g",
    [
        lambda x: 3 - x.a + x.on * 2 * x.b**2,
        lambda x: np.minimum(3 - x.a, 100 * (9 - 6.5 * x.on - x.b)),
        lambda x: np.minimum(3 - x.a, 2 * (9 - 6 * x.on + x.a)),
        lambda x: np.where(x.on * x.b > 2, np.nan, 3 - x.a),
    ],
)
def test_marks_the_members_that_one_plane_does_not_fit(g):
    with pytest.warns(sfem.ReliabilityWarning, match="index 1:"):
        result = sfem.form_each(NORMALS | {"on": np.array([0.0, 1.0])}, g)
    assert result.doubtful.tolist() == [False, True]


def test_bad_shapes_are_refused():
    with pytest.raises(sfem.InputError, match=r"k has shape \(2,\), h has shape \(3,\)"):
        sfem.form_each(BEAM | {"k": np.ones(2), "h": np.ones(3)}, margin)
    with pytest.raises(sfem.InputError, match="a number for each entry"):
        sfem.form_each(BEAM | {"k": np.ones(2)}, lambda x: np.min(x.R - x.S))


@strict
def test_a_design_point_on_a_kink():
    """The two planes meet at (3, 1), which is the nearest point of their corner."""

    def g(x):
        return 3 - x.a - (x.b - 1) / 3 + x.kink * np.abs(x.b - 1)

    result = sfem.form_each(NORMALS | {"kink": np.array([0.01, 0.05, 0.2])}, g)
    assert result.beta == approx(np.sqrt(10), abs=1e-4)


@strict
def test_every_plain_member_converges():
    rng = np.random.default_rng(0)
    variables = {
        "R": sfem.Lognormal(mean=rng.uniform(1, 12, 10_000), cov=0.14),
        "D": sfem.Normal(mean=rng.uniform(-1, 1, 10_000), sd=0.05),
        "L": sfem.Gumbel(mean=1, cov=0.18),
    }
    result = sfem.form_each(variables, lambda x: x.R + x.D - x.L)
    design = result.design_point
    assert design["R"] + design["D"] == approx(design["L"], abs=1e-3)
