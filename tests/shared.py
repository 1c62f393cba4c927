"""Other people's data, which lies beside the checkout and is never part of it."""

import json
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def shared_json(name):
    """A JSON file of ../shared, or None without it, so that parametrized tests can be listed."""
    path = SHARED / name
    return json.loads(path.read_text(encoding="utf-8")) if path.is_file() else None
