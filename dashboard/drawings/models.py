"""From a model to the drawings that need more than one of the library's results."""

from collections.abc import Iterable
from dataclasses import replace

from dashboard.common import relaxing, series
from dashboard.drawings import excitations, ground, long, maps, motion
from dashboard.drawings import fluctuations as fluctuating
from dashboard.drawings.parts import Drawing
from dashboard.drawings.results import chosen, require
from physics import XXZ, Constraint, Model, UnsolvedError, evolve, gap, ground_state
from physics.long.phases import gap_exponent
from physics.models.checks import require_size
from physics.models.constraints import surface_through
from physics.models.process import BOUNDARY_RATES
from physics.results import scaling as spin_scaling
from physics.results.spinons import two_spinons

_SHORTEST_SCALED = 4
_SHOWN_RATES = {"q": 2} | dict.fromkeys(BOUNDARY_RATES, 3)  # in units of p, as far as the page's sliders go


def phases(model: Model) -> Drawing:
    require("model", model, Model)
    return maps.phase_diagram(model)


def constraints(model: Model, family: str, rate: str) -> Drawing:
    require("model", model, Model)
    family = Constraint(family, 0).family
    top = model.p * chosen(rate, _SHOWN_RATES, "rate")
    surface = surface_through(model, (family,))
    return maps.constraint_map(model, model, family, surface.n if surface else None, rate, top)


def relaxation(model: Model, initial: Iterable[int], plot: str, modes: int) -> Drawing:
    require("model", model, Model)
    require_size(model, relaxing.MAX_RELAXED_SITES, "this figure")
    chosen(plot, dict.fromkeys(("density", "distance", "modes")))
    origin = evolve(model, initial, [0], modes).origin  # which checks the arguments
    assert origin is not None
    process = replace(model, s=0)
    start = origin[1]
    return motion.relaxation(process, start, relaxing.relaxation(process, start, modes, None))[plot]


def fluctuations(model: Model, plot: str, family: str, second: bool) -> Drawing:
    require("model", model, Model)
    place = chosen(plot, {"leading": 0, "rate_function": 1})
    family = Constraint(family, 0).family
    drawing = fluctuating.fluctuations(model, family, series.curve(model, family))[place]
    if not (second and plot == "leading"):
        return drawing
    below = series.second_curve(model)
    if below.reason:
        raise UnsolvedError(below.reason)
    return fluctuating.with_second_level(drawing, below)


def spinons(chain: XXZ, holes: Iterable[int] | None) -> Drawing:
    require("chain", chain, XXZ)
    if holes is None:
        return excitations.spinons(two_spinons(chain))
    return excitations.spinon_roots(two_spinons(chain, holes=holes), 0)


def _gaps(model: Model) -> Drawing:
    gaps = [gap(replace(model, L=L)) for L in series.GAP_LENGTHS]
    return long.gap_by_length(series.GAP_LENGTHS, gaps, gap_exponent(model))


def _variances(model: Model) -> Drawing:
    return fluctuating.variance_by_length(model, series.VARIANCE_LENGTHS, series.variances(model))


def scaling(model: Model | XXZ, plot: str) -> Drawing:
    require("model", model, Model, XXZ)
    if isinstance(model, Model):
        return chosen(plot, {"gap": _gaps, "variance": _variances})(model)
    draw = chosen(plot, {"gap": ground.spin_gap_by_length, "energy": ground.energy_by_length})
    if model.L < _SHORTEST_SCALED:
        raise ValueError(f"L must be at least {_SHORTEST_SCALED} for this figure, got {model.L}.")
    if plot == "gap":
        spin_scaling.spin_gap(replace(model, L=_SHORTEST_SCALED))  # which refuses tilted fields
    *_, found = spin_scaling.scaling(model, ground_state(model))
    if plot == "gap" and not found.gaps:
        raise ValueError("The spin gap is not worked out along L for these couplings.")
    return draw(model, found)
