from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import sfem
from sfem import InputError, ReliabilityWarning, dynamics
from sfem.dynamics import ModalResponse, combine_modes, from_columns, modal_response, to_columns
from tests.dynamics.cases import BUILDING, PORTAL, PSD, drifts


def some_modes(shape, mass_ratio=0.5):
    return SimpleNamespace(
        omega=np.broadcast_to(10.0 + np.arange(shape[-1]), shape),
        participation=lambda direction: np.full(shape, {"x": 1.0, "y": 2.0}[direction]),
        mass_ratio=lambda direction: np.full(shape, mass_ratio),
    )


def test_all_modes_add_up_to_the_static_drift():
    shear = np.cumsum(BUILDING.mass[::-1])[::-1]
    static = [np.sum(r.weight / r.omega**2) for r in drifts(BUILDING).values()]
    assert_allclose(static, shear / BUILDING.stiffness)


def test_too_little_mass_warns_and_the_warning_reaches_the_checks():
    with pytest.warns(ReliabilityWarning, match="less than 90 % of the mass in x"):
        response = modal_response(some_modes((2,), mass_ratio=0.4), [1.0, 1.0])
    carried = from_columns(to_columns({"drift": response}))
    with pytest.warns(ReliabilityWarning, match="more modes"):
        checks = dynamics.drift_checks(
            "d", carried, PSD, height=9, limit=0.01, duration=5, target=2
        )
    assert all(check.warnings == response.warnings for check in checks)


def test_damping_runs_over_samples_or_modes_and_is_never_guessed():
    modes = some_modes((3, 2))
    assert_array_equal(modal_response(modes, [1, 1], damping=[0.1, 0.2]).damping[2], [0.1, 0.2])
    assert_array_equal(
        modal_response(modes, [1, 1], damping=[0.1, 0.2, 0.3]).damping[2], [0.3, 0.3]
    )
    with pytest.raises(InputError, match="one a sample or one a mode"):
        modal_response(some_modes((2, 2)), [1, 1], damping=[0.1, 0.2])


@pytest.mark.parametrize("vectorized", [False, True])
def test_responses_travel_through_a_run(vectorized):
    def responses(scale):
        modes, shape = some_modes((*np.shape(scale), 2)), np.multiply.outer(scale, [1.0, -2.0])
        return {
            "storey 1.5 (x)": modal_response(modes, shape),
            "corner": modal_response(modes, shape, direction=("x", "y")),
        }

    variables = {"scale": sfem.Normal(mean=1, sd=0.1)}
    run = sfem.simulate(
        variables, lambda x: to_columns(responses(x.scale)), n=5, workers=0, vectorized=vectorized
    )
    carried, expected = from_columns(run.table), responses(run.table["scale"].to_numpy())
    assert list(carried) == list(expected)
    for name, response in expected.items():
        assert carried[name].direction == response.direction
        for field in ("omega", "damping", "weight", "mass_ratio"):
            assert_array_equal(getattr(carried[name], field), getattr(response, field))


def test_cqc_is_the_rms_under_white_noise_of_the_modes_own_rms():
    response = ModalResponse([9.0, 10.0, 30.0], [0.02, 0.1, 0.05], [1.0, -0.7, 2.0])
    acceleration = np.sqrt(np.pi * response.omega / (4 * response.damping))
    rms = dynamics.response_moments(response, lambda w: 1.0).rms
    assert combine_modes(response, acceleration) == approx(rms, rel=1e-7)


def test_srss_and_absolute_sum_of_a_three_four_five_triangle():
    response = ModalResponse([[1.0, 2.0], [np.nan, np.nan]], 0.05, [3.0, -8.0])
    for method, expected in (("srss", 5), ("abs", 7)):
        peak = combine_modes(response, lambda period: 2 * np.pi / period, method=method)
        assert_allclose(peak, [expected, np.nan])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ModalResponse([10.0], 5, [1.0]), "5 % is 0.05"),
        (lambda: ModalResponse([10.0], 0, [1.0]), "between 0 and 1"),
        (lambda: ModalResponse([0.0], 0.05, [1.0]), "omega must be positive"),
        (lambda: ModalResponse([10.0, 20.0], 0.05, [1.0]), "a value for each mode"),
        (lambda: ModalResponse([10.0], 0.05, [1.0], ("x", "x")), "direction"),
        (lambda: modal_response(BUILDING, 0.1), "each of the 3 modes"),
        (lambda: modal_response(BUILDING, np.eye(3)), "one response at a time"),
        (lambda: modal_response(BUILDING, np.ones(3), damping=np.nan), "damping"),
        (lambda: modal_response("frame", [1.0]), "modes=6"),
        (lambda: to_columns(PORTAL), "by name"),
        (lambda: to_columns({"a": PORTAL} | drifts(BUILDING)), "other modes"),
        (lambda: from_columns({"omega_1": 1.0}), "no modal response"),
        (lambda: combine_modes(PORTAL, [1.0, 2.0]), "one a mode"),
        (lambda: combine_modes(PORTAL, -1.0), "not negative"),
        (lambda: combine_modes(PORTAL, PSD), "spectral density"),
        (lambda: combine_modes(PORTAL, 1.0, method="sum"), "choose from .*abs"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
