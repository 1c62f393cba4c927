import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.special import ndtri

import sfem
from sfem import dynamics
from tests.dynamics.cases import PSD

pytestmark = pytest.mark.filterwarnings("ignore:pf may be off")

VARIABLES = {"omega": sfem.Lognormal(mean=12.4, cov=0.11), "damping": 0.05}
CASE = {"height": 4, "limit": [0.01, 0.02], "duration": 10, "target": 1.75}


def drift(x):
    return dynamics.ModalResponse(np.expand_dims(x.omega, -1), x.damping, [1.0])


def nearest_failure(barrier):
    """With one input, the peak's scatter at failure follows from the conditional pf."""

    def distance(u):
        response = dynamics.ModalResponse(VARIABLES["omega"].from_standard(u), 0.05, 1.0)
        pf = dynamics.Peak(dynamics.response_moments(response, PSD), 10).exceedance(barrier)
        return np.hypot(u, ndtri(pf))

    found = minimize_scalar(distance, bounds=(-6, 0))
    return found.fun, (found.x / found.fun) ** 2


@pytest.mark.parametrize("vectorized", [True, False])
def test_form_finds_the_nearest_failure(vectorized):
    checks = dynamics.form_checks("drift", VARIABLES, drift, PSD, vectorized=vectorized, **CASE)
    assert [check.method for check in checks] == ["form", "fosm"] * 2
    assert checks.governing is None
    for check in checks.where(method="form"):
        beta, share = nearest_failure(4 * check.details["limit"])
        assert check.beta == approx(beta, abs=1e-3)
        assert check.details["importance"] == approx(
            {"omega": share, "peak_scatter": 1 - share}, abs=5e-3
        )


def test_fully_correlated_halves_act_as_one_variable():
    halves = {"a": VARIABLES["omega"], "b": VARIABLES["omega"]}
    checks = dynamics.form_checks(
        "drift",
        halves,
        lambda x: dynamics.ModalResponse(np.sqrt(x.a * x.b)[..., None], 0.05, [1.0]),
        PSD,
        correlation={("a", "b"): 0.9999},
        vectorized=True,
        **CASE,
    )
    assert checks[0].beta == approx(nearest_failure(0.04)[0], abs=2e-3)


def test_the_scatters_name_is_not_free():
    with pytest.raises(sfem.InputError, match="rename"):
        dynamics.form_checks("drift", VARIABLES | {"peak_scatter": 1.0}, drift, PSD, **CASE)
