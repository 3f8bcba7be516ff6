"""The caption of a map of correlations."""

from dashboard.common.text import number
from dashboard.drawings.observables import VANISHING, between_sites
from dashboard.drawings.parts import Drawing
from dashboard.plots.legend import label_html
from physics.numerics.precision import Array


def correlations_note(correlations: Array, drawing: Drawing) -> str:
    """Return what is drawn and between which values it lies, as HTML."""
    values = between_sites(correlations)
    if not len(values):
        return "One site has no other to be correlated with."
    formula = label_html(drawing.layers[0].label)
    if abs(values).max() < VANISHING:
        return f"{formula} is <b>0</b> for all i ≠ j."
    low, high = (number(value if abs(value) >= VANISHING else 0, 2) for value in (values.min(), values.max()))
    if low == high:
        return f"{formula}: <b>{low}</b>"
    return f"{formula}: <b>{low}</b> to <b>{high}</b>"
