import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "steel_frame_study.py"


def test_the_frame_lies_within_the_bounds_of_a_series_system(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    whole, *storeys = runpy.run_path(str(EXAMPLE))["checks"].where(headline=True)
    low, high = whole.interval
    assert max(storey.interval[0] for storey in storeys) <= high
    assert 0 < low <= sum(storey.interval[1] for storey in storeys)
    assert (tmp_path / "steel_frame" / "report.html").is_file()
