"""Drift of a random steel portal under El Centro, after Noori & Abbas (2022)."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import ground_motion as gm
import sfem
from sfem import catalogue, dynamics, report
from sfem.units import GPa, g, inch, kPa

HEIGHT, BAYS, SPACING = 4.0, (6.0, 6.0), 5.5
LIMITS, DURATIONS = (0.01, 0.015, 0.02), (10.0, 15.0, 20.0)
METHODS = ("sampling", "poisson", "vanmarcke", "equivalent_extreme")
UNITS = {"omega_1": "rad/s", "drift_rms": "mm"}
PUBLISHED = gm.CloughPenzien(omega_g=18.5, zeta_g=0.43, S0=0.00282)
W10X33 = {"depth": 9.73, "flange_width": 7.96, "flange_thickness": 0.435, "web_thickness": 0.29}
NOMINAL = {name: size * inch for name, size in W10X33.items()} | {"E": 200 * GPa, "length": HEIGHT}
NOMINAL |= {"girder_weight": 282.75 * g, "slab_weight": 0.2 * 2400 * g}
NOMINAL |= {"superimposed_load": 2 * kPa, "live_load": 1 * kPa}
VARIABLES = {name: catalogue.variable(f"steel.{name}", value) for name, value in NOMINAL.items()}
NOTES = [
    "Each pf is conditional on this stationary shaking, for a frame that stays elastic: "
    "it is not a yearly or lifetime probability.",
    "The bays, the frames' spacing, E, the concrete's density and the damping are ours.",
]


def build(x: Any) -> sfem.Frame:
    column = sfem.Section.i_shape(**{name: x[name] for name in W10X33}, E=x.E)
    floor = x.slab_weight + x.superimposed_load + 0.25 * x.live_load
    mass = sum(BAYS) * (x.girder_weight + SPACING * floor) / g
    return sfem.portal(bays=BAYS, height=x.length, column=column, mass=mass)


def ground(record: Path | None, spectrum: str, damping: float, **reading: Any) -> gm.Fit:
    if spectrum not in ("fit", "compatible", "published") or (record and spectrum == "published"):
        raise sfem.InputError("spectrum must be fit or compatible, or published with no record")
    model = "compatible" if spectrum == "compatible" else "clough-penzien"
    if not record and any(value is not None for value in reading.values()):
        raise sfem.InputError("units, dt and channel describe a file: give it with --record")
    fit = gm.fit(gm.read(record, **reading) if record else gm.el_centro(), model, damping=damping)
    return replace(fit, psd=PUBLISHED) if spectrum == "published" else fit


def study(
    samples: int = 5000,
    seed: int = 1,
    engine: str = "opensees",
    record: Path | None = None,
    spectrum: str = "fit",
    damping: float = 0.05,
    units: str | None = None,  # these three are for a record whose file does not state them
    dt: float | None = None,
    channel: str | int | None = None,
    **running: Any,
) -> sfem.Report:
    fit = ground(record, spectrum, damping, units=units, dt=dt, channel=channel)

    def drift(x: Any) -> dynamics.ModalResponse:
        sway = sfem.analyse(build(x), modes=1, engine=engine).modes
        return dynamics.modal_response(sway, sway.drift("1", "x"), damping=damping)

    def outputs(x: Any) -> dict[str, Any]:
        rms = dynamics.response_moments(response := drift(x), fit.psd).rms
        return {"drift_rms": rms} | dynamics.to_columns({"drift": response})

    as_drawn = sfem.nominal(VARIABLES)
    frame, values = build(as_drawn), outputs(as_drawn)
    modes = sfem.analyse(frame, modes=2, engine=engine).modes
    run = sfem.simulate(VARIABLES, outputs, n=samples, seed=seed, vectorized=True, **running)
    nominal, random = (dynamics.from_columns(table)["drift"] for table in (values, run.table))

    case: dict[str, Any] = {"height": HEIGHT, "limit": LIMITS, "duration": DURATIONS}
    case |= {"psd": fit.psd, "target": catalogue.target("steel.earthquake")}
    both: dict[str, Any] = case | {"barriers": (2, 1), "seed": seed, "on_error": "failure"}
    checks = dynamics.drift_checks("random frame's drift", random, methods=METHODS, **both)
    checks += dynamics.drift_checks("nominal frame's drift", nominal, cov=0.015, **both)
    form = dynamics.form_checks("random frame's drift", VARIABLES, drift, vectorized=True, **case)

    def peak(response: dynamics.ModalResponse) -> dynamics.Peak:
        return dynamics.Peak(dynamics.response_moments(response, fit.psd), DURATIONS[-1])

    period, table = modes.period[0], run.table
    figures = {
        "The record": lambda: report.plot_record(fit.record),
        "Its spectrum, and the one used": lambda: report.plot_fit(fit),
        "How well that one serves the frame": lambda: report.plot_fit_quality(fit, period=period),
        "The frame": lambda: report.plot_frame(frame),
        "Its modes": lambda: report.plot_modes(modes),
        "Spectral density of the nominal drift": lambda: report.plot_response_psd(nominal, fit.psd),
        "Frequency": lambda: report.plot_histogram(table.omega_1, label="omega_1", unit="rad/s"),
        "Rms drift": lambda: report.plot_histogram(table.drift_rms, label="rms drift", unit="mm"),
        f"Peak drift in {DURATIONS[-1]:g} s, by Poisson's law": lambda: report.plot_peak(
            {"nominal": peak(nominal), "random": peak(random)}, LIMITS[0] * HEIGHT
        ),
        "pf against duration": lambda: report.plot_passage(checks.where(barriers=2)),
        f"What drives {form[0].name}, by FORM": lambda: report.plot_sensitivities(form[0]),
    }
    return sfem.Report(
        "Steel portal: drift in an earthquake",
        checks + form,
        run=run,
        nominal={name: values[name] for name in UNITS},
        units=UNITS,
        figures=figures,
        notes=[f"Spectrum ({spectrum}): {fit.psd}. Fits stop at {fit.band[1]:g} Hz.", *NOTES],
        warnings=fit.warnings_at(period),
    )
