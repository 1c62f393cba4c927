"""Published verification frames (Bathe and Wilson 1972; SAP2000 examples 1-021 and 1-024)."""

import numpy as np
import pytest
from pytest import approx

from sfem import Frame, Section, analyse

pytestmark = pytest.mark.parametrize("engine", ["opensees", "batch"])


def bathe_wilson():
    """Ten bays of 20 ft and nine storeys of 10 ft, in kip, ft and s."""
    frame, section = Frame(2), Section(E=432000, A=3, I=1)
    for level, line in np.ndindex(10, 11):
        node = 100 * level + line
        frame.node(node, 20 * line, 10 * level)
        if level == 0:
            frame.support(node)
            continue
        for other in [node - 100, node - 1][: 2 if line else 1]:
            frame.member(f"{other}-{node}", other, node, section)
            frame.member_mass(f"{other}-{node}", 3)
    return frame


def eccentric_3d():
    """Two storeys of 2 x 2 bays, with the floors' mass off centre, in kip, ft and s."""
    frame = Frame(3)
    column = Section(E=350000, G=145833, A=4, I=1.25, I_lateral=1.25, J=0)
    beam = Section(E=500000, G=208333, A=5, I=2.61, I_lateral=1.67, J=0)
    for level, j, i in np.ndindex(3, 3, 3):
        node = 100 * level + 10 * j + i
        frame.node(node, 35 * i, 25 * j, 13 * level)
        if level == 0:
            frame.support(node)
            continue
        frame.member(f"C{node}", node - 100, node, column)
        if i:
            frame.member(f"X{node}", node - 1, node, beam)
        if j:
            frame.member(f"Y{node}", node - 10, node, beam)
    for level in (1, 2):
        frame.node(f"floor{level}", 38, 27, 13 * level)
        frame.mass(f"floor{level}", ux=6.2112, uy=6.2112)
        frame.rigid_floor(f"floor{level}", [100 * level + 10 * j + i for j, i in np.ndindex(3, 3)])
    return frame


def test_bathe_wilson_eigenvalues(engine):
    squares = analyse(bathe_wilson(), modes=3, engine=engine).modes.omega ** 2
    assert (np.abs(squares - [0.589541, 5.52696, 16.5879]) <= [1e-6, 1e-5, 1e-4]).all()


def test_eccentric_floors(engine):
    modes = analyse(eccentric_3d(), modes="all", engine=engine).modes
    assert modes.period == approx([0.227062, 0.215633, 0.073345, 0.072005], abs=1e-6)
    assert 100 * modes.mass_ratio("x") == approx([90.258, 0.190, 9.388, 0.164], abs=1e-3)
    assert 100 * modes.mass_ratio("y") == approx([0.192, 91.046, 0.151, 8.612], abs=1e-3)
    peaks = modes.participation("x") * modes.displacement("floor2", "ux") * 0.4 * 32.2
    assert np.linalg.norm(peaks / modes.omega**2) == approx(0.02012, abs=1e-5)
