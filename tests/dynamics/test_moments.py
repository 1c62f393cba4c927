import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy.integrate import quad

import ground_motion as gm
from sfem import InputError, dynamics
from sfem.dynamics import ModalResponse, response_moments
from tests.dynamics.cases import BUILDING, GROUND, PORTAL, PSD, as_array, drifts, portals, spectrum
from tests.dynamics.state_space import Chain, lyapunov_moments

CHAINS = {
    "building": BUILDING,
    "light damping": Chain(BUILDING.mass, BUILDING.stiffness, 0.005),
    "damping by mode": Chain(BUILDING.mass, BUILDING.stiffness, np.array([0.02, 0.3, 0.95])),
    "modes 0.1 % apart": Chain(np.array([1, 1e-6]), np.array([150, 150e-6]), 0.005),
    "on the soil's pole": Chain([1.0], [18.5**2], 0.43),
    "beside the soil's pole": Chain([1.0], [18.51**2], 0.43),
    "on the high-pass pole": Chain([1.0], [1.5**2], 0.6),
    "stiff": Chain([1.0, 1.0], [1e6, 1e6]),
    "soft": Chain([1.0], [0.01]),
}
GROUNDS = {
    "Clough-Penzien": GROUND,
    "Kanai-Tajimi": {"omega_g": 18.5, "zeta_g": 0.43, "G0": 0.01},
    "critical": GROUND | {"zeta_g": 1.0},
    "nearly critical": GROUND | {"zeta_g": 1 + 2e-5},
    "overdamped": GROUND | {"zeta_g": 5.0},
    "narrow": GROUND | {"zeta_g": 0.005},
    "equal filters": GROUND | {"omega_g": 1.5, "zeta_g": 0.6},
    "fourfold pole": GROUND | {"omega_g": 1.5, "zeta_g": 1.0, "zeta_f": 1.0},
}


@pytest.mark.parametrize("ground", GROUNDS.values(), ids=GROUNDS)
@pytest.mark.parametrize("chain", CHAINS.values(), ids=CHAINS)
@pytest.mark.filterwarnings("ignore:logm result")
def test_closed_form_and_quadrature_match_lyapunov(chain, ground):
    psd = spectrum(ground)
    for storey, response in enumerate(drifts(chain).values()):
        expected = lyapunov_moments(chain, ground, storey)
        assert_allclose(as_array(response_moments(response, psd)), expected, rtol=1e-6)
        assert_allclose(as_array(response_moments(response, psd.__call__)), expected, rtol=1e-6)


@given(st.integers(0, 10**6))
def test_random_chains_match_lyapunov(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 7)
    chain = Chain(
        rng.uniform(0.3, 3, n), rng.uniform(50, 3000, n), 10 ** rng.uniform(-2.3, -0.5, n)
    )
    ground = GROUND | {"omega_g": 10 ** rng.uniform(0, 2), "zeta_g": 10 ** rng.uniform(-1.5, 0.6)}
    moments = response_moments(drifts(chain)[f"storey {n}"], spectrum(ground))
    assert_allclose(as_array(moments), lyapunov_moments(chain, ground, n - 1), rtol=1e-6)


def test_portal_has_the_recomputed_moments():
    moments = response_moments(PORTAL, PSD)
    assert moments.rms == approx(9.6449e-3, rel=1e-4)
    assert moments.zero_crossing_rate == approx(1.99329, rel=1e-4)
    assert moments.shape_factor == approx(0.16639, rel=1e-4)


def test_white_noise_gives_the_textbook_moments():
    omega, zeta = 7.0, 0.03
    l0, root = np.pi / (4 * zeta * omega**3), np.sqrt(1 - zeta**2)
    l1 = l0 * omega * (1 - 2 / np.pi * np.arctan(zeta / root)) / root
    moments = response_moments(ModalResponse(omega, zeta, 1.0), lambda w: 1.0)
    assert_allclose(as_array(moments), [l0, l1, l0 * omega**2], rtol=1e-7)


def test_jagged_table_matches_adaptive_quadrature():
    rng = np.random.default_rng(1)
    psd = gm.TabulatedSpectrum(np.sort(rng.uniform(1, 60, 25)), rng.uniform(0, 1, 25))
    response = drifts(CHAINS["light damping"])["storey 3"]

    def integrand(w, order):
        gain = response.weight / (response.omega**2 - w**2 + 0.01j * response.omega * w)
        return w**order * abs(gain.sum()) ** 2 * psd(w)

    points = [*psd.omega, *response.omega]
    expected = [
        quad(integrand, 0, 61, (k,), points=points, limit=999, epsabs=0)[0] for k in range(3)
    ]
    assert_allclose(as_array(response_moments(response, psd)), expected, rtol=1e-7)
    assert dynamics.response_psd(response, psd, 9.0) == approx(integrand(9.0, 0))


def test_a_function_with_a_jump_matches_its_table():
    table = gm.TabulatedSpectrum([3.3, 12.5], [1.0, 1.0])
    boxed = response_moments(PORTAL, lambda w: (w > 3.3) & (w < 12.5))
    assert_allclose(as_array(boxed), as_array(response_moments(PORTAL, table)), rtol=1e-4)


def test_many_samples_by_interpolated_quadrature_match_the_closed_form():
    response = portals(20_000)
    closed, summed = (as_array(response_moments(response, psd)) for psd in (PSD, PSD.__call__))
    assert_allclose(summed, closed, rtol=1e-7)


def test_spectra_may_carry_the_sample_axis():
    zetas = np.linspace(0.5, 1.5, 9001)
    moments = as_array(response_moments(PORTAL, spectrum(GROUND | {"zeta_g": zetas})))
    for row in (0, 4500, 9000):
        expected = lyapunov_moments(Chain([1.0], [12.46**2]), GROUND | {"zeta_g": zetas[row]}, 0)
        assert_allclose(moments[:, row], expected, rtol=1e-7)
    tables = gm.TabulatedSpectrum([1.0, 30.0], [[1.0, 2.0], [3.0, 6.0]])
    low, high = response_moments(PORTAL, tables).l0
    assert high == approx(3 * low)


def test_independent_directions_add_their_variances():
    both = ModalResponse([9.0, 9.5], 0.05, [[1.0, 0.4], [-0.3, 0.8]], ("x", "y"))
    parts = [
        as_array(response_moments(ModalResponse(both.omega, 0.05, w), PSD)) for w in both.weight
    ]
    assert_allclose(as_array(response_moments(both, PSD)), sum(parts))


def test_a_failed_sample_keeps_its_place():
    rms = response_moments(ModalResponse([[np.nan], [12.46]], 0.05, [1.0]), PSD).rms
    assert_allclose(rms, [np.nan, 9.6449e-3], rtol=1e-4)


@pytest.mark.parametrize(
    ("psd", "message"),
    [
        (0.01, "not a function of omega"),
        (lambda w: 5 - w, "not negative"),
        (lambda w: w * np.nan, "finite"),
        (lambda w: w**2, "does not fall"),
        (gm.ResponseSpectrum(np.array([0.1, 1.0]), np.array([1.0, 1.0])), "compatible"),
        (spectrum(GROUND | {"G0": np.ones(3)}), "of the same run"),
    ],
)
def test_bad_spectra_are_refused(psd, message):
    with pytest.raises(InputError, match=message):
        response_moments(portals(5), psd)
