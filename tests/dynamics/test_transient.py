import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.stats import norm

import ground_motion as gm
from sfem import InputError
from sfem.dynamics import ModalResponse, first_passage, response_moments, transient_rms
from tests.dynamics.cases import BUILDING, GROUND, PORTAL, PSD, drifts, portals, pulse
from tests.dynamics.state_space import Chain, covariance_history

BOX = gm.Envelope(np.array([0.5, 2.0]), np.array([1.5, 1.5]))


@pytest.mark.parametrize("envelope", [None, pulse, BOX])
def test_rms_follows_the_covariance_equation(envelope):
    covariance = covariance_history(BUILDING, GROUND, 4.0, 0.004, envelope or np.ones_like)
    time = 0.004 * np.arange(1, 1001)
    for row, response in zip(BUILDING.drifts, drifts(BUILDING).values(), strict=True):
        expected = np.sqrt(np.abs(row @ covariance[::9, :3, :3] @ row))
        rms = transient_rms(response, PSD, time[::9], envelope=envelope)
        assert_allclose(rms, expected, atol=2e-3 * expected.max())


def test_rms_starts_at_zero_and_ends_stationary_for_each_sample():
    rms = transient_rms(portals(3), PSD, [0, 20])
    assert_allclose(rms.T, [np.zeros(3), response_moments(portals(3), PSD).rms], rtol=1e-4)


def test_poisson_under_an_envelope_is_rices_integral_of_the_covariance_equation():
    covariance = covariance_history(Chain([1.0], [12.46**2]), GROUND, 6.0, 0.005, pulse)[40:]
    value, cross, rate = covariance[:, 0, 0], covariance[:, 0, 1], covariance[:, 1, 1]
    mean, sd = 0.04 * cross / value, np.sqrt(rate - cross**2 / value)
    speed = sd * norm.pdf(mean / sd) + mean * norm.cdf(mean / sd)
    expected = 2 * 0.005 * np.sum(speed * norm.pdf(0.04, scale=np.sqrt(value)))
    result = first_passage(PORTAL, PSD, 0.04, 6, method="poisson", envelope=pulse)
    assert result.pf == approx(expected, rel=0.01)


@pytest.mark.parametrize("method", ["poisson", "vanmarcke"])
def test_once_built_up_the_hazard_is_the_stationary_one(method):
    def gained(**start):
        pf = [first_passage(PORTAL, PSD, 0.05, t, method=method, **start).pf for t in (10, 20)]
        return pf[1] - pf[0]

    assert gained(at_rest=True) == approx(gained(), rel=0.01)


def test_formula_on_drawn_structures_is_the_mean_over_all():
    omega, options = np.array([10.0, 13.0]), {"method": "poisson", "envelope": pulse}
    each = [first_passage(ModalResponse(w, 0.05, 1), PSD, 0.04, 4, **options).pf for w in omega]
    many = ModalResponse(np.repeat(omega, [100, 900])[:, None], 0.05, [1.0])
    result = first_passage(many, PSD, 0.04, 4, **options)
    assert result.pf == approx(0.1 * each[0] + 0.9 * each[1], rel=0.04)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"envelope": 2.0}, "function of time"),
        ({"envelope": lambda t: 1 if t < 3 else 0}, "must take an array"),
        ({"envelope": np.cos}, "not negative"),
        ({"envelope": np.zeros_like}, "zero throughout"),
        ({"at_rest": True, "method": "davenport"}, "stationary"),
        ({"at_rest": "no"}, "choose from True, False"),
    ],
)
def test_bad_starts_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        first_passage(PORTAL, PSD, 0.04, 10, **options)
