"""Vary one or two parameters over a grid, and follow each state from point to point."""

from physics.sweeps.plan import Plan, logarithmic_values, require_small_grid
from physics.sweeps.result import Sweep, measured, place_record, sweep, sweep_records, sweep_settings
from physics.sweeps.rows import AXES, QUANTITIES, SPIN_AXES, STEADY, SUMMARY, Level, Row

__all__ = [
    "AXES",
    "QUANTITIES",
    "SPIN_AXES",
    "STEADY",
    "SUMMARY",
    "Level",
    "Plan",
    "Row",
    "Sweep",
    "logarithmic_values",
    "measured",
    "place_record",
    "require_small_grid",
    "sweep",
    "sweep_records",
    "sweep_settings",
]
