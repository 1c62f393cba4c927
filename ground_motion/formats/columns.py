"""Columns of numbers, with or without a title, names or times, and bare values wrapped in rows."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground_motion.errors import RecordError
from ground_motion.formats.channel import Channel, NotAcceleration, Options, Values
from ground_motion.formats.header import Header, read_header, refuse_other_motion
from ground_motion.formats.labels import Label, read_labels
from ground_motion.formats.layout import is_integral, layout_needed, smoother_layout
from ground_motion.formats.numerals import counted, miscounted
from ground_motion.formats.table import Table, find_table, ragged
from ground_motion.formats.timebase import even_step, is_even, runs_one_way

_OTHER_KINDS = ("velocity", "displacement")
# In a shorter table a column of motion may rise throughout by chance.
_LONG = 20


def read(lines: Sequence[str], options: Options) -> list[Channel]:
    """Free text is easily misunderstood, so here the user's word outranks it, with a warning."""
    header, channels = read_table(find_table(lines), options)
    return [_with_header(channel, header, options) for channel in channels]


def read_table(table: Table, options: Options) -> tuple[Header, list[Channel]]:
    """The header's statements, and the channels with only what the columns say of themselves."""
    table, header = _take_count_and_step(table, read_header(table.prose))
    labels = read_labels(table)
    kinds = {label.kind for label in labels}
    if "a response spectrum" in kinds:
        raise NotAcceleration.holding("a response spectrum")
    if "acceleration" not in kinds:
        refuse_other_motion(table.prose)
    if _has_wrapped_pairs(table):
        table, labels = _unwrap_pairs(table), labels[:2]
    axes = _axes(table, labels, options)
    dt = _step(table, labels, axes)
    moving = [i for i in range(len(labels)) if i not in axes]
    if not moving:
        raise RecordError("the table has times but no acceleration beside them; add that column")
    if _is_wrapped(table, [labels[i] for i in moving], moving, header, options):
        values = np.append(table.rows[:, moving], table.tail[len(axes) :])
        values = counted(values, header.count, len(moving))
        channels = [Channel(values, dt and dt / len(moving), None)]
    else:
        channels = _column_channels(table, labels, moving, header, dt)
    if dt:
        _refuse_spectrum(channels)
    doubts = table.warnings + (() if axes or header.count else _blank_lines(table))
    return header, [replace(channel, warnings=channel.warnings + doubts) for channel in channels]


def _take_count_and_step(table: Table, header: Header) -> tuple[Table, Header]:
    """The first row, or the first two of a single column, may be the count and the step."""
    if table.lead:
        if not _is_count_and_step(table.lead):
            raise ragged(table, table.indices[0] - 1, len(table.lead))
        return table, _stating(header, table.lead)
    width = table.rows.shape[1]
    for taken in {1: (2, 1), 2: (1,)}.get(width, ()):
        first, rest = table.rows[:taken].ravel().tolist(), table.rows[taken:]
        if header.count or len(rest) < 2 or not _is_count_and_step(first):
            continue
        count, peak = max(first), np.abs(rest).max()
        matches = count in (len(rest), rest.size + len(table.tail)) and (count > peak or count > 99)
        if matches or count > max(99, (20 if width == 1 else 3) * peak):
            rest_of_table = replace(table, rows=rest, indices=table.indices[taken:])
            return rest_of_table, _stating(header, first)
    return table, header


def _is_count_and_step(figures: list[float]) -> bool:
    *steps, count = sorted(figures)
    return count >= 2 and count.is_integer() and len(steps) < 2 and all(0 < s < 1 for s in steps)


def _stating(header: Header, figures: list[float]) -> Header:
    return replace(header, count=max(figures), dt=min(figures) if figures[1:] else header.dt)


def _has_wrapped_pairs(table: Table) -> bool:
    """Whether each row holds several pairs of a time and a value."""
    width = table.rows.shape[1]
    if width < 4 or width % 2 or len(table.tail) % 2 or len(table.rows) < 3:
        return False
    times = table.rows[:, ::2].ravel()
    return bool(runs_one_way(times) and np.mean(np.diff(times) > 0) > 0.9)


def _unwrap_pairs(table: Table) -> Table:
    pairs = np.append(table.rows, table.tail).reshape(-1, 2)
    indices = np.repeat(np.append(table.indices, table.indices[-1] + 1), table.rows.shape[1] // 2)
    return replace(table, rows=pairs, indices=indices[: len(pairs)], tail=[])


def _axes(table: Table, labels: list[Label], options: Options) -> list[int]:
    """The columns that hold times or row numbers."""
    height, width = table.rows.shape
    axes = []
    for i, (label, column) in enumerate(zip(labels, table.rows.T, strict=True)):
        if height >= _LONG:
            is_axis = runs_one_way(column) and (is_even(column) or (i == 0 and width > 1))
            is_axis = is_axis or (width == 2 and not axes and bool(np.all(np.diff(column) > 0)))
        else:
            is_axis = i == 0 and 1 < width and height > 1 and options.layout != "wrapped"
            is_axis = is_axis and bool(np.all(np.diff(column) > 0)) and column[0] >= 0
            is_axis = is_axis and (width == 2 or (height > 2 and is_even(column)))
        if label.kind == "time" or (is_axis and (height >= _LONG or label.kind != "acceleration")):
            axes.append(i)
    return axes


def _step(table: Table, labels: list[Label], axes: list[int]) -> float | None:
    """Steps of one or more count rows or unknown units, and say nothing of seconds."""
    for i in sorted(axes, key=lambda i: labels[i].kind != "time"):
        if len(table.rows) < 2:
            break
        unit = labels[i].scale if labels[i].kind == "time" else None
        step = even_step(table.rows[:, i], table.indices) * (unit or 1.0)
        if step < 1:
            return step
    return None


def _is_wrapped(
    table: Table, labels: list[Label], moving: list[int], header: Header, options: Options
) -> bool:
    height, width = table.rows.shape
    if len(moving) == 1:
        return False
    if options.layout:
        return options.layout == "wrapped"
    if header.count == height and not table.tail:
        return False
    if header.count is None and (all(label.kind for label in labels) or header.names_columns):
        return False
    smoother = smoother_layout(table.rows[:, moving])
    timed = len(moving) < width
    if header.count is not None:
        # A count that fits neither layout is reported against the likelier.
        return not timed and (smoother != "columns" or header.count > 1.5 * height)
    if timed or (table.dialect.separator and all(label.name for label in labels)):
        return smoother == "wrapped" and timed and not any(label.name for label in labels)
    if smoother == "wrapped" or (table.tail and smoother is None) or (height == 1 and width > 9):
        return True
    if table.tail:
        raise RecordError(
            'the last row is short, yet the columns look like channels; give layout="wrapped" if '
            'the values run along the rows, or else delete that row and give layout="columns"'
        )
    raise layout_needed(width)


def _column_channels(
    table: Table, labels: list[Label], moving: list[int], header: Header, dt: float | None
) -> list[Channel]:
    if table.tail:
        raise ragged(table, table.indices[-1] + 1, len(table.tail))
    if header.count not in (None, len(table.rows)):
        raise miscounted(len(table.rows), header.count or 0)
    kept = [i for i in moving if labels[i].kind not in _OTHER_KINDS]
    if not kept:
        raise NotAcceleration.holding(labels[moving[0]].kind)
    if any(labels[i].kind == "acceleration" for i in kept):
        kept = [i for i in kept if labels[i].kind or not labels[i].name]
    integrals = {
        i
        for i in kept
        for source in (i - 1, i - 3)  # a, v, d side by side, or three components of each
        if not labels[i].kind and source in moving
        if is_integral(table.rows[:, i], of=table.rows[:, source])
    }
    doubts = tuple(
        f"column {i + 1} is the integral of an earlier one, and was left out as a velocity or a "
        "displacement"
        for i in sorted(integrals)
    )
    return [
        Channel(table.rows[:, i], dt, labels[i].scale, labels[i].name, warnings=doubts)
        for i in kept
        if i not in integrals
    ]


def _refuse_spectrum(channels: list[Channel]) -> None:
    """Without names, even periods look like times; but a spectrum is a positive hump."""
    if all(_is_hump(channel.values) for channel in channels):
        raise NotAcceleration(
            "the values are all positive and do not oscillate, so this looks like a response "
            "spectrum, not acceleration against time; if it is a record, delete the first column "
            "and give dt="
        )


def _is_hump(values: Values) -> bool:
    crossings = np.count_nonzero(np.diff(values > values.mean()))
    positive = values.size >= _LONG and values[0] >= 0 and values[1:].min() > 0
    return bool(positive and crossings <= 20 and values[-1] < 0.5 * values.max())


def _blank_lines(table: Table) -> tuple[str, ...]:
    """With neither times nor a count to check against, a blank line may be a lost sample."""
    spacing = np.diff(table.indices)
    wider = np.flatnonzero(spacing > spacing.min()) if spacing.size else spacing
    return tuple(
        f"line {table.indices[row] + 2} is blank and was skipped; if a sample is missing there, "
        "the record has a gap"
        for row in wider[:1]
    )


def _with_header(channel: Channel, header: Header, options: Options) -> Channel:
    doubts = list(channel.warnings)
    dt, scale = channel.dt or options.dt, channel.scale or options.scale
    if dt and header.dt and not math.isclose(dt, header.dt, rel_tol=1e-3):
        doubts.append(f"the header seems to give a step of {header.dt:g} s, but {dt:g} s was used")
    if scale and header.scale and not math.isclose(scale, header.scale):
        doubts.append("the header seems to give other units than those that were used")
    return replace(
        channel,
        dt=channel.dt or (None if options.dt else header.dt),
        scale=channel.scale or (None if options.scale else header.scale),
        warnings=tuple(doubts),
    )
