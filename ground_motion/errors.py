"""What the package raises, and what it warns of."""

import sys
import warnings
from collections.abc import Iterable


class RecordError(ValueError):
    """A record, or its file, cannot be used as it stands. The message gives the cause and cure."""


class GroundMotionWarning(UserWarning):
    """A record or a fit is usable but doubtful."""


def warn(messages: Iterable[str]) -> tuple[str, ...]:
    """Issue each message at the caller's own line, and return them for a result's `warnings`."""
    depth, caller = 1, sys._getframe()
    while caller.f_back and caller.f_globals.get("__name__", "").startswith("ground_motion."):
        depth, caller = depth + 1, caller.f_back
    issued = tuple(messages)
    for message in issued:
        warnings.warn(message, GroundMotionWarning, stacklevel=depth)
    return issued
