"""Checks on the options that the methods share."""

import math
from numbers import Real
from typing import Any, Literal, TypeAlias, get_args

from sfem.errors import InputError

OnError: TypeAlias = Literal["raise", "failure", "bounds"]


def whole_number(name: str, value: Any, least: int = 1) -> int:
    """`value` as an int. 1e6 will do."""
    if not _is_number(value) or value != int(value) or value < least:
        raise InputError(f"{name} is {value!r}: give a whole number, at least {least}")
    return int(value)


def fraction(name: str, value: Any) -> float:
    """`value` as a float strictly between 0 and 1."""
    if not _is_number(value) or not 0 < value < 1:
        raise InputError(f"{name} is {value!r}: give a number between 0 and 1, as 0.05 for 5 %")
    return float(value)


def stopping_rule(n: Any, cov: Any, most: int) -> tuple[int, float | None]:
    """The greatest count and the target COV. With neither, sample to a COV of 0.05."""
    if n is None:
        return most, 0.05 if cov is None else fraction("cov", cov)
    return whole_number("n", n), None if cov is None else fraction("cov", cov)


def check_on_error(on_error: Any) -> None:
    if on_error not in get_args(OnError):
        raise InputError(f"on_error is {on_error!r}: give 'raise', 'failure' or 'bounds'")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
