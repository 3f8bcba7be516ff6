"""A pinned model's drawing, faint and grey under that of the present one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.common.text import differences
from dashboard.drawings.overlays import widest_ticks
from dashboard.drawings.parts import Drawing, Layer, around, enclosing, holding, padded, points, visible_layers

_GUIDES = ("guide", "circle", "levels", "gaussian", "halves", "steady", "selected", "selected_bound")
_BESIDE = 0.3  # columns, by which a pinned level stands to the left of the present ones


def _faint(ghost: Drawing) -> list[Layer]:
    """Return what was found for the pinned model, without its guides, its rings and its selection."""
    layers = []
    for layer in visible_layers(ghost):
        if layer.kind in ("points", "line") and layer.colour and layer.name not in _GUIDES:
            name = f"pinned_{layer.name}_{layer.colour}"
            grey = replace(layer, name=name, colour="provisional", edge=None, alpha=0.55)
            layers.append(replace(grey, label="", details={}, hover=()))
    return layers


def _spectrum_for(drawing: Drawing, ghost: Drawing) -> Drawing:
    """Return a pinned spectrum on another's axes. Its levels get a column of their own if the others' do not fit."""
    if ghost.columns == drawing.columns:
        layers = [replace(layer, x=layer.x - _BESIDE) for layer in ghost.layers] if ghost.columns else ghost.layers
        return replace(ghost, layers=layers)
    energies = np.asarray(ghost.numbers[0]["energy"])
    energies = energies[np.isfinite(energies)]
    if not drawing.columns:
        return replace(
            ghost, layers=[points("bethe", energies, size=7)], box=padded(around(energies, 0.4), 0.04), x_ticks=None
        )
    column = len(drawing.columns)
    box = (-0.5, column + 0.5, *holding([0], energies.real)[2:])
    ticks = {**(drawing.x_ticks or {}), column: "pin"}
    return replace(ghost, layers=[points("bethe", column + 1j * energies.real, size=7)], box=box, x_ticks=ticks)


def _is_a_spectrum(drawing: Drawing) -> bool:
    return any(layer.name == "bethe" for layer in drawing.layers)


def with_ghost(drawing: Drawing, ghosts: Sequence[Drawing]) -> Drawing:
    """Return a drawing over the first of the `ghosts` that has its axes, if there is one. Its numbers get both."""
    ghost = next((each for each in ghosts if each.axes == drawing.axes or _is_a_spectrum(each)), None)
    if ghost is None:
        return drawing
    if _is_a_spectrum(ghost):
        ghost = _spectrum_for(drawing, ghost)
    _, own = differences([drawing.parameters, ghost.parameters])
    about = "; ".join(filter(None, [own, ghost.remark if ghost.remark != drawing.remark else ""]))
    label = f"pinned: {about}" if about else "pinned"
    layers = _faint(ghost)
    layers[:1] = [replace(layer, label=label) for layer in layers[:1]]
    numbers = [{**table, "pinned": 0} for table in drawing.numbers]
    numbers += [{**ghost.settings, **table, "pinned": 1} for table in ghost.numbers]
    return replace(
        drawing,
        layers=[*layers, *drawing.layers],
        box=enclosing([drawing.box, ghost.box]),
        x_ticks=widest_ticks([drawing, ghost]),
        numbers=numbers,
    )
