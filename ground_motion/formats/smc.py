"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then one series in cm/s2."""

import re
from collections.abc import Sequence

import numpy as np

from ground_motion.errors import RecordError
from ground_motion.formats.channel import Channel, Options, refuse_other_quantities
from ground_motion.formats.numerals import block, damaged_header

_INTEGERS, _REALS = range(11, 17), range(17, 27)
_NO_REAL = 1e37  # the format writes 1.7E+38 for a real that it lacks


def recognises(head: str) -> bool:
    lines = head.split("\n")
    integers = [re.fullmatch(r"(?:\s+-?\d+){8}\s*", line) for line in lines[11:17]]
    titled = re.match(r"\s*(?:\*|\d [A-Z]{4,})", lines[0])
    return bool(titled) and (any(integers) or "ACCELEROGRAM" in lines[0].upper())


def read(lines: Sequence[str], options: Options) -> list[Channel]:
    refuse_other_quantities(lines[0])
    if len(lines) <= _REALS.stop:
        raise damaged_header("an SMC", "the end of its header")
    integers, reals = block(lines, _INTEGERS, 48, 10), block(lines, _REALS, 50, 15)
    count, flagged, rate = integers[16], integers[17] == 1, float(reals[1])
    if not 0 < rate < _NO_REAL:
        raise RecordError(
            "the SMC file has no sampling rate: it holds the uneven times and values of a "
            "digitised film; give the corrected file of the same record"
        )
    body = range(_REALS.stop, len(lines))
    start = next((i for i in body if not lines[i].startswith("|")), body.stop)
    start = max(start, min(body.start + int(integers[15]), body.stop))
    values = block(lines, range(start, body.stop), count)
    doubts = ["its publisher flags a problem with this record; read the file's comments"] * bool(
        flagged
    )
    if "ACCELEROGRAM" not in lines[0].upper():
        doubts.append(
            "the SMC file does not name its quantity; it was read as acceleration in cm/s2"
        )
    component = re.search(r"component\s*=\s*(\S+)", lines[5], re.IGNORECASE)
    name = component[1] if component else ""
    values = np.where(np.abs(values) < _NO_REAL, values, np.nan)
    return [Channel(values, 1 / rate, 0.01, name, warnings=tuple(doubts))]
