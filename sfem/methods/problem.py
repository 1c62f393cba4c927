"""What every reliability method takes."""

from collections.abc import Mapping
from typing import Any

from sfem.errors import InputError
from sfem.methods.system import LimitState
from sfem.probability.joint import JointModel


class Problem:
    """Named random variables and a limit state `g(x)`. Failure is g <= 0.

    The limit state is written for one sample, as in `lambda x: x.R - x.S`; `vectorized=True` says
    that it also takes arrays. `correlation` maps pairs of names to Pearson's coefficient.
    """

    def __init__(
        self,
        variables: Mapping[str, Any],
        limit_state: LimitState,
        *,
        correlation: Any = None,
        vectorized: bool = False,
    ) -> None:
        self._joint = JointModel(variables, correlation)
        self._limit_state = limit_state
        self._vectorized = vectorized
        check_parts(limit_state, self._joint.dimension)

    def __repr__(self) -> str:
        return f"Problem({self._joint.dimension} random variables)"


def check_parts(limit_state: Any, dimension: int) -> None:
    """Refuse what is not a function, or has nothing random to act on."""
    if not callable(limit_state):
        raise InputError(
            f"the limit state is a {type(limit_state).__name__}: give a function of the "
            "variables, such as lambda x: x.R - x.S, or join several with series or parallel"
        )
    if not dimension:
        raise InputError("no variable is random: give at least one a distribution")
