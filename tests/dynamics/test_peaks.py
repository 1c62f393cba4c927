import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy.special import ndtr

from sfem import InputError
from sfem.dynamics import ModalResponse, Peak, response_moments
from tests.dynamics.cases import PORTAL, PSD

MOMENTS = response_moments(PORTAL, PSD)
DURATIONS = np.array([10.0, 15.0, 20.0])
METHODS = ("poisson", "vanmarcke", "davenport")


@pytest.mark.parametrize(
    ("barrier", "method", "barriers", "recomputed"),
    [
        (0.04, "poisson", 1, [3.6631e-3, 5.4896e-3, 7.3128e-3]),
        (0.06, "poisson", 1, [7.870e-8, 1.1806e-7, 1.5741e-7]),
        (0.04, "poisson", 2, [7.3128e-3, 1.0949e-2, 1.4572e-2]),
        (0.04, "vanmarcke", 2, [3.5069e-3, 5.1642e-3, 6.8187e-3]),
    ],
)
def test_portal_has_the_recomputed_pf(barrier, method, barriers, recomputed):
    pf = Peak(MOMENTS, DURATIONS, method=method, barriers=barriers).exceedance(barrier)
    assert_allclose(pf, recomputed, rtol=1e-3)


def test_vanmarcke_with_one_barrier_follows_his_one_sided_formula():
    r, e = 3.0, np.exp(-4.5)
    first = 1 - np.exp(-np.sqrt(2 * np.pi) * MOMENTS.shape_factor**1.2 * r)
    expected = 1 - (1 - e) * np.exp(-MOMENTS.zero_crossing_rate * 10 * e * first / (1 - e))
    pf = Peak(MOMENTS, 10, method="vanmarcke", barriers=1).exceedance(r * MOMENTS.rms)
    assert pf == approx(expected, rel=1e-12)


def test_tails_keep_their_digits():
    crossings = 20 * MOMENTS.zero_crossing_rate
    assert Peak(MOMENTS, 10).exceedance(30 * MOMENTS.rms) / np.exp(-450) == approx(crossings)
    assert Peak(MOMENTS, 100).cdf(1e-9) / np.exp(-10 * crossings) == approx(1)


def test_davenport_has_his_mean_and_sd():
    a = np.sqrt(2 * np.log(2 * MOMENTS.zero_crossing_rate * DURATIONS))
    peak = Peak(MOMENTS, DURATIONS, method="davenport")
    assert_allclose(peak.mean / MOMENTS.rms, a + np.euler_gamma / a, rtol=1e-6)
    assert_allclose(peak.sd / MOMENTS.rms, np.pi / np.sqrt(6) / a, rtol=1e-6)


@given(st.floats(-4, 30), st.sampled_from(METHODS))
def test_from_standard_inverts_the_law_in_both_tails(u, method):
    peak = Peak(MOMENTS, 10, method=method)
    level = peak.from_standard(u)
    assert peak.cdf(level) / ndtr(u) == approx(1, rel=1e-8)
    assert Peak(MOMENTS, 10, method=method).exceedance(level) / ndtr(-u) == approx(1, rel=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_pdf_integrates_to_the_cdf_and_the_mean(method):
    peak, levels = Peak(MOMENTS, 10, method=method), np.linspace(0, 0.1, 4001)
    assert np.trapezoid(peak.pdf(levels[:1201]), levels[:1201]) == approx(peak.cdf(0.03), rel=1e-5)
    assert np.trapezoid(levels * peak.pdf(levels), levels) == approx(peak.mean, rel=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
def test_a_still_response_never_fails_and_a_failed_one_is_not_safe(method):
    moments = response_moments(ModalResponse([12.0], 0.05, [[0.0], [np.nan]]), PSD)
    assert_allclose(Peak(moments, 10, method=method).exceedance(0.01), [0, np.nan])
    assert_allclose(Peak(moments, 10, method=method).mean, [0, np.nan])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"barrier": -0.04}, "barrier must be positive"),
        ({"barrier": "4 cm"}, "barrier must be a number"),
        ({"duration": np.nan}, "duration must be positive"),
        ({"method": "poison"}, "did you mean 'poisson'"),
        ({"barriers": 3}, "choose from 1, 2"),
        ({"moments": PORTAL}, "response_moments"),
        ({"method": "davenport", "duration": 0.1}, "more than one zero crossing"),
    ],
)
def test_bad_input_is_refused(change, message):
    arguments = {"moments": MOMENTS, "duration": 10} | change
    barrier = arguments.pop("barrier", 0.04)
    with pytest.raises(InputError, match=message):
        Peak(**arguments).exceedance(barrier)
