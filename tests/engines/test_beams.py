"""Beams and portals against the closed forms of elementary beam theory."""

import numpy as np
import pytest
from pytest import approx

import sfem
from sfem import Frame, Section, analyse
from sfem import opensees as ops
from tests.engines.random_frames import ENGINES, random_frame

E, G, A, I, I_LATERAL, J = 3e10, 1.2e10, 0.15, 3e-3, 1e-3, 2e-3
SECTION = Section(E=E, G=G, A=A, I=I, I_lateral=I_LATERAL, J=J)
L, W, P = 6.0, 1e4, 5e4


@pytest.fixture(params=ENGINES)
def solved(request):
    return lambda frame, **options: analyse(frame, engine=request.param, **options)


def beam(left=(), right=(), *, backwards=False):
    frame = Frame(2)
    frame.node("a", 0, 0)
    frame.node("b", L, 0)
    frame.member("m", *("ba" if backwards else "ab"), SECTION)
    frame.support("a", *left)
    if right is not None:
        frame.support("b", *right)
    return frame


def simple(**options):
    return beam(("ux", "uy"), ("uy",), **options)


def test_fixed_beam_under_uniform_triangular_and_point_loads(solved):
    frame = beam()
    frame.line_load("uniform", "m", "y", -W)
    frame.line_load("triangle", "m", "y", 0, -W)
    frame.point_load("point", "m", "y", -P, at=0.25)
    cases, ends = solved(frame).cases, np.array([0, 1])
    assert cases["uniform"].force("m", "M", at=ends) == approx([-W * L**2 / 12] * 2)
    assert cases["uniform"].largest_moment("m") == approx((W * L**2 / 24, 0.5))
    assert cases["triangle"].force("m", "M", at=ends) == approx(-W * L**2 / np.array([30, 20]))
    assert cases["triangle"].reaction(["a", "b"], "uy") == approx([0.15 * W * L, 0.35 * W * L])
    assert cases["point"].force("m", "M", at=ends) == approx([-9 * P * L / 64, -3 * P * L / 64])
    assert cases["point"].largest_moment("m") == approx((9 * P * L / 128, 0.25))
    assert cases["point"].force("m", "V", at=[0.2, 0.25]) == approx([27 * P / 32, -5 * P / 32])


@pytest.mark.parametrize("backwards", [False, True])
def test_sagging_is_positive_whichever_way_a_beam_runs(solved, backwards):
    frame = simple(backwards=backwards)
    frame.line_load("w", "m", "y", 0, -W)
    case = solved(frame).cases["w"]
    assert case.largest_moment("m") == approx((W * L**2 / (9 * 3**0.5), 3**-0.5))
    assert case.force("m", "V", at=0) == approx(W * L / 6)
    assert abs(case.displacement("ab"[backwards], "rz")) == approx(7 * W * L**3 / (360 * E * I))


def test_trapezium_of_a_two_way_slab_with_a_random_ramp(solved):
    ramp, frame = np.array([0.0, 0.2, 0.5]), beam()
    frame.line_load("w", "m", "y", 0, -W, end=ramp)
    frame.line_load("w", "m", "y", -W, start=ramp, end=1 - ramp)
    frame.line_load("w", "m", "y", -W, 0, start=1 - ramp)
    case, hogging = solved(frame).cases["w"], W * L**2 / 12 * (1 - 2 * ramp**2 + ramp**3)
    assert case.force("m", "M", at=1) == approx(-hogging)
    assert case.largest_moment("m").moment == approx(W * L**2 * (3 - 4 * ramp**2) / 24 - hogging)


def test_two_continuous_spans(solved):
    frame = simple()
    frame.node("c", 2 * L, 0)
    frame.support("c", "uy")
    frame.member("n", "b", "c", SECTION)
    for name in "mn":
        frame.line_load("w", name, "y", -W)
    case = solved(frame).cases["w"]
    moment, at = case.largest_moment(["m", "n"])
    assert (moment, at) == (approx([9 * W * L**2 / 128] * 2), approx([3 / 8, 5 / 8]))
    assert case.reaction("b", "uy") == approx(1.25 * W * L)


def test_a_rafter_carries_gravity_by_bending_and_compression(solved):
    frame = Frame(2)
    frame.node("a", 0, 0)
    frame.node("b", 4, 3)
    frame.member("m", "a", "b", SECTION)
    frame.support("a", "ux", "uy")
    frame.support("b", "uy")
    frame.line_load("w", "m", "y", -W)
    case = solved(frame).cases["w"]
    assert case.force("m", "M", at=0.5) == approx(5 * W * 4 / 8)
    assert case.force("m", "N", at=[0, 0.5, 1]) == approx([-1.5 * W, 0, 1.5 * W], abs=1e-6)


def test_point_loads_at_the_very_ends_go_to_the_nodes(solved):
    frame = beam(right=None)
    frame.point_load("p", "m", "y", -7 * P, at=0)
    frame.point_load("p", "m", "y", -P, at=1)
    case = solved(frame).cases["p"]
    assert case.force("m", "V", at=[0, 1]) == approx([P, P])
    assert case.reaction("a", "uy") == approx(8 * P)
    assert case.largest_moment("m") == approx((0, 1), abs=1e-6)


def test_signs_and_stiffness_of_a_cantilever_in_3d(solved):
    """Along X with Z up, the lateral axis is along x up = -Y."""
    frame = Frame(3)
    frame.node("a", 0, 0, 0)
    frame.node("b", L, 0, 0)
    frame.member("m", "a", "b", SECTION)
    frame.support("a")
    frame.load("p", "b", fx=1.0, fy=2.0, fz=-3.0, mx=4.0)
    case = solved(frame).cases["p"]
    expected = {"N": 1, "V": 3, "M": -3 * L, "V_lateral": 2, "M_lateral": -2 * L, "T": 4}
    assert {name: case.force("m", name, at=0) for name in expected} == approx(expected)
    bending = L**3 / (3 * E)
    moved = {"ux": L / E / A, "uy": 2 * bending / I_LATERAL, "uz": -3 * bending / I}
    moved["rx"] = 4 * L / G / J
    assert {dof: case.displacement("b", dof) for dof in moved} == approx(moved, rel=1e-9, abs=0)


@pytest.mark.parametrize(("up", "inertia"), [(None, I), ((0, 1, 0), I_LATERAL)])
def test_a_column_out_of_plumb_keeps_its_section_facing_one_way(solved, up, inertia):
    frame = Frame(3)
    frame.node("a", 0, 0, 0)
    frame.node("b", np.array([0, 0.02, -0.02, 0]), np.array([0, 0, 0, 0.02]), L)
    frame.member("m", "a", "b", SECTION, up=up)
    frame.support("a")
    frame.load("p", "b", fx=P)
    case = solved(frame).cases["p"]
    assert case.displacement("b", "ux") == approx(P * L**3 / (3 * E * inertia), rel=1e-3)
    assert case.force("m", "M", at=0) == approx(0 if up else -P * L, rel=1e-3, abs=P / 10)


def test_portal_with_a_rigid_girder_is_a_shear_frame(solved):
    """Columns that do not shorten sway by 12 EI / h^3 each, and bounce by EA / h."""
    height, area = np.array([3.0, 4.0]), 1e3
    frame = sfem.portal(bays=[6, 6], height=height, column=Section(E=E, A=area, I=I), mass=5e4)
    frame.load("h", "top1", fx=P)
    frame.line_load("w", "G1", "y", -W)
    result, stiffness = solved(frame, modes=2), 36 * E * I / height**3
    assert result.modes.omega[:, 0] == approx(np.sqrt(stiffness / 5e4), rel=1e-6)
    assert result.modes.omega[:, 1] == approx(np.sqrt(3 * E * area / height / 5e4))
    assert result.modes.participation("x")[:, 0] == approx(np.sqrt(5e4))
    assert result.cases["h"].drift("1", "x", at="C3") == approx(P / stiffness, rel=1e-6)
    assert result.cases["w"].force("C2", "N", at=0.5) == approx(-W * 6 / 3)
    assert frame.storeys["1"].height == approx(height)


def test_portal_with_a_flexible_girder(solved):
    """k = 24 EI / h^3 (12 rho + 1) / (12 rho + 4), rho = Ib h / (2 Ic L), without shortening."""
    section = Section(E=E, A=1e4, I=I)
    frame = sfem.portal(bays=[8], height=4, column=section, girder=section, mass=1e4)
    omega = solved(frame, modes=1).modes.omega
    assert omega**2 * 1e4 == approx(96 / 7 * E * I / 4**3, rel=1e-6)


def test_a_rigid_arm_on_a_pin_hands_its_load_to_the_pin(solved):
    frame = Frame(2)
    for name, x, y in (("tip", 4, 0), ("middle", 1, 0), ("pin", 0, 0), ("anchor", 1, 2)):
        frame.node(name, x, y)
    frame.rigid_member("outer", "tip", "middle")
    frame.rigid_member("inner", "middle", "pin")
    frame.member("hanger", "middle", "anchor", Section(E=E, A=A, I=1e-12))
    frame.support("pin", "ux", "uy")
    frame.support("anchor")
    frame.load("p", "tip", fy=-P)
    case = solved(frame).cases["p"]
    assert case.reaction(["pin", "anchor"], "uy") == approx([-3 * P, 4 * P])


def test_factors_with_samples_on_a_frame_without(solved):
    frame = simple()
    frame.line_load("dead", "m", "y", -W)
    frame.load("sway", "b", mz=W * L**2)
    factor = np.array([-0.2, 0.0, 0.1, 2.0])
    moment, at = solved(frame).combine({"dead": 1.0, "sway": factor}).largest_moment("m")
    station = np.minimum(0.5 + factor, 1)
    assert at == approx(station)
    assert moment == approx(W * L**2 * (station * (1 - station) / 2 + factor * station))


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_largest_moment_against_a_fine_scan(seed, dimension):
    frame = random_frame(seed, dimension, samples=3)
    members = [name for name, member in frame.members.items() if member.section]
    case = analyse(frame, engine="batch").combine({"a": np.array([1.2, -0.5, 0.0]), "b": 1.6})
    moment, at = case.largest_moment(members)
    scan = case.force(members, "M", at=np.linspace(0, 1, 2001)[:, None, None])
    assert (moment >= scan.max(axis=0) - 1e-9 * np.abs(scan).max()).all()
    assert case.force(members, "M", at=at) == approx(moment)
    assert case.force(members[2], "M", at=at[:, 2]) == approx(moment[:, 2])


def test_member_loads_against_those_of_opensees_itself():
    """A skew member on a spring-like post, with OpenSees' own uniform and point loads."""
    frame, places = Frame(3), [(0.0, 0.0, 0.0), (3.0, 4.0, 2.0), (3.0, 4.0, -2.0)]
    for tag, place in enumerate(places):
        frame.node(tag, *place)
    frame.member("skew", 0, 1, SECTION)
    frame.member("post", 2, 1, SECTION)
    frame.support(0)
    frame.support(2)
    frame.line_load("w", "skew", "z", -W)
    frame.point_load("w", "skew", "x", P, at=0.3)
    case = analyse(frame, engine="batch").cases["w"]

    along, lateral = np.array([3, 4, 2]) / 29**0.5, np.array([0.8, -0.6, 0])
    local = np.array([np.cross(lateral, along), lateral, along])
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for tag, place in enumerate(places):
        ops.node(tag, *place)
    for tag, vector in ((0, lateral.tolist()), (2, [0.0, -1.0, 0.0])):
        ops.fix(tag, *[1] * 6)
        ops.geomTransf("Linear", tag + 1, *vector)
        ops.element("elasticBeamColumn", tag + 1, tag, 1, A, E, G, J, I_LATERAL, I, tag + 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.eleLoad("-ele", 1, "-type", "-beamUniform", *(-W * local[:, 2]).tolist())
    py, pz, px = (P * local[:, 0]).tolist()
    ops.eleLoad("-ele", 1, "-type", "-beamPoint", py, pz, 0.3, px)
    ops.analysis("Static", "-noWarnings")
    ops.analyze(1)
    names = ("N", "V", "V_lateral", "T", "M_lateral", "M")
    ours = np.array([[case.force("skew", name, at=at) for name in names] for at in (0, 1)])
    signs = np.outer([1, -1], [-1, 1, 1, -1, 1, -1])
    assert (signs * ours).ravel() == approx(ops.eleResponse(1, "localForce"), rel=1e-9)
