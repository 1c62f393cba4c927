"""Linear histories of the 3-storey building in the batch engine, beside a plain OpenSeesPy loop.

Each gives every storey's peak drift under El Centro. Our time includes making the Frame, its modes
and both cross-checks. The loop is handed its numbers and its damping ready-made, factorises once,
takes the longest step that keeps it within 1 %, and writes through a recorder.
"""

import runpy
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import ground_motion as gm
import sfem
from benchmarks.engines import SOLVERS, draw, plain_model, plain_numbers
from benchmarks.timing import Row, seconds, speed_ratios
from sfem import opensees as ops

BUILDING = runpy.run_path(str(Path(__file__).parents[1] / "models/lecture_building.py"))["BUILDING"]
RECORD, STOREYS = gm.el_centro(), ["1", "2", "3"]
DAMPING, PERIODS = 0.05, (0.6, 0.12)
OURS, THEIRS = 500, 2


def ours(x):
    options = {"damping": DAMPING, "rayleigh": PERIODS, "engine": "batch"}
    return sfem.time_history(BUILDING.frame(x), RECORD, **options).peak.drift(STOREYS, "x")


def plain_history(model, lines, solver, substeps, duration=RECORD.duration):
    plain_model(model, solver)
    first, second = (2 * np.pi / period for period in PERIODS)
    beta = 2 * DAMPING / (first + second)
    ops.rayleigh(beta * first * second, 0.0, beta, 0.0)
    ops.timeSeries("Path", 1, "-dt", RECORD.dt, "-values", *RECORD.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    with TemporaryDirectory() as folder:
        path = f"{folder}/displacements.txt"
        ops.recorder("Node", "-file", path, "-node", *lines, "-dof", 1, "disp")
        ops.analyze(round(substeps * duration / RECORD.dt), RECORD.dt / substeps)
        ops.wipe()
        moved = np.loadtxt(path)
    return np.abs(np.diff(moved, axis=1, prepend=0)).max(axis=0)


def difference(our_peaks, their_peaks):
    return np.abs(our_peaks[: len(their_peaks)] / their_peaks - 1).max()


def agree(our_peaks, their_peaks):
    assert difference(our_peaks, their_peaks) < 0.01


def run():
    x = draw(BUILDING, OURS)
    frame = BUILDING.frame({name: values[:THEIRS] for name, values in x.items()})
    models = [plain_numbers(frame, sample) for sample in range(THEIRS)]
    lines = [list(frame.nodes).index(f"F{storey} centre") + 1 for storey in STOREYS]
    trial = partial(plain_history, models[0], lines, substeps=1, duration=3.0)
    solver = min(SOLVERS, key=lambda solver: seconds(partial(trial, solver))[0])

    def loop(substeps):
        return np.array([plain_history(model, lines, solver, substeps) for model in models])

    peaks = ours(x)
    for substeps in range(1, 9):
        if (gap := difference(peaks, loop(substeps))) < 0.01:
            break
    ratios = speed_ratios(
        partial(ours, x), partial(loop, substeps), agree, scale=OURS / THEIRS, repeats=3
    )
    case, against = "Linear histories, 3-storey building", "plain OpenSeesPy loop"
    note = f"{OURS} samples; the loop steps by {RECORD.dt / substeps:.3g} s with {solver[0]}"
    yield Row(f"{case}: speed", against, ratios, at_least=100, note=note)
    yield Row(f"{case}: peaks' difference", against, (100 * gap,), at_most=1, unit="%")
