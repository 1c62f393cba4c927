"""Figures. Each `plot_` function returns a Matplotlib figure, to save or to put in a Report."""

from sfem.report.check_figures import plot_betas

__all__ = ["plot_betas"]
