"""`sfem models` and `sfem new`: the ready-made studies, and how a study's file is found."""

import ast
from pathlib import Path
from typing import Annotated

import typer

from sfem.errors import InputError, unknown


def models() -> None:
    """List the ready-made models."""
    for name, path in ready_made().items():
        summary = ast.get_docstring(ast.parse(path.read_bytes())) or ""
        print(f"{name:22}{summary.splitlines()[0]}")


def new(
    model: Annotated[str, typer.Argument(help="A name from `sfem models`.")],
    path: Annotated[Path | None, typer.Argument(help="The new file, or a folder for it.")] = None,
) -> None:
    """Copy a ready-made model, to edit."""
    source = _named(model)
    path = path or Path()
    if path.is_dir() or not path.suffix:
        path /= source.name
    if path.exists():
        raise InputError(f"{path} exists already and was left as it is: give another path")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(source.read_bytes())
    print(f"Wrote {path}. Edit it, then run it with `sfem run`.")


def ready_made() -> dict[str, Path]:
    package = Path(__file__).resolve().parents[1]
    installed, in_checkout = package / "models", package.parent / "models"
    folder = installed if installed.is_dir() else in_checkout
    return {path.stem: path for path in sorted(folder.glob("*.py"))}


def find(model: str) -> Path:
    """The file of a ready-made model's name, or of a path."""
    path = Path(model)
    if model in ready_made() or not (path.suffix or path.parent.parts or path.is_file()):
        return _named(model)
    if not path.is_file():
        raise InputError(f"there is no file {model}; `sfem models` lists the ready-made models")
    return path


def _named(model: str) -> Path:
    known = ready_made()
    if model not in known:
        raise unknown("model", model, known)
    return known[model]
