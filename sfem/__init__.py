"""Stochastic finite-element reliability of frames."""
