"""Reading takes time and memory in proportion to the record's length."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from openpyxl import Workbook

import ground_motion as gm
from benchmarks.timing import Row, seconds, speed_ratios

GROWTH = 10
SAMPLES = {"at2": 40_000, "csv": 20_000, "xlsx": 4_000}


def saved(folder, suffix, samples):
    """El Centro, repeated to this many samples."""
    record = gm.Record(np.resize(gm.el_centro().acceleration, samples), 0.02)
    path = Path(folder, f"{samples}.{suffix}")
    if suffix == "xlsx":
        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        sheet.append(["time (s)", "acceleration (m/s2)"])
        for row in np.column_stack([record.time, record.acceleration]).tolist():
            sheet.append(row)
        book.save(path)
    else:
        gm.write(record, path)
    np.testing.assert_allclose(gm.read(path).acceleration, record.acceleration)
    return path


def cpu_time(path):
    return seconds(partial(gm.read, path))[0]


def peak_memory(path):
    tracemalloc.start()
    gm.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth(folder, suffix, samples):
    short, long = (saved(folder, suffix, n) for n in (samples, GROWTH * samples))
    case, against = f"read {suffix}, {GROWTH * samples:,} samples", f"{samples:,} samples"
    times = [(cpu_time(long), cpu_time(short)) for _ in range(3)]
    ratios = tuple(slow / fast for slow, fast in times)
    note = f"linear is {GROWTH}; {1e6 * min(times)[0] / (GROWTH * samples):.1f} s a million samples"
    yield Row(f"{case}: time", against, ratios, at_most=1.3 * GROWTH, note=note)
    peak = peak_memory(long)
    note = f"linear is {GROWTH}; {peak / (GROWTH * samples):.0f} bytes a sample"
    ratios = (peak / peak_memory(short),)
    yield Row(f"{case}: memory", against, ratios, at_most=1.3 * GROWTH, note=note)


def beside_numpy(folder):
    path = saved(folder, "csv", SAMPLES["csv"])
    ratios = speed_ratios(
        lambda: gm.read(path).acceleration,
        lambda: 9.80665 * np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1],
        np.testing.assert_allclose,
    )
    case = f"read csv, {SAMPLES['csv']:,} samples: speed"
    return Row(case, "numpy.genfromtxt", ratios, note="the peer is told the layout and the units")


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for suffix, samples in SAMPLES.items():
            yield from growth(folder, suffix, samples)
        yield beside_numpy(folder)
