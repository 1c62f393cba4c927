"""What sfem raises and warns with."""

from typing import Any


class InputError(ValueError):
    """Bad input. The message names the variable, member, file or line, and the cure."""


class AnalysisError(RuntimeError):
    """An analysis that failed or did not converge. `partial` holds what it had reached."""

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class EngineDisagreement(AnalysisError):
    """The batch engine and OpenSees differ. It stops a whole run, since no sample is to blame."""


class ReliabilityWarning(UserWarning):
    """A result that should not be taken at face value. Results repeat it in `warnings`."""
