"""A shear building in physical coordinates behind its ground filters. It uses nothing of sfem."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg


@dataclass
class Chain:
    """Masses on springs, one above the other, with classical damping."""

    mass: np.ndarray
    stiffness: np.ndarray
    damping: object = 0.05

    def __post_init__(self):
        self.size = len(self.mass)
        self.drifts = np.eye(self.size) - np.eye(self.size, k=-1)
        self.M = np.diag(np.asarray(self.mass, float))
        self.K = self.drifts.T @ np.diag(self.stiffness) @ self.drifts
        squares, self.shapes = linalg.eigh(self.K, self.M)
        self.omega = np.sqrt(squares)
        spread = self.M @ self.shapes
        self.C = spread @ np.diag(2 * np.asarray(self.damping) * self.omega) @ spread.T

    def participation(self, direction):
        return self.shapes.T @ self.M @ np.ones(self.size)

    def mass_ratio(self, direction):
        return self.participation(direction) ** 2 / self.M.sum()

    def drift(self, storey):
        return self.drifts[storey] @ self.shapes


def ground_filter(omega_g, zeta_g, G0, omega_f=None, zeta_f=None):
    """State matrix, white-noise intensity matrix, and the row that gives the acceleration."""
    A = np.array([[0, 1], [-(omega_g**2), -2 * zeta_g * omega_g]])
    row = np.array([omega_g**2, 2 * zeta_g * omega_g])
    if omega_f:
        row = np.r_[row, -(omega_f**2), -2 * zeta_f * omega_f]
        A = np.vstack([np.pad(A, ((0, 0), (0, 2))), [0, 0, 0, 1], row])
    Q = np.zeros(A.shape)
    Q[1, 1] = np.pi * G0
    return A, Q, row


def equations(chain, ground, strength=1.0):
    """For the state (displacements, velocities, filter)."""
    F, Q, row = ground_filter(**ground)
    n, inverse = chain.size, np.linalg.inv(chain.M)
    structure = np.block([[np.zeros((n, n)), np.eye(n)], [-inverse @ chain.K, -inverse @ chain.C]])
    A = linalg.block_diag(structure, F)
    A[n : 2 * n, 2 * n :] = -strength * row
    return A, linalg.block_diag(np.zeros((2 * n, 2 * n)), Q)


def lyapunov_moments(chain, ground, storey):
    """l0 and l2 from the stationary covariance; l1 from the Hilbert transform of its decay."""
    A, Q = equations(chain, ground)
    P = linalg.solve_continuous_lyapunov(A, -Q)
    c = np.pad(chain.drifts[storey], (0, len(A) - chain.size))
    l1 = 2 / np.pi * c @ A @ linalg.logm(-A) @ P @ c
    return c @ P @ c, l1.real, c @ A @ P @ A.T @ c


def _step(chain, ground, strength, dt):
    """The exact transition over `dt` and its noise's covariance (Van Loan 1978)."""
    A, Q = equations(chain, ground, strength)
    n = len(A)
    E = linalg.expm(np.block([[-A, Q], [np.zeros((n, n)), A.T]]) * dt)
    return E[n:, n:].T, E[n:, n:].T @ E[:n, n:]


def _march(chain, ground, duration, dt, envelope):
    """The starting covariance and each step. With an envelope the structure starts at rest."""
    A, Q = equations(chain, ground, 0.0 if envelope else 1.0)
    middles = np.arange(dt / 2, duration, dt)
    strengths = envelope(middles) if envelope else np.ones(len(middles))
    steps = {value: _step(chain, ground, value, dt) for value in set(strengths)}
    return linalg.solve_continuous_lyapunov(A, -Q), [steps[value] for value in strengths]


def covariance_history(chain, ground, duration, dt, envelope):
    """The state's covariance at dt, 2 dt, ..."""
    P, steps = _march(chain, ground, duration, dt, envelope)
    return np.array([P := Phi @ P @ Phi.T + W for Phi, W in steps])


def simulated_extremes(chain, ground, duration, n, *, dt=0.01, envelope=None, seed=0):
    """The largest and the least drift of each storey in plain histories: (2, storeys, n).

    Between the steps the drift is followed along its parabola, from its rate and the rate's change.
    """
    generator = np.random.default_rng(seed)

    def draw(covariance):
        values, vectors = np.linalg.eigh(covariance)
        kept = values > 1e-9 * values[-1]
        return vectors[:, kept] * np.sqrt(values[kept]) @ generator.standard_normal((kept.sum(), n))

    def drifts(state):
        return chain.drifts @ state[: 2 * chain.size].reshape(2, chain.size, n)

    P, steps = _march(chain, ground, duration, dt, envelope)
    state = draw(P)
    value, rate = drifts(state)
    high, low = value.copy(), value.copy()
    for Phi, W in steps:
        state = Phi @ state + draw(W)
        after, new_rate = drifts(state)
        turned = np.nonzero(rate * new_rate < 0)
        value[turned] += dt / 2 * rate[turned] ** 2 / (rate[turned] - new_rate[turned])
        high, low = np.maximum(high, value), np.minimum(low, value)
        value, rate = after, new_rate
    return np.array([np.maximum(high, value), np.minimum(low, value)])
