"""A slider's properties, and the constraint as a formula."""

from typing import Any

from dashboard.common.text import number, tex, tex_field
from dashboard.settings.values import Settings, slider_ends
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
    s = tex_field(model.s, 3)
    ratio = ""
    if power:
        base = tex(model.p / model.q, 3)
        ratio = rf"\cdot ({base})^{{{power}}}" if "^" in base else rf"\cdot {base}^{{{power}}}"
    return f"$${symbols}$$\n\n$$({tex(left, 3)})({tex(right, 3)}) = e^{{{s}}}{ratio}$$"


def number_row(value: float, **more: Any) -> dict[str, Any]:
    """Return the properties of a slider and its box. assets/scripts/number-row.js describes them."""
    return {
        "value": value,
        "text": number(value),
        "follows": False,
        "marks": None,
        "n": None,
        "disabled": False,
        "hidden": False,
        **more,
    }


def slider_row(settings: Settings, name: str, **more: Any) -> dict[str, Any]:
    """Return the properties of a setting's slider, which stretches to hold its value."""
    return number_row(getattr(settings, name), max=slider_ends(settings, name)[1], **more)
