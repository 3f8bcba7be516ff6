"""Spectra, states and relaxation, with their tables."""
