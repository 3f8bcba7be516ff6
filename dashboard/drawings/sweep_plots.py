"""What can be drawn of a sweep. The page's menu, the command line and `figures.sweep` all go by these records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.common.text import parameter_values
from dashboard.common.wording import wording_of
from physics import XXZ, Model, Row
from physics.numerics.precision import Array
from physics.sweeps.plan import Plan
from physics.sweeps.rows import QUANTITIES, quantities_of


@dataclass(frozen=True)
class Plot:
    """One way to draw a `quantity`, with its `name` in a menu and its `label` on an axis.

    `height` takes the number to draw from a row. A plot with none shows every state, and so cannot be a heat map.
    """

    quantity: str
    name: str
    label: str
    height: Callable[[Row], float | None] | None

    @property
    def steady(self) -> bool:
        """Whether it belongs to s = 0."""
        return QUANTITIES[self.quantity].steady

    def heights(self, rows: Sequence[Row]) -> Array:
        """Return each row's number, with nan where it has none."""
        assert self.height is not None
        return np.array([self.height(row) for row in rows], dtype=float)


def _leading(row: Row) -> float | None:
    if row.leading is not None:
        return row.leading.real
    if not row.levels or row.model is None:
        return None
    sign = row.model.leading_sign
    return sign * max(sign * level.energy.real for level in row.levels)


PLOTS = {
    "flow": Plot("spectrum", "Eigenvalue flow", "Re E", None),
    "roots": Plot("roots", "Root trajectories", "", None),
    "leading": Plot("leading", "Leading eigenvalue", "Re E(s)", _leading),
    "gap": Plot("gap", "Gap", "gap", lambda row: row.gap),
    "current": Plot("current", "Current", "current", lambda row: row.current),
    "density": Plot("density", "Mean density", "mean density", lambda row: row.density),
    "variance": Plot(
        "cumulants", "Variance of the current", "variance", lambda row: row.cumulants[1] if row.cumulants else None
    ),
    "sector": Plot("sector", "Which sector leads", "Re E(s)", _leading),
}
if undrawn := set(QUANTITIES) - {plot.quantity for plot in PLOTS.values()}:
    raise LookupError(f"PLOTS has no drawing of the sweep quantity {', '.join(undrawn)}.")


def plot_names(model: Model | XXZ) -> dict[str, str]:
    """Return the plots that this kind of system has, with what each is called."""
    names = {key: plot.name for key, plot in PLOTS.items() if plot.quantity in quantities_of(model)}
    return names | {"leading": wording_of(model).leading}


def axis_label(model: Model | XXZ, plot: str) -> str:
    """Return the label of a plot's vertical axis, or of its colour bar."""
    label = PLOTS[plot].label
    if label.startswith("Re E"):
        return wording_of(model).energy or label
    return label


def possible_plots(plan: Plan) -> list[str]:
    """Return the plots that a sweep has the numbers for, the usual one first."""
    found = [key for key, plot in PLOTS.items() if plot.quantity in plan.quantities]
    if len(plan.axes) == 2:
        found = [key for key in found if PLOTS[key].height is not None]
    if "spectrum" in plan.quantities and "leading" not in found:
        found.append("leading")
    return found


def drawn_axes(plan: Plan, plot: str, by: str | None) -> list[str]:
    """Return the swept parameters that are a plot's axes. It has a curve for each value of the one `by`."""
    return [] if plot == "roots" else [name for name in plan.axes if name != by]


def fixed_parameters(plan: Plan, *, is_steady: bool = False) -> dict[str, Any]:
    """Return what a figure's title says of a sweep. The steady state depends on s only if a rate gives way to it."""
    s_is_idle = is_steady and (plan.constraint is None or plan.adjust == "s")
    values = parameter_values(plan.model, plan.constraint, plan.varying | ({"s"} if s_is_idle else set()))
    if "s_im" in plan.axes and "s" not in plan.axes and not is_steady:
        values["s_re"] = plan.model.parameters()["s"].real
    if isinstance(plan.model, XXZ) and plan.constraint is not None:
        values["right, before snapping"] = plan.model.right
    return values
