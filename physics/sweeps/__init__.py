"""Vary one or two parameters over a grid, and follow each state from point to point."""
