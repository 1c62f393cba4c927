"""Measures and processing, on signals whose answers are known in closed form."""

import numpy as np
import pytest

import ground_motion as gm

TIME = 0.01 * np.arange(4001)


def wave(hertz, amplitude=1.0):
    return amplitude * np.sin(2 * np.pi * hertz * TIME)


def test_measures_of_a_sine_wave():
    record = gm.Record(wave(2, 3), 0.01)
    assert gm.arias_intensity(record) == pytest.approx(np.pi / (2 * 9.80665) * 4.5 * 40)
    assert gm.significant_duration(record) == pytest.approx(36, rel=1e-4)
    assert gm.significant_duration(record, end=0.75) == pytest.approx(28, rel=1e-4)
    omega, amplitude = gm.fourier_spectrum(record)
    assert omega[amplitude.argmax()] == pytest.approx(4 * np.pi, rel=1e-3)
    assert amplitude.max() == pytest.approx(3 * 40 / 2, rel=1e-3)
    moments = gm.welch_spectrum(record).moments(50)
    assert (moments.l0, moments.central_frequency) == pytest.approx((4.5, 4 * np.pi), rel=2e-3)


def test_quiet_ends_and_an_offset_leave_the_duration_alone():
    padded = gm.Record(0.7 + np.pad(wave(2), 900), 0.01)
    assert gm.significant_duration(padded) == pytest.approx(36, rel=1e-3)


def test_baseline_correction_removes_a_drift_and_keeps_the_shaking():
    shaking = np.cos(4 * np.pi * TIME)
    corrected = gm.correct_baseline(gm.Record(shaking + 0.3 - 0.02 * TIME, 0.01, "drifting"))
    assert corrected.acceleration == pytest.approx(shaking, abs=2e-4)
    assert corrected.name == "drifting"


@pytest.mark.parametrize(
    ("corners", "hertz", "gain"),
    [
        ({"f_min": 1}, 1, 0.5),
        ({"f_min": 1}, 0.5, 1 / 257),
        ({"f_max": 5}, 10, 1 / 257),
        ({"f_max": 5, "order": 2}, 10, 1 / 17),
        ({"f_min": 0.2, "f_max": 20}, 2, 1),
    ],
)
def test_filters_have_butterworths_squared_gain_and_no_lag(corners, hertz, gain):
    filtered = gm.band_pass(gm.Record(wave(hertz), 0.01), **corners).acceleration
    assert filtered[1500:2500] == pytest.approx(wave(hertz, gain)[1500:2500], abs=1e-4)


def test_the_end_of_a_record_does_not_leak_into_its_start():
    late = gm.Record(np.where(TIME >= 39, wave(1), 0), 0.01)
    assert np.abs(gm.band_pass(late, f_min=0.5).acceleration[:500]).max() < 1e-6


def test_scaling():
    record = gm.el_centro()
    assert gm.scale(record, factor=2).acceleration == pytest.approx(2 * record.acceleration)
    assert gm.scale(record, pga=4).pga == pytest.approx(4)
    # Chopra's peak force for this oscillator is 0.919 times its weight.
    scaled = gm.scale(record, spectral_acceleration=9.80665, period=0.5)
    assert scaled.pga == pytest.approx(record.pga / 0.919, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: gm.scale(r), "give one of"),
        (lambda r: gm.scale(r, factor=2, pga=1), "give one of"),
        (lambda r: gm.scale(r, spectral_acceleration=2), "with its period"),
        (lambda r: gm.scale(gm.Record([0, 0], 1), pga=1), "all zeros"),
        (lambda r: gm.band_pass(r), "give f_min"),
        (lambda r: gm.band_pass(r, f_max=30), "Nyquist frequency, 25 Hz"),
        (lambda r: gm.band_pass(r, f_min=5, f_max=2), "must rise"),
        (lambda r: gm.correct_baseline(r, order=1.5), "whole number"),
        (lambda r: gm.correct_baseline(r, order=40), "fit the shaking itself"),
        (lambda r: gm.significant_duration(r, start=5, end=95), "from 0 to 1"),
        (lambda r: gm.arias_intensity(r.acceleration), "expected a Record"),
    ],
)
def test_bad_requests_are_refused(call, message):
    with pytest.raises(gm.RecordError, match=message):
        call(gm.el_centro())
