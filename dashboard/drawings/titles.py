"""What a drawing is of: the title of its figure, and the first columns of its numbers."""

from collections.abc import Container
from dataclasses import replace

from dashboard.common.text import energy, listed, parameter_values, unbroken
from dashboard.drawings.parts import Columns, Drawing
from physics import XXZ, Constraint, Model
from physics.models.records import complex_columns, settings_record


def titled(
    drawing: Drawing,
    model: Model | XXZ,
    constraint: Constraint | None = None,
    *,
    without: Container[str] = (),
    remark: str = "",
    columns: Columns | None = None,
) -> Drawing:
    """Return a drawing that names its model. The parameters that it is `without` vary in it, or play no part.

    What else it is of goes into the title as a `remark`, and into the numbers as `columns`.
    """
    values = parameter_values(model, constraint, without)
    title = f"{listed(values)}; {remark}" if remark else listed(values)
    settings = {
        name: value
        for name, value in settings_record(model, constraint).items()
        if name.removesuffix("_re").removesuffix("_im") not in without
    }
    settings.update(columns or {})
    return replace(drawing, title=title, parameters=values, settings=settings)


def of_state(
    drawing: Drawing, model: Model | XXZ, constraint: Constraint | None, place: int, value: complex
) -> Drawing:
    """Return a drawing that names its model, and the state that has this place and this energy."""
    remark = unbroken(f"state {place}, E = {energy(value)}")
    columns = {"state": place, **complex_columns("energy", value)}
    return titled(drawing, model, constraint, remark=remark, columns=columns)
