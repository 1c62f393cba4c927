"""Saved runs from other releases."""

import json
from pathlib import Path

import pytest

import sfem
from tests.running.studies import VARIABLES, margin


def edit_manifest(folder, **changes):
    path = folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_other_versions_are_told(tmp_path):
    sfem.simulate(VARIABLES, margin, n=5, workers=0, store=tmp_path)
    edit_manifest(tmp_path, versions={"sfem": "0.0.1"}, a_later_key=1)
    with pytest.warns(sfem.ReliabilityWarning, match="begun with sfem 0.0.1"):
        sfem.simulate(VARIABLES, margin, n=9, workers=0, store=tmp_path)
    edit_manifest(tmp_path, format_version=2)
    with pytest.raises(sfem.InputError, match="upgrade sfem"):
        sfem.Run.load(tmp_path)


def test_a_folder_with_no_run_is_named(tmp_path):
    with pytest.raises(sfem.InputError, match="no saved run"):
        sfem.Run.load(tmp_path)


def test_format_version_1_opens_for_good():
    """The folder was written by release 0.1.0. Never write it again: users have its like."""
    with pytest.warns(sfem.ReliabilityWarning):
        run = sfem.Run.load(Path(__file__).parent / "saved_run_v1")
    table = run.table
    assert list(table) == ["R", "S", "k", "g", "ratio", "status"]
    assert (len(table), run.seed, run.outputs) == (12, 7, ("g", "ratio"))
    assert run.variables["correlation"] == [["R", "S", 0.3]]
    assert "a saved doubt" in run.warnings
    sound = table.R <= 215
    assert run.failed == (~sound).sum() > 0
    assert set(table.status[~sound]) == {"ValueError: too strong"}
    assert table.g.equals((table.R - 1.5 * table.S).where(sound))
    assert table.ratio.equals((table.S / table.R).where(sound))
