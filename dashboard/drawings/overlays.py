"""Several drawings on one pair of axes. The legend has the parameters that differ, and the title those that do not."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.common.text import differences, listed, shared
from dashboard.drawings.parts import Drawing, Layer, enclosing, visible_layers
from dashboard.drawings.styles import CURVE_STYLES, MAX_CURVES

_NOWHERE = np.array([np.nan])  # a layer that is only in the legend has its one mark here


@dataclass(frozen=True, eq=False)
class Overlaid(Drawing):
    """A drawing that remembers its `parts`, so that another can be added."""

    parts: Sequence[Drawing] = ()


def _require_shared_axes(drawings: Sequence[Drawing]) -> None:
    advice = "Put them side by side with +."
    if len(drawings) > MAX_CURVES:
        raise ValueError(f"Up to {MAX_CURVES} figures can be overlaid, got {len(drawings)}.")
    for drawing in drawings:
        if any(layer.kind in ("bars", "text", "tiles") or "value" in layer.details for layer in drawing.layers):
            raise ValueError(f"Figures with bars, diagrams or a colour scale would hide each other. {advice}")
        if drawing.axes != drawings[0].axes:
            raise ValueError(f"The figures cannot share axes: {drawings[0].axes}, and {drawing.axes}. {advice}")
        if drawing.columns != drawings[0].columns:
            raise ValueError(f"The figures cannot share axes: their levels stand in different columns. {advice}")


def widest_ticks(drawings: Sequence[Drawing]) -> Mapping[float, str] | None:
    """Return the horizontal ticks of the drawing that reaches furthest."""
    return max(drawings, key=lambda drawing: drawing.box[1] - drawing.box[0]).x_ticks


def _is_left_out(layer: Layer) -> bool:
    """Shading would hide what is under it, and the exact values' rings would be taken for hollow markers."""
    return layer.kind in ("area", "patch") or (layer.kind == "points" and layer.name in ("exact", "poor"))


def _is_a_guide(layer: Layer) -> bool:
    return (
        layer.colour is None
        or (layer.colour == "muted" and layer.name in ("guide", "levels", "joins", "jumps"))
        or layer.name == "strings"
    )


def _has_several_dashes(layers: Sequence[Layer]) -> bool:
    """Return whether a figure tells its own lines apart by their dashes."""
    return len({layer.dash for layer in layers if layer.kind == "line" and not _is_a_guide(layer)}) > 1


def _meanings(layers: Sequence[Layer]) -> list[Layer]:
    """Return the legend's grey entries, which say what a shape stands for. In each figure that may be another thing."""
    by_shape = defaultdict[tuple[str, ...], list[Layer]](list)
    for layer in layers:
        by_shape[layer.name, layer.kind, layer.marker, layer.dash].append(layer)
    entries = []
    for first, *others in by_shape.values():
        label = " / ".join(dict.fromkeys(layer.label for layer in (first, *others)))
        entries.append(_in_the_legend(first, label, colour=first.colour and "muted", edge=first.edge and "muted"))
    return entries


def _restyled(layer: Layer, place: int, *, keeps_markers: bool, keeps_dashes: bool) -> Layer:
    """Return a layer in its figure's look. Where markers have a meaning already, every second figure's are hollow."""
    colour, marker, dash = CURVE_STYLES[place]
    layer = replace(layer, label="")
    if layer.colour is None:
        return replace(layer, edge=colour)
    if _is_a_guide(layer):
        return replace(layer, colour=colour, alpha=0.5)
    if layer.kind == "line":
        return replace(layer, colour=colour, dash=layer.dash if keeps_dashes else dash)
    if keeps_markers and place % 2:
        return replace(layer, colour=None, edge=colour, size=1.25 * layer.size, alpha=1)
    return replace(layer, colour=colour, marker=layer.marker if keeps_markers else marker)


def _in_the_legend(layer: Layer, label: str, **look: object) -> Layer:
    return replace(layer, x=_NOWHERE, y=_NOWHERE, details={}, label=label, **look)  # type: ignore[arg-type]


def _names(drawings: Sequence[Drawing], subjects: Sequence[str]) -> tuple[list[str], str]:
    """Return what tells each drawing from the others, and the title that they share."""
    parameters = [drawing.parameters for drawing in drawings]
    names = [[line] for line in differences(parameters)]
    title = [listed(shared(parameters))]
    for words in ([drawing.remark for drawing in drawings], subjects):
        if len(set(words)) == 1:
            title.append(words[0])
        else:
            names = [[*name, word] for name, word in zip(names, words, strict=True)]
    labels = ["; ".join(filter(None, name)) for name in names]
    counts = Counter(labels)
    numbered = [
        label if label and counts[label] == 1 else f"{label} ({k})".strip() for k, label in enumerate(labels, 1)
    ]
    return numbered, "; ".join(filter(None, title))


def overlaid(figures: Sequence[Drawing]) -> Overlaid:
    """Return the drawings on one pair of axes, or raise a ValueError if they cannot share any."""
    drawings = [part for each in figures for part in (each.parts if isinstance(each, Overlaid) else [each])]
    _require_shared_axes(drawings)
    own = [[layer for layer in visible_layers(each) if not _is_left_out(layer)] for each in drawings]
    series = [{layer.label for layer in layers if layer.label and not _is_a_guide(layer)} for layers in own]
    are_single = max(map(len, series)) <= 1
    labels, title = _names(drawings, ["".join(each) if are_single else "" for each in series])
    keeps = {"keeps_markers": not are_single, "keeps_dashes": any(map(_has_several_dashes, own))}
    plain = {"marker": "circle"} if keeps["keeps_markers"] else {}
    plain |= {"dash": "solid"} if keeps["keeps_dashes"] else {}
    layers, legend, named = [], [], []
    for place, (label, originals) in enumerate(zip(labels, own, strict=True)):
        for original in originals:
            layers.append(_restyled(original, place, **keeps))
            if not _is_a_guide(original):
                legend.append(_in_the_legend(layers[-1], label, **plain))
            if original.label and (_is_a_guide(original) or not are_single):
                named.append(original)
    first = drawings[0]
    return Overlaid(
        [*layers, *legend, *_meanings(named)],
        first.x_label,
        first.y_label,
        enclosing(drawing.box for drawing in drawings),
        round=first.round,
        x_ticks=widest_ticks(drawings),
        grid=first.grid,
        logarithmic=first.logarithmic,
        title=title,
        parts=drawings,
    )
