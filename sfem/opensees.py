"""OpenSeesPy for models of your own: `from sfem import opensees as ops`.

It has every command of `openseespy.opensees`, and `read_modes` besides.
"""

from typing import Any

from sfem.engines.loading import load_opensees as _load_opensees
from sfem.engines.own_model import read_modes as read_modes


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return [each for each in __dir__() if not each.startswith("_")]
    if name.startswith("_"):  # introspection must not load the library
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = command = getattr(_load_opensees(), name)
    return command


def __dir__() -> list[str]:
    return [*dir(_load_opensees()), "read_modes"]
