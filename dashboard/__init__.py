"""The page, the command line and the figures. They hold no formula: data flows from settings through `physics`."""

from importlib import import_module
from typing import Any

__version__ = "0.4.0"
__all__ = ["figures", "read_sweep"]


def __getattr__(name: str) -> Any:
    """Import on first use. The plotting libraries take seconds, which workers and most commands need not wait for."""
    if name == "figures":
        return import_module("dashboard.figures")
    if name == "read_sweep":
        return import_module("dashboard.formats.sweep_reader").read_sweep
    raise AttributeError(f"module 'dashboard' has no attribute {name!r}")
