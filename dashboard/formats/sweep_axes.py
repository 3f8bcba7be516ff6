"""Which parameters a stored sweep ran along, and what gave way to its constraint.

A CSV file says so in its columns `swept`, `gives_way` and `grid`. Without them, there are only its values to go by.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from dashboard.common.typed import shortened
from dashboard.formats.stored import CellError, StoredLine
from physics import XXZ, Constraint, Model
from physics.models.chain import POLAR
from physics.models.constraints import adjustable
from physics.sweeps.grid import axes_in
from physics.sweeps.plan import axes_of

Values = list[float | None]  # of one parameter, at each point


def system_of(line: StoredLine) -> type[Model] | type[XXZ]:
    """Return the kind of model that a row's columns describe."""
    return XXZ if "anisotropy" in line.cells else Model


def axis_column(line: StoredLine, name: str) -> str:
    """Return the column of a swept parameter. That of a complex one is its real part's."""
    return f"{name}_re" if f"{name}_re" in line.cells else name


def what_was_swept(lines: Sequence[StoredLine], constraint: Constraint | None) -> tuple[list[str], str]:
    """Return the swept parameters, the faster first, and what gave way. `lines` has one for each point."""
    first = lines[0]
    known = [name for name in axes_of(system_of(first)) if axis_column(first, name).lower() in first.cells]
    if (swept := first.text("swept")) is None:
        return _from_the_values(lines, known, constraint)
    by_small_letters = {name.lower(): name for name in known}
    names = [by_small_letters.get(name, "") for name in swept.lower().split()]
    if not all(names) or len(names) > 2:
        raise CellError(first, "swept", f"“{shortened(swept)}” is not one or two of {', '.join(known)}.")
    return names, (first.text("gives_way") or "s").lower()


def whole_grid(firsts: Mapping[int, StoredLine], names: list[str]) -> dict[str, list[float]] | None:
    """Return the axes that the column `grid` names, if the rows bear it out. They may be only a part of it.

    A sweep may have been resumed on a longer grid, so the last row's counts. Each value is as the rows have it.
    """
    try:
        axes = dict(zip(names, axes_in(firsts[max(firsts)].text("grid") or ""), strict=True))
        places = np.unravel_index(list(firsts), [len(values) for values in axes.values()], order="F")
    except ValueError:
        return None
    for (name, values), along in zip(axes.items(), places, strict=True):
        stored = {
            place: line.required(axis_column(line, name)) for place, line in zip(along, firsts.values(), strict=True)
        }
        if not np.allclose([values[place] for place in stored], list(stored.values()), rtol=1e-4, atol=1e-6):
            return None
        axes[name] = [stored.get(place, value) for place, value in enumerate(values)]
    return axes


def _from_the_values(
    lines: Sequence[StoredLine], known: list[str], constraint: Constraint | None
) -> tuple[list[str], str]:
    first = lines[0]
    values = {name: [line.value(axis_column(line, name)) for line in lines] for name in known}
    # A swept strength or angle, and the constraint, move a field's components.
    moved = {name.partition("_")[0] for name in known if name.endswith(POLAR)}
    if constraint is not None:
        moved.add("right")
    if constraint is not None or len({line.value("s_im") for line in lines if not line.text("error")}) < 2:
        known = [name for name in known if name != "s_im"]  # a failed point may have another than the rest
    free = [name for name in known if name.endswith(POLAR) or name.partition("_")[0] not in moved]
    varying = {name: values[name] for name in free if len(set(values[name])) > 1}

    adjust = "s"
    if constraint is not None and "s" in known:
        adjust = min(adjustable(constraint.family), key=lambda name: _doubt_that_it_gave_way(name, varying))
        varying.pop(adjust, None)
    if len(varying) > 2:
        name = max(varying, key=lambda name: values[name].count(values[name][0]))
        line = lines[_first_change(values[name])]
        raise CellError(line, axis_column(first, name), "it changes, but so do two other parameters.")
    names = sorted(varying, key=lambda name: _first_change(values[name]))
    return names or [name for name in known if name != adjust][:1], adjust


def _first_change(values: Values) -> int:
    return next(index for index, value in enumerate(values) if value != values[0])


def _doubt_that_it_gave_way(name: str, varying: dict[str, Values]) -> tuple[float, ...]:
    """Return a key that is smallest for the parameter that the constraint has fixed.

    Without that one, the others tell all points apart on the smallest grid. Among equals it looks the least typed.
    """
    others = [values for other, values in varying.items() if other != name]
    count = max(map(len, varying.values()), default=1)
    tell_apart = len(set(zip(*others, strict=True))) == count or count == 1
    has_gaps = any(None in values for values in others)  # a failed point lacks only what gave way
    grid = math.prod(len(set(values)) for values in others)
    uneven, digits = _irregularity(varying.get(name, []))
    return has_gaps, not tell_apart, grid, -uneven, -digits


def _irregularity(values: Values) -> tuple[int, int]:
    """Return whether some values are spaced neither evenly nor by a factor, and the most digits that one has."""
    numbers = np.array([value for value in dict.fromkeys(values) if value is not None])
    if len(numbers) < 2:
        return 0, 0
    with np.errstate(all="ignore"):
        even = any(np.allclose(steps, steps[0]) for steps in (np.diff(numbers), np.diff(np.log(numbers))))
    return int(not even), max(len(repr(abs(value))) for value in numbers.tolist())
