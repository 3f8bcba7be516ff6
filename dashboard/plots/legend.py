"""A drawing's legend as HTML."""

from collections import defaultdict

from dashboard.drawings.parts import Drawing
from dashboard.drawings.styles import LINE_SIGNS, MARKER_SIGNS

# A font's own raised and lowered letters are too small to read from the back of a room.
_SCRIPTS = {"ˣ": "<sup>x</sup>", "ʸ": "<sup>y</sup>", "ᶻ": "<sup>z</sup>", "ᵢ": "<sub>i</sub>", "ⱼ": "<sub>j</sub>"}


def label_html(label: str) -> str:
    """Return a layer's label as HTML."""
    return label.translate(str.maketrans(_SCRIPTS))


def key(drawing: Drawing) -> str:
    """Return the legend of a drawing. A line and its markers may share a label."""
    signs = defaultdict[str, str](str)
    for layer in drawing.layers:
        if layer.label and (len(layer.x) or layer.name == "measured"):
            sign = LINE_SIGNS[layer.dash] if layer.kind == "line" else MARKER_SIGNS[layer.marker][layer.colour is None]
            signs[layer.label] += f'<i style="color: var(--{layer.colour or layer.edge})">{sign}</i>'
    return " ".join(f'<span class="entry">{own} {label_html(label)}</span>' for label, own in signs.items())
