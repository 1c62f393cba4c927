"""Builds one sample of a frame in OpenSeesPy. The tag of a node or member is its index plus one."""

from typing import Any

from sfem.arrays import Array
from sfem.frames.layout import Layout
from sfem.frames.numbers import of_sample


def build_nodes(ops: Any, layout: Layout, sample: int) -> None:
    """Start a new model with the nodes, masses, supports and constraints, but no members."""
    restraints = layout.restraints
    ops.wipe()
    ops.model("basic", "-ndm", layout.dimension, "-ndf", restraints.leader.shape[1])
    for tag, place in enumerate(of_sample(layout.coordinates, sample).T.tolist(), 1):
        ops.node(tag, *place)
    for tag, masses in _tagged_rows(of_sample(layout.mass, sample)):
        ops.mass(tag, *masses)
    for tag, flags in _tagged_rows(restraints.held.astype(int)):
        ops.fix(tag, *flags)
    for leader, follower in restraints.links:
        ops.rigidLink("beam", leader + 1, follower + 1)
    for centre, followers in restraints.floors:
        if layout.dimension == 3:
            ops.rigidDiaphragm(3, centre + 1, *(node + 1 for node in followers))
        else:
            for node in followers:
                ops.equalDOF(centre + 1, node + 1, 1)


def add_transformations(
    ops: Any, layout: Layout, sample: int, kind: str = "Linear", first_tag: int = 1
) -> list[int]:
    """Define the members' transformations, and give the tag of each member's.

    In 3D the local y and z of OpenSees are our up and lateral axes. In 2D its y lies anticlockwise
    from x, which is our up or the opposite.
    """
    count = len(layout.sections)
    lateral = of_sample(layout.axes, sample)[2:, :, :count].reshape(-1, count).T.tolist()
    vectors = list(map(tuple, lateral))
    tags = {vector: tag for tag, vector in enumerate(dict.fromkeys(vectors), first_tag)}
    for vector, tag in tags.items():
        ops.geomTransf(kind, tag, *vector)
    return [tags[vector] for vector in vectors]


def elastic_arguments(layout: Layout, sample: int) -> list[list[float]]:
    """Each member's properties, in the order that elasticBeamColumn takes them."""
    order = [1, 0, 2] if layout.dimension == 2 else [1, 0, 4, 5, 3, 2]
    return of_sample(layout.properties, sample)[order].T.tolist()


def build_elastic(ops: Any, layout: Layout, sample: int) -> None:
    """Start a new model of the whole linear frame, without loads."""
    build_nodes(ops, layout, sample)
    transformations = add_transformations(ops, layout, sample)
    ends, properties = (layout.ends + 1).T.tolist(), elastic_arguments(layout, sample)
    members = zip(ends, properties, transformations, strict=False)
    for tag, (nodes, section, transformation) in enumerate(members, 1):
        ops.element("elasticBeamColumn", tag, *nodes, *section, transformation)


def add_nodal_loads(ops: Any, loads: Array) -> None:
    """Put (nodes, dofs) loads into the pattern that was defined last."""
    for tag, values in _tagged_rows(loads):
        ops.load(tag, *values)


def _tagged_rows(table: Any) -> list[tuple[int, list[Any]]]:
    """The rows that are not all zero, as Python numbers: OpenSees refuses NumPy's integers."""
    return [(tag, row) for tag, row in enumerate(table.tolist(), 1) if any(row)]
