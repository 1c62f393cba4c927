"""Run in a new environment, after the installed wheel has written the portal's results to out/."""

import json
import math
from importlib import metadata
from pathlib import Path

installed = {file.parts[0] for file in metadata.files("sfem") or ()}
import_names = {name for name in installed if name != ".." and not name.endswith(".dist-info")}
assert import_names == {"sfem", "ground_motion"}, import_names

omega_1 = json.loads(Path("out/results.json").read_bytes())["responses"]["omega_1"]["nominal"]
assert math.isclose(omega_1, 12.46, rel_tol=0.003), omega_1  # Noori & Abbas 2022
assert "<img" in Path("out/report.html").read_text(encoding="utf-8")
print("The installed wheel runs the portal study.")
