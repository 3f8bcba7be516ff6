"""A sweep's spectrum and roots at each of its points, on axes that stay fixed."""

from dataclasses import replace

from dashboard.common.position import Position
from dashboard.drawings import spectrum as spectra
from dashboard.drawings.parts import Drawing, enclosing
from dashboard.drawings.picture import picture_of_levels
from physics.sweeps.result import Sweep
from physics.sweeps.rows import Row

Frame = dict[str, Drawing]  # "spectrum", and "roots" if the sweep has those


def _frame(row: Row, with_roots: bool) -> Frame:
    assert row.model is not None and row.levels is not None
    sign = row.model.leading_sign
    levels = sorted(row.levels, key=lambda level: -sign * level.energy.real)
    picture = picture_of_levels(Position(row.model, row.constraint), levels)
    frame = {"spectrum": spectra.energies(picture)}
    if with_roots:
        frame["roots"] = spectra.roots_by_sector(picture)
    return frame


def frames_of(rows: Sweep, *, with_roots: bool) -> dict[int, Frame]:
    """Return the drawings of each point that has a spectrum, by its index."""
    frames = {row.index: _frame(row, with_roots) for row in rows if row.levels and row.model}
    for name in next(iter(frames.values()), ()):
        box = enclosing(frame[name].box for frame in frames.values())
        for frame in frames.values():
            frame[name] = replace(frame[name], box=box)
    return frames
