"""Seeded frames with sloping members, rigid parts and loads of every kind."""

import numpy as np

from sfem import Frame, Section

ENGINES = ["opensees", "batch"]
DOFS = {2: ["ux", "uy", "rz"], 3: ["ux", "uy", "uz", "rx", "ry", "rz"]}
FORCES = {2: ["N", "V", "M"], 3: ["N", "V", "M", "V_lateral", "M_lateral", "T"]}


def random_frame(seed, dimension, samples=None, *, supported=True):
    """A leaning tower of one to three storeys, with cases "a" and "b" and a rigid bracket."""
    rng = np.random.default_rng(seed)

    def number(low, high):
        """Half of all numbers differ between samples."""
        return rng.uniform(low, high, samples if rng.random() < 0.5 else None)

    def section():
        sizes = {"width": number(0.2, 0.5), "depth": number(0.3, 0.6)}
        return Section.rectangle(**sizes, E=number(2e10, 4e10))

    frame, directions = Frame(dimension), "xyz"[:dimension]
    plan = [(0, 0), (5, 0), (4, 6), (-1, 5)][: rng.integers(3, 5)]
    storeys, height = int(rng.integers(1, 4)), 0.0
    for level in range(storeys + 1):
        names = [f"{level}.{k}" for k in range(len(plan))]
        is_rigid = level > 0 and rng.random() < 0.5
        for k, (x, y) in enumerate(plan):
            across = [5.0 * k] if dimension == 2 else [x, y]
            rise = 0.0 if is_rigid else number(-0.4, 0.4)
            frame.node(names[k], *(c + number(-0.8, 0.8) for c in across), height + rise)
            if level:
                frame.member(f"C{names[k]}", f"{level - 1}.{k}", names[k], section())
                frame.mass(names[k], number(500, 5000))
            elif supported:
                frame.support(names[k], *(DOFS[dimension][:dimension] if k == 1 else ()))
        for k in range(1 if dimension == 2 else 0, len(plan) if level else 0):
            up = [number(-0.2, 0.2) for _ in directions[1:]] + [1.0] if k == 1 else None
            frame.member(
                f"B{names[k]}", *rng.permutation([names[k - 1], names[k]]), section(), up=up
            )
        if is_rigid:
            centre = f"centre{level}" if rng.random() < 0.7 else names[0]
            if centre not in names:
                frame.node(centre, *(number(1, 3) for _ in directions[1:]), height)
            frame.rigid_floor(centre, names)
            frame.mass(centre, ux=number(1e3, 1e4))
            frame.load("b", centre, fx=number(-1e4, 1e4))
        height = height + number(3, 4)
    for k, node in enumerate(["stub", "elbow", "tip"]):
        frame.node(node, *(number(k, k + 0.5) for _ in directions[1:]), height + k)
    frame.member("mast", names[0], "stub", section())
    frame.member("tie", names[1], "tip", section())
    frame.rigid_member("R1", "stub", "elbow")
    frame.rigid_member("R2", "tip", "elbow")
    frame.mass("tip", rz=number(10, 100))
    for member in frame.members:
        frame.member_mass(member, number(10, 100))
        case, direction = "ab"[rng.integers(2)], directions[rng.integers(dimension)]
        frame.line_load("a", member, directions[-1], number(-2e4, -1e3))
        ramp = number(-1e4, 1e4), number(-1e4, 1e4)
        frame.line_load(case, member, direction, *ramp, start=number(0, 0.4), end=number(0.5, 1))
        frame.point_load(case, member, direction, number(-2e4, 2e4), at=number(0, 1))
    frame.load("b", "tip", fx=number(-1e4, 1e4), mz=number(-1e4, 1e4))
    frame.load("b", "0.0", fy=1e3)
    return frame


def tower(storeys, bays, *, rigid_floors):
    """Square in plan with square columns, so that its sway modes come in equal pairs."""
    frame, section = Frame(3), Section.rectangle(width=0.4, depth=0.4, E=3e10)
    plan = list(np.ndindex(bays + 1, bays + 1))
    for level in range(storeys + 1):
        for i, j in plan:
            node = f"{level}.{i}.{j}"
            frame.node(node, 5 * i, 5 * j, 3 * level)
            if not level:
                frame.support(node)
                continue
            frame.mass(node, 4000)
            for other in [(level - 1, i, j), (level, i - 1, j), (level, i, j - 1)]:
                if min(other) >= 0:
                    frame.member(f"{node} {other}", "{}.{}.{}".format(*other), node, section)
        if level and rigid_floors:
            frame.rigid_floor(f"{level}.0.0", [f"{level}.{i}.{j}" for i, j in plan])
    return frame
