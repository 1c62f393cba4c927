"""The modes of a model that a user has built with OpenSeesPy's own commands."""

import io
from contextlib import redirect_stderr, suppress
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from sfem.arrays import Array
from sfem.engines.inertia import WIDEST_RANGE
from sfem.engines.loading import silenced_opensees
from sfem.engines.stability import LEAST_EIGENVALUE
from sfem.errors import AnalysisError, InputError
from sfem.frames.names import DIRECTIONS, DOFS, Names, for_each, look_up

DENSE_MODES = 40  # up to this many equations the dense eigensolver is quick
DENSE_STIFFNESS = 800  # and up to this many the stiffness can be read out to look for a mechanism
LONGEST_PERIOD = 1e3  # s
MECHANISM = "the model is a mechanism, or unstable"
CURE = "Look for a missing support or element, or a stiffness that is not positive"


@dataclass(frozen=True, eq=False, repr=False)
class OwnModes:
    """Mass-normalised modes from the lowest up. Modes are the last axis of everything."""

    omega: Array
    _shapes: Array  # (nodes, dofs, modes)
    _nodes: dict[int, int]
    _dofs: dict[str | int, int]
    _participation: dict[str, Array]
    _mass: dict[str, float]

    def __repr__(self) -> str:
        return f"OwnModes(periods {', '.join(f'{period:.4g}' for period in self.period)})"

    @property
    def period(self) -> Array:
        """[s]."""
        return 2 * np.pi / self.omega

    def participation(self, direction: str) -> Array:
        """The factors phi' M r for a ground motion along `direction`."""
        return look_up(self._participation, direction, "direction with mass").copy()

    def mass_ratio(self, direction: str) -> Array:
        """Each mode's effective mass, as a share of the mass that is free to move that way."""
        return self.participation(direction) ** 2 / self._mass[direction]

    def displacement(self, node: Names, dof: str | int) -> Array:
        """At a node's tag, or a list of tags. `dof` is "ux" and the like, or OpenSees' number."""
        rows = for_each(node, lambda tag: look_up(self._nodes, tag, "node"))
        return self._shapes[rows, look_up(self._dofs, dof, "degree of freedom")].copy()


def read_modes(modes: int) -> OwnModes:
    """The lowest `modes` modes of the model now in OpenSees, at its present tangent stiffness.

    Participation comes from the model's own inertia forces, so it counts the mass of elements and
    of constrained nodes. The model is left as it was, but with no analysis: declare yours after.
    """
    if not isinstance(modes, Integral) or isinstance(modes, bool) or modes < 1:
        raise InputError(f"modes is a whole number, one or more, not {modes!r}")
    with silenced_opensees() as ops:
        model = _Model(ops)
        try:
            squares = _eigenvalues(model, int(modes))
            shapes = [model.read(ops.nodeEigenvector, k + 1) for k in range(modes)]
        finally:
            ops.wipeAnalysis()
        normal = _orthonormal(np.array(shapes), model.inertia(shapes), squares)
    dimension, width = model.dimension, normal.shape[2]
    names = {name: k for name, k in DOFS[max(dimension, 2)].items() if k < width}
    return OwnModes(
        np.sqrt(squares),
        np.moveaxis(normal, 0, -1),
        {tag: row for row, tag in enumerate(model.tags)},
        {**names, **{k + 1: k for k in range(width)}},
        {direction: np.tensordot(normal, forces) for direction, forces in model.shaking.items()},
        model.free_mass,
    )


class _Model:
    """The nodes of the model in OpenSees, and its mass as seen from them."""

    def __init__(self, ops: Any) -> None:
        self.ops, self.tags = ops, ops.getNodeTags()
        if not self.tags or not ops.getEleTags():
            raise InputError("OpenSees holds no model with nodes and elements: build one first")
        _refuse_chains(ops)
        self.widths = [len(ops.nodeDisp(tag)) for tag in self.tags]
        self.dimension = len(ops.nodeCoord(self.tags[0]))
        fixed = np.zeros((len(self.tags), max(self.widths)), dtype=bool)
        for tag in ops.getFixedNodes():
            fixed[self.tags.index(tag), np.array(ops.getFixedDOFs(tag)) - 1] = True
        self.shaking: dict[str, Array] = {}
        self.free_mass: dict[str, float] = {}
        for direction, axis in list(DIRECTIONS[3].items())[: min(self.dimension, *self.widths)]:
            unit = np.zeros(fixed.shape)
            unit[:, axis] = 1
            whole, held = self.inertia([unit, unit * fixed])
            mass = float(np.sum(unit * whole - unit * fixed * held))
            if not np.isfinite(whole).all() or mass < 0:
                raise InputError("the model has a mass that is negative, or a value that is NaN")
            if mass > 1e-9 * np.sum(unit * whole):
                self.shaking[direction], self.free_mass[direction] = whole, mass
        if not self.shaking:
            raise InputError("the model has no mass that can move: give some with ops.mass")

    def read(self, command: Any, *arguments: int) -> Array:
        """(nodes, dofs) from a nodal command."""
        table = np.zeros((len(self.tags), max(self.widths)))
        for row, tag, width in zip(table, self.tags, self.widths, strict=True):
            row[:width] = command(tag, *arguments)
        return table

    def inertia(self, accelerations: list[Array]) -> Array:
        """M a for each (nodes, dofs) field: the change that it makes to the dynamic reactions."""
        present = self.read(self.ops.nodeAccel)
        state, forces = present, []
        for field in [*(present + each for each in accelerations), present]:
            for row, dof in np.argwhere(field != state).tolist():
                self.ops.setNodeAccel(self.tags[row], dof + 1, float(field[row, dof]), "-commit")
            state = field
            self.ops.reactions("-dynamic")
            forces.append(self.read(self.ops.nodeReaction))
        self.ops.reactions()
        return np.array(forces[:-1]) - forces[-1]


def _refuse_chains(ops: Any) -> None:
    for tag in set(ops.getConstrainedNodes()) & set(ops.getRetainedNodes()):
        if set(ops.getConstrainedDOFs(tag)) & set(ops.getRetainedDOFs(tag)):
            raise InputError(
                f"node {tag} follows one constraint and leads another, which OpenSees can solve "
                "wrongly: tie its followers directly to its own retained node"
            )


def _eigenvalues(model: _Model, count: int) -> Array:
    ops = model.ops
    size = _declare(ops, "BandGeneral")
    if not size:
        raise InputError("the model has no free degree of freedom")
    if size <= DENSE_STIFFNESS:
        _declare(ops, "FullGeneral")
        _refuse_mechanism(model, np.reshape(ops.printA("-ret"), (size, size)))
    squares = _arpack(ops, count) if size > max(DENSE_MODES, 2 * count + 4) else None
    if squares is None:
        _declare(ops, "BandGeneral")
        squares = np.array(ops.eigen("-fullGenLapack", min(count, size)))
    if not squares[0] > (2 * np.pi / LONGEST_PERIOD) ** 2:
        raise AnalysisError(f"{MECHANISM}: its lowest eigenvalue is {squares[0]:.3g}. {CURE}")
    found = int(np.sum(squares <= squares[0] * WIDEST_RANGE**2))
    if found < count:
        raise InputError(f"the model's mass gives {found} modes, not {count}: ask for that many")
    return squares[:count]


def _arpack(ops: Any, count: int) -> Array | None:
    """None if too few equations have mass. Spare modes keep it from losing one of a close pair."""
    for asked in (count + 2, max(count, 2)):
        _declare(ops, "BandSPD")
        squares = None
        with redirect_stderr(io.StringIO()) as said, suppress(ops.OpenSeesError):
            squares = np.array(ops.eigen(asked))
        if "factorization failed" in said.getvalue():  # it carries on, and returns numbers
            raise AnalysisError(f"{MECHANISM}: its stiffness is not positive definite. {CURE}")
        if squares is not None and not said.getvalue():
            return squares
    return None


def _declare(ops: Any, system: str) -> int:
    """An analysis that honours every constraint, whatever the user had declared; and its size."""
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system(system)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    ops.initialize()
    return int(ops.systemSize())


def _refuse_mechanism(model: _Model, stiffness: Array) -> None:
    if not np.isfinite(stiffness).all():
        raise InputError("the model has a stiffness that is not finite: look for a NaN")
    scale = np.sqrt(np.abs(stiffness.diagonal()))
    scale[scale == 0] = 1
    scaled = (stiffness + stiffness.T) / 2 / scale / scale[:, None]
    try:
        np.linalg.cholesky(scaled - LEAST_EIGENVALUE * np.eye(len(scale)))
    except np.linalg.LinAlgError:
        equation = int(np.abs(np.linalg.eigh(scaled)[1][:, 0]).argmax())
        tag = next((tag for tag in model.tags if equation in model.ops.nodeDOFs(tag)), None)
        raise AnalysisError(
            f"{MECHANISM}: node {tag} can move with no resistance. {CURE}"
        ) from None


def _orthonormal(shapes: Array, inertia: Array, squares: Array) -> Array:
    """The dense solver scales modes wrongly if mass is coupled, and its repeated ones overlap."""
    gram = np.tensordot(shapes, inertia, axes=([1, 2], [1, 2]))
    size = np.sqrt(np.abs(gram.diagonal())) + np.finfo(float).tiny ** 0.25
    cosines, distinct = gram / size / size[:, None], np.abs(squares / squares[:, None] - 1) > 1e-3
    if (np.abs(cosines[distinct]) > 1e-4).any() or np.linalg.eigvalsh(cosines)[0] < 1e-10:
        raise AnalysisError(
            "the modes that OpenSees found do not agree with the model's inertia forces, so their "
            "participation is unknown: ask for fewer modes, or move elements' mass to the nodes"
        )
    return np.tensordot(np.linalg.inv(np.linalg.cholesky(gram)), shapes, axes=1)
