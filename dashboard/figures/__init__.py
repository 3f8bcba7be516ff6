"""The page's pictures as HoloViews objects, for a notebook or a paper. docs/figures.md describes them."""

from dashboard.figures.models import constraints, fluctuations, phases, relaxation, scaling, spinons
from dashboard.figures.printing import save, to_matplotlib
from dashboard.figures.states import (
    ansatz,
    correlations,
    density,
    entanglement,
    levels,
    profile,
    roots,
    sector,
    spectrum,
    vector,
)
from dashboard.figures.sweeps import save_film, sweep

__all__ = [
    "ansatz",
    "constraints",
    "correlations",
    "density",
    "entanglement",
    "fluctuations",
    "levels",
    "phases",
    "profile",
    "relaxation",
    "roots",
    "save",
    "save_film",
    "scaling",
    "sector",
    "spectrum",
    "spinons",
    "sweep",
    "to_matplotlib",
    "vector",
]
