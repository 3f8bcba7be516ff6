"""A slider's properties, and the constraint as a formula."""

from typing import Any

from dashboard.common.text import number, tex
from physics import Constraint, Model
from physics.models.constraints import boundary_value


def constraint_formula(model: Model, constraint: Constraint) -> str:
    """Return the constraint in symbols and then in numbers, as Markdown."""
    left, right = (boundary_value(model, constraint, side) for side in (0, 1))
    star = "^*" * constraint.starred
    signs = constraint.family[-2:]
    power = constraint.power(model.L)
    product = rf"c{star}_{signs[0]}(\alpha,\gamma)\,c{star}_{signs[1]}(\beta,\delta)"
    symbols = rf"{product} = e^s\,(p/q)^{{{'n' if star else 'L-1-n'}}}"
    s = tex(model.s.real, 3) + (r"+i\pi" if model.s.imag else "")
    ratio = rf"\cdot {tex(model.p / model.q, 3)}^{{{power}}}" if power else ""
    return f"$${symbols}$$\n\n$$({tex(left, 3)})({tex(right, 3)}) = e^{{{s}}}{ratio}$$"


def number_row(value: float, **more: Any) -> dict[str, Any]:
    """Return the properties of a slider and its box. assets/scripts/number-row.js describes them."""
    return {
        "value": value,
        "text": number(value),
        "follows": False,
        "marks": None,
        "disabled": False,
        "hidden": False,
        **more,
    }
