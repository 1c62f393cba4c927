"""The public interface as lines of text. `python -m tests.interface.surface` prints them."""

import importlib
import inspect
import re
import sys
from functools import cached_property

import typer

from sfem import opensees
from sfem.cli import app

NAMESPACES = (
    "sfem",
    "sfem.catalogue",
    "sfem.concrete",
    "sfem.dynamics",
    "sfem.report",
    "sfem.units",
    "ground_motion",
)


def exported():
    """Every public object, by its full name."""
    found = {"sfem.opensees.read_modes": opensees.read_modes}
    for namespace in NAMESPACES:
        module = importlib.import_module(namespace)
        found |= {f"{namespace}.{name}": getattr(module, name) for name in module.__all__}
    return {name: thing for name, thing in found.items() if not inspect.ismodule(thing)}


def lines():
    things, classes = exported(), {}
    found = [name + signature(thing) for name, thing in things.items()]
    waiting = list(things.values())
    while waiting:  # results are public too, though their classes are not exported
        thing = waiting.pop()
        if inspect.isfunction(thing):
            waiting += named_in(thing.__annotations__.get("return"), thing)
        elif is_ours(thing) and thing not in classes:
            classes[thing] = members(thing)
            for owner, member in classes[thing].values():
                waiting += [member] if inspect.isfunction(member) else named_in(member, owner)
    for kind, own in classes.items():
        methods = {name: member for name, (_, member) in own.items() if inspect.isfunction(member)}
        found += [f"{kind.__name__}.{name}{signature(methods.get(name))}" for name in own]
    for name, command in typer.main.get_command(app).commands.items():
        found += [f"$ sfem {name} {parameter.opts[0]}" for parameter in command.params]
    return sorted(set(found))


def is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.startswith(("sfem.", "ground_motion."))


def members(kind):
    """Each public method, or attribute's annotation, with the class that defines it."""
    found = {}
    for owner in filter(is_ours, reversed(kind.__mro__)):
        for name, member in vars(owner).items():
            if isinstance(member, property | cached_property):
                getter = getattr(member, "fget", None) or member.func
                found[name] = owner, getter.__annotations__.get("return")
            else:
                found[name] = owner, getattr(member, "__func__", member)
        found |= {name: (owner, hint) for name, hint in inspect.get_annotations(owner).items()}
    return {name: member for name, member in found.items() if not name.startswith("_")}


def named_in(annotation, owner):
    scope = vars(sys.modules[owner.__module__])
    return [scope[word] for word in re.findall(r"\w+", str(annotation)) if is_ours(scope.get(word))]


def signature(thing):
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception | tuple)):
        return ""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in inspect.signature(thing).parameters.items()
        if name not in ("self", "cls") and not name.startswith("_")
    ]
    return str(inspect.Signature(parameters))


if __name__ == "__main__":
    print(*lines(), sep="\n")
