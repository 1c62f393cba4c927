"""The `sfem` command, run as a user runs it."""

import json
import subprocess
import sys


def sfem_command(*arguments, cwd=None):
    command = [sys.executable, "-m", "sfem", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


def sfem_json(*arguments, cwd=None):
    """The command's document, which must be all of its output and strict JSON."""
    done = sfem_command(*arguments, "--json", cwd=cwd)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout, parse_constant=_refuse)


def rows(document, **wanted):
    return [row for row in document["checks"] if wanted.items() <= row.items()]


def details(document):
    """The keys of a document's checks, beyond those that every check has. They are public."""
    common = {"name", "method", "pf", "beta", "target", "passes", "headline", "interval"}
    assert all(common | {"warnings"} <= set(row) for row in document["checks"])
    return " ".join(sorted(set().union(*document["checks"]) - common - {"warnings"}))


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")
