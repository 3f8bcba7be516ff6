"""A drawing's legend as HTML."""

from dashboard.drawings.parts import Drawing
from dashboard.drawings.styles import LINE_SIGNS, MARKER_SIGNS


def key(drawing: Drawing) -> str:
    """Return the legend of a drawing."""
    entries = []
    for layer in drawing.layers:
        if layer.label and (len(layer.x) or layer.name == "measured"):
            sign = LINE_SIGNS[layer.dash] if layer.kind == "line" else MARKER_SIGNS[layer.marker][layer.colour is None]
            colour = layer.colour or layer.edge
            entries.append(f'<span class="entry"><i style="color: var(--{colour})">{sign}</i> {layer.label}</span>')
    return " ".join(entries)
