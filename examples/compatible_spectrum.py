"""How well two spectra stand in for El Centro, for a structure with a period of 0.5 s."""

import ground_motion as gm

record = gm.el_centro()
for model in ("clough-penzien", "compatible"):
    fit = gm.fit(record, model=model)
    print(f"{model}: the record's peak is {fit.shortfall(0.5):.2f} times the fit's mean peak")
    for warning in fit.warnings_at(0.5):
        print(f"  warning: {warning}")
