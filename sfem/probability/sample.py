"""The `x` that a study's function is given."""

from collections.abc import Iterator, Mapping
from typing import Any

from sfem.errors import InputError


class UnknownVariable(InputError, KeyError, AttributeError):
    """A name that the study does not define. `in`, `get` and `hasattr` all see it as absent."""

    __str__ = InputError.__str__


class Sample(Mapping[str, Any]):
    """Values by name, as `x.R` or `x["R"]`: floats, or arrays of samples when vectorized."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        # As attributes of the instance, variables called `values` or `items` hide those methods,
        # and not the other way round.
        vars(self).update(values)

    def __getitem__(self, name: str) -> Any:
        try:
            return self.__dict__[name]
        except KeyError:
            return self.__getattr__(name)

    def __getattr__(self, name: str) -> Any:
        known = list(self.__dict__)
        listed = ", ".join(known[:20]) + (", ..." if len(known) > 20 else "")
        raise UnknownVariable(f"there is no variable {name!r}; the variables are {listed}")

    def __iter__(self) -> Iterator[str]:
        return iter(self.__dict__)

    def __len__(self) -> int:
        return len(self.__dict__)

    def __repr__(self) -> str:
        return f"Sample({self.__dict__})"
