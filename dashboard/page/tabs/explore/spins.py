"""The card beside a spin chain's eigenvector: its magnetisation, its correlations or its entanglement."""

from dashboard.drawings import observables
from dashboard.drawings.parts import Drawing
from dashboard.page.cards.correlations import correlations_note
from dashboard.page.work.jobs import SpinMeasures
from dashboard.plots.legend import key


def drawn_spins(spins: SpinMeasures, view: str) -> tuple[Drawing, str]:
    """Return the drawing that the setting `spin_view` names, and its caption."""
    if view == "correlations":
        drawing = observables.correlation_map(spins.correlations, "zz")
        return drawing, correlations_note(spins.correlations, drawing)
    if view == "entanglement":
        note = "Of sites 1 … k with all the others." if len(spins.entanglement) else "One spin cannot be cut in two."
        return observables.entanglement(spins.entanglement), note
    drawing = observables.magnetisation(spins.magnetisation)
    return drawing, key(drawing)
