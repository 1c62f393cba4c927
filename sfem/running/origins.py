"""Tells installed libraries, which every process can import, from the user's own code."""

import sys
import sysconfig
from functools import cache
from pathlib import Path


def is_library(module_name: str | None) -> bool:
    """Whether a module is installed, rather than a script, a notebook or a file beside one."""
    package = (module_name or "").partition(".")[0]
    if package == "__main__" or module_name not in sys.modules:
        return False
    file = getattr(sys.modules.get(package), "__dict__", {}).get("__file__")
    return not isinstance(file, str) or is_installed(package, file)


@cache
def is_installed(package: str, file: str) -> bool:
    """Whether the top-level `package` in `file` belongs to Python, to sfem or to a library."""
    path = Path(file)
    if package in {"sfem", "ground_motion"} or path.suffix in {".so", ".pyd"}:
        return True
    folder = path.parent.parent if path.stem == "__init__" else path.parent
    return folder.name in {"site-packages", "dist-packages"} or (
        folder.resolve() == Path(sysconfig.get_path("stdlib")).resolve()
    )
