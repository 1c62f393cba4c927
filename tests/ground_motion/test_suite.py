"""Suites, against the statistics of their own fits worked out directly."""

import numpy as np
import pytest

import ground_motion as gm
import sfem
from sfem.probability.joint import JointModel


@pytest.fixture(scope="module")
def records():
    """Stiffer sites shake harder here, so that the parameters are correlated."""
    return [
        gm.synthesise(
            gm.CloughPenzien(omega_g=10 + i, zeta_g=0.3 + 0.1 * (i % 3), G0=0.002 * 1.2**i),
            duration=15 + 4 * (i % 4),
            dt=0.02,
            n=1,
            seed=i,
        )[0]
        for i in range(12)
    ]


@pytest.mark.filterwarnings("error")
def test_the_scatter_makes_random_variables_with_the_suites_logarithmic_statistics(records):
    suite = gm.fit_suite(records)
    variables = {name: sfem.Lognormal(**scatter) for name, scatter in suite.scatter.items()}
    assert list(variables) == ["omega_g", "zeta_g", "G0", "duration"]
    joint = JointModel(variables, suite.correlation)
    logs = np.log(suite.table[list(variables)])
    assert joint.cholesky @ joint.cholesky.T == pytest.approx(logs.corr().to_numpy(), abs=1e-6)
    for name, variable in variables.items():
        expected = logs[name].mean() + logs[name].std() * np.array([0, 1])
        assert np.log(variable.from_standard(np.array([0.0, 1.0]))) == pytest.approx(expected)


def test_the_ensemble_has_the_mean_moments_of_its_records(records):
    suite = gm.fit_suite(records, model="kanai-tajimi", f_max=20)
    each, together = [fit.psd.moments(20) for fit in suite.fits], suite.ensemble.psd.moments(20)
    for name in ("l0", "l1", "l2"):
        assert getattr(together, name) == pytest.approx(np.mean([getattr(m, name) for m in each]))
    assert suite.ensemble.duration == pytest.approx(suite.table["duration"].mean())


def test_few_records_warn_but_can_still_be_sampled(records):
    with pytest.warns(gm.GroundMotionWarning, match="only 2 records|too few"):
        suite = gm.fit_suite(records[:2])
    variables = {name: sfem.Lognormal(**scatter) for name, scatter in suite.scatter.items()}
    assert len(suite.warnings) == 2
    assert JointModel(variables, suite.correlation).dimension == 4


@pytest.mark.filterwarnings("ignore::ground_motion.GroundMotionWarning")
def test_mixed_strengths_and_bands_are_reported(records):
    weak = gm.Record(1e-3 * records[0].acceleration, 0.04)
    warnings = " ".join(gm.fit_suite([*records, weak]).warnings)
    assert "scale them to one level" in warnings
    assert "set f_max to 12.5 Hz" in warnings


@pytest.mark.filterwarnings("ignore::ground_motion.GroundMotionWarning")
def test_only_what_varies_has_a_scatter():
    record = gm.el_centro()
    suite = gm.fit_suite([record, gm.scale(record, factor=2)])
    assert (list(suite.scatter), suite.correlation) == (["G0"], {})
    with pytest.raises(gm.RecordError, match="two or more"):
        gm.fit_suite([record])
