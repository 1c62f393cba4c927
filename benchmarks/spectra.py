"""How well fitted spectra reproduce the response spectra of real records. Needs ../shared."""

import warnings

import numpy as np

import ground_motion as gm
from benchmarks.timing import Row

PERIODS = np.geomspace(0.2, 1.5, 12)
MOTIONS = 40


def miss(ratios):
    """The median gap, in per cent, between each pair of peaks."""
    return 100 * float(np.expm1(np.median(np.abs(np.log(ratios)))))


def simulated_shortfall(fit, seed):
    """The record's peaks over the mean peaks of motions made from the fit, from rest."""
    motions = gm.synthesise(fit.psd, envelope=fit.envelope, dt=0.01, n=MOTIONS, seed=seed)
    true, simulated = (gm.response_spectrum(source, PERIODS) for source in (fit.record, motions))
    return true.acceleration / simulated.acceleration


def run():
    from tests.ground_motion.real import READABLE, channels

    records = [record for entry in READABLE for record, _ in channels(entry)]
    if not records:
        return
    note = f"median over {len(records)} channels and periods of 0.2 to 1.5 s"
    for model, at_most in (("clough-penzien", None), ("compatible", 10)):
        with warnings.catch_warnings(action="ignore", category=gm.GroundMotionWarning):
            fits = [gm.fit(record, model=model) for record in records]
        shortfalls = {
            "implied": [fit.shortfall(PERIODS) for fit in fits],
            "simulated": [simulated_shortfall(fit, seed) for seed, fit in enumerate(fits)],
        }
        for how, ratios in shortfalls.items():
            case = f"{model} fit: miss of the {how} mean peak"
            against = "each record's response spectrum"
            yield Row(case, against, (miss(ratios),), at_most=at_most, unit="%", note=note)
