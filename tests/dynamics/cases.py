"""Structures and spectra that several test files share."""

import numpy as np

import ground_motion as gm
from sfem import dynamics
from tests.dynamics.state_space import Chain

# Noori & Abbas (2022): their spectrum, and their portal as a shear frame.
GROUND = {"omega_g": 18.5, "zeta_g": 0.43, "G0": 0.00564, "omega_f": 1.5, "zeta_f": 0.6}
PSD = gm.CloughPenzien(**GROUND)
PORTAL = dynamics.ModalResponse([12.46], 0.05, [1.0])

BUILDING = Chain(np.array([1.0, 1.0, 0.6]), np.array([520.0, 400.0, 170.0]))


def spectrum(ground):
    return (gm.CloughPenzien if "omega_f" in ground else gm.KanaiTajimi)(**ground)


def drifts(chain):
    return {
        f"storey {i + 1}": dynamics.modal_response(chain, chain.drift(i), damping=chain.damping)
        for i in range(chain.size)
    }


def portals(n, seed=0, scatter=0.11):
    """Oscillators with lognormal frequencies."""
    omega = 12.4 * np.exp(scatter * np.random.default_rng(seed).standard_normal((n, 1)))
    return dynamics.ModalResponse(omega, 0.05, [1.0])


def as_array(moments):
    return np.array([moments.l0, moments.l1, moments.l2])


def pulse(time):
    return time / 1.5 * np.exp(1 - time / 1.5)
