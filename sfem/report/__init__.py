"""Figures. Each `plot_` function returns a Matplotlib figure, to save or to put in a Report."""

from sfem.report.building_figures import plot_building, plot_drift, plot_forces
from sfem.report.check_figures import plot_betas
from sfem.report.drift_figures import plot_passage, plot_peak, plot_response_psd
from sfem.report.frame_figures import plot_frame, plot_modes
from sfem.report.motion_figures import plot_fit, plot_fit_quality, plot_record, plot_suite
from sfem.report.nonlinear_figures import plot_fragility, plot_history, plot_pushover, plot_stripes
from sfem.report.probability_figures import plot_convergence, plot_histogram, plot_sensitivities

__all__ = [
    "plot_betas",
    "plot_building",
    "plot_convergence",
    "plot_drift",
    "plot_fit",
    "plot_fit_quality",
    "plot_forces",
    "plot_fragility",
    "plot_frame",
    "plot_histogram",
    "plot_history",
    "plot_modes",
    "plot_passage",
    "plot_peak",
    "plot_pushover",
    "plot_record",
    "plot_response_psd",
    "plot_sensitivities",
    "plot_stripes",
    "plot_suite",
]
