"""Doubts and self-check figures that travel from deep inside a study to whoever runs it."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sfem.errors import ReliabilityWarning

_collectors: ContextVar[tuple[dict[str, float], ...]] = ContextVar("collectors", default=())


def warn(messages: Iterable[str]) -> tuple[str, ...]:
    """Issue each message at the user's own line, and return them for a result's `warnings`."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("sfem."):
        level, frame = level + 1, frame.f_back
    distinct = tuple(dict.fromkeys(messages))
    for message in distinct:
        warnings.warn(message, ReliabilityWarning, stacklevel=level)
    return distinct


def record_worst(name: str, value: float) -> None:
    """Tell every open `collecting` block of a self-check's figure; each keeps the largest."""
    for worst in _collectors.get():
        worst[name] = max(value, worst.get(name, value))


@contextmanager
def collecting() -> Iterator[dict[str, float]]:
    """Gather the figures that `record_worst` is given inside the block."""
    worst: dict[str, float] = {}
    token = _collectors.set((*_collectors.get(), worst))
    try:
        yield worst
    finally:
        _collectors.reset(token)
