import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr, ndtri

import ground_motion as gm
from sfem import AnalysisError, InputError, ReliabilityWarning, dynamics
from sfem.dynamics import ModalResponse, Peak, first_passage, response_moments
from tests.dynamics.cases import BUILDING, PORTAL, PSD, drifts, portals

CHECK = {"height": 4.0, "limit": 0.01, "duration": 10, "target": 1.75, "seed": 1}


def test_random_structure_has_the_mean_of_the_conditional_pf_and_its_error():
    each = Peak(response_moments(portals(2000), PSD), 10).exceedance(0.04)
    result = first_passage(portals(2000), PSD, 0.04, 10, method="poisson")
    error = each.std(ddof=1) / np.sqrt(2000)
    assert (result.pf, result.cov * result.pf) == approx((each.mean(), error))
    assert np.ptp(result.interval) == approx(2 * 1.96 * error, rel=0.01)
    assert result.beta == approx(-ndtri(each.mean()))
    assert not result.warnings


@pytest.mark.parametrize("method", ["poisson", "sampling"])
def test_warns_when_a_few_structures_carry_the_mean(method):
    with pytest.warns(ReliabilityWarning, match="a few of the 5,000"):
        assert first_passage(portals(5000), PSD, 0.08, 10, method=method, seed=1).warnings


def test_beta_keeps_its_digits_where_failure_is_all_but_certain():
    moments = response_moments(PORTAL, PSD)
    result = first_passage(PORTAL, PSD, moments.rms, 30, method="poisson")
    assert result.beta == approx(ndtri(np.exp(-60 * moments.zero_crossing_rate * np.exp(-0.5))))


def test_formulas_take_the_responses_of_a_series_as_independent():
    responses = drifts(BUILDING)
    safe = [1 - Peak(response_moments(r, PSD), 10).exceedance(0.02) for r in responses.values()]
    result = first_passage(responses, PSD, 0.02, 10, method="poisson")
    assert result.pf == approx(1 - np.prod(safe))


def test_equivalent_extreme_is_the_normal_tail_of_the_mean_peak_and_says_so():
    peaks = dynamics.Peak(response_moments(portals(500), PSD), 10, method="davenport").mean
    with pytest.warns(ReliabilityWarning, match="leaves out the peak's own scatter"):
        result = first_passage(portals(500), PSD, 0.04, 10, method="equivalent_extreme")
    assert result.pf == approx(ndtr((peaks.mean() - 0.04) / peaks.std(ddof=1)), rel=1e-5)


@pytest.mark.parametrize("method", ["poisson", "sampling"])
def test_failed_samples_are_never_dropped(method):
    omega = np.where(np.arange(1000) < 10, np.nan, 12.46)[:, None]
    arguments = ModalResponse(omega, 0.05, [1.0]), PSD, 0.06, 10
    with pytest.raises(AnalysisError, match="10 of 1,000 samples"):
        first_passage(*arguments, method=method)
    with pytest.warns(ReliabilityWarning, match="count as failures"):
        counted, bounded = (
            first_passage(*arguments, method=method, on_error=choice, seed=1)
            for choice in ("failure", "bounds")
        )
    assert counted.pf == bounded.pf == approx(0.01, rel=1e-4)
    assert bounded.interval[0] < 2e-7 < 0.004 < counted.interval[0] < 0.01 < counted.interval[1]


@pytest.mark.parametrize("method", ["poisson", "vanmarcke", "sampling"])
def test_a_response_that_does_not_move_adds_nothing_and_alone_warns(method):
    still, options = ModalResponse([12.46], 0.05, [0.0]), {"method": method, "seed": 1}
    both = first_passage({"still": still, "portal": PORTAL}, PSD, 0.04, 10, **options)
    assert both.pf == approx(first_passage(PORTAL, PSD, 0.04, 10, **options).pf)
    with pytest.warns(ReliabilityWarning, match="response is zero"):
        assert first_passage(still, PSD, 0.04, 10, **options).pf == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("at_rest", [False, True])
@pytest.mark.parametrize("method", ["poisson", "vanmarcke", "sampling"])
def test_a_response_that_is_mere_rounding_is_safe(method, at_rest):
    faint = ModalResponse([12.46], 0.05, [1e-17])
    with pytest.warns(ReliabilityWarning, match="slip in units"):
        result = first_passage(faint, PSD, 0.04, 5, method=method, at_rest=at_rest, seed=1)
    assert result.pf == 0
    assert result.beta > 1000


def test_poisson_warns_of_a_duration_too_short_for_it():
    with pytest.warns(ReliabilityWarning, match="hardly a cycle"):
        first_passage(PORTAL, PSD, 0.04, 0.01, method="poisson")


def test_checks_have_a_row_for_each_case_and_sampling_decides():
    options = CHECK | {"limit": [0.01, 0.015], "duration": [10, 20], "cov": 0.02}
    options["details"] = {"storey": "1"}
    checks = dynamics.drift_checks("drift", PORTAL, PSD, barriers=(2, 1), **options)
    assert len(checks.where(structure="nominal", storey="1")) == 2 * 2 * 4
    assert {check.method for check in checks.where(headline=True)} == {"sampling"}
    assert checks.governing.name == "drift, 1 % in 20 s"
    assert checks.governing.pf == approx(9.37e-3, rel=0.07)
    [published] = checks.where(limit=0.015, duration=10, barriers=1)
    assert published.pf == approx(7.870e-8, rel=1e-3)


def test_an_option_that_does_not_exist_is_not_taken_for_a_label():
    with pytest.raises(TypeError, match="damping"):
        dynamics.drift_checks("drift", PORTAL, PSD, damping=0.02, **CHECK)


def test_a_fit_brings_its_shortfall_with_it():
    """El Centro drives the portal to 58.1 mm, about twice the default fit's mean peak."""
    fit = gm.fit(gm.el_centro())
    with pytest.warns(ReliabilityWarning, match=r"unsafe side at a period of 0\.504 s"):
        result = first_passage(PORTAL, fit, 0.04, 10, method="poisson", barriers=1)
    assert result.pf == approx(0.02742, rel=1e-3)


def test_slips_in_units_are_caught():
    with pytest.raises(InputError, match="period is 504 s"):  # a modulus in MPa
        first_passage(ModalResponse(12.46e-3, 0.05, 1.0), PSD, 0.04, 10)
    with pytest.warns(ReliabilityWarning, match="slip in units"):  # a barrier in mm
        first_passage(PORTAL, PSD, 40, 10, method="poisson")


def test_shared_histories_serve_durations_far_apart():
    """From an instant, which fails only by starting outside, to near certainty."""
    options = CHECK | {"limit": 0.0075, "duration": [0.001, 10, 200], "methods": "sampling"}
    instant, usual, long = dynamics.drift_checks("drift", PORTAL, PSD, **options)
    assert instant.pf == approx(2 * ndtr(-30 / 9.6449), rel=0.15)
    assert usual.pf == approx(0.1438, rel=0.15)
    # The published 10 s and 20 s values give the decay of the survival.
    assert 1 - long.pf == approx((1 - 0.1438) * ((1 - 0.2617) / (1 - 0.1438)) ** 19, abs=0.025)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"limit": 1}, "1 % is 0.01"),
        ({"duration": []}, "duration must be a number"),
        ({"height": {"storey 1": 3.0}}, "no height for the response 'storey 2'"),
        ({"height": [3.0, 3.0, 3.0]}, "a dict"),
        ({"methods": ["samplng"]}, "did you mean 'sampling'"),
        ({"methods": ["equivalent_extreme"]}, "sample axis"),
        ({"barriers": 0}, "choose from 1, 2"),
        ({"cov": 5}, "0.05 for 5 %"),
        ({"n": 10.5}, "whole number"),
        ({"on_error": "drop"}, "choose from raise, failure"),
        ({"responses": [PORTAL]}, "dict, by name"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        dynamics.drift_checks(
            "drift", **{"responses": drifts(BUILDING), "psd": PSD} | CHECK | change
        )
