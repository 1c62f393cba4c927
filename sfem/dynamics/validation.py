"""Refuses arguments that would give a meaningless probability."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from sfem.arrays import Array
from sfem.errors import InputError


def numbers(name: str, value: Any) -> Array:
    """`value` as an array of floats."""
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "fiu" or array.size == 0:
        raise InputError(f"{name} must be a number or an array of numbers, not {value!r:.60}")
    return array.astype(float, copy=False)


def positive(name: str, value: Any) -> Array:
    """`value` as an array of finite floats above zero."""
    array = numbers(name, value)
    if not (good := (array > 0) & (array < np.inf)).all():
        raise InputError(f"{name} must be positive and finite, not {array[~good].flat[0]:g}")
    return array


def one_positive(name: str, value: Any) -> float:
    """`value` as a single finite float above zero."""
    if (array := positive(name, value)).ndim:
        raise InputError(f"{name} must be one number, not {array.size}: make a call for each")
    return float(array)


def not_negative(name: str, function: Callable[[Array], Any], at: Array, unit: str) -> Array:
    """The values of a user's function, such as a spectrum, which may return one for all."""
    try:
        values = np.asarray(function(at), dtype=float) * np.ones_like(at)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the {name} must take an array and give a number for each entry ({error}): "
            "write it with NumPy, as with np.where in place of an `if`"
        ) from error
    if not (good := (values >= 0) & (values < np.inf)).all():
        where = np.broadcast_to(at, values.shape)[~good][0]
        raise InputError(
            f"the {name} is {values[~good][0]:g} at {where:.4g} {unit}: "
            "it must be finite and not negative"
        )
    return values


def one_of(name: str, value: Any, choices: Collection[Any]) -> None:
    """Refuse a value that is not among the choices."""
    if not isinstance(value, str | int | np.integer) or value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")
