"""Earthquake records, their spectra, and synthetic motions."""
