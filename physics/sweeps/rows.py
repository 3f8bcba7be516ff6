"""What a sweep finds at each point.

Each quantity is declared once, as a field of `Row`. The plan's limits, the work, the tables, the reader of saved sweeps
and the command line all go by that record.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from physics.bethe.solver import MAX_QUICK_SITES
from physics.long.cumulants import MAX_CUMULANT_SITES, cumulants
from physics.long.gap import MAX_GAP_SITES, gap
from physics.long.leading import MAX_LEADING_SITES, SMALLEST_SOLVED_GAP, leading
from physics.models.chain import XXZ
from physics.models.checks import MAX_PROCESS_SITES, MAX_SPINS
from physics.models.constraints import Constraint
from physics.models.process import Model
from physics.numerics.precision import Array
from physics.results.ground import ground_state
from physics.results.levels import MAX_LEVEL_SITES, lowest_levels
from physics.results.spectrum import Spectrum, state_columns
from physics.sweeps.columns import Columns, ComplexColumns, NumberedColumns, SectorColumn
from physics.sweeps.methods import (
    Method,
    Place,
    from_the_spectrum,
    has_followed_levels,
    has_no_field,
    has_real_field,
    is_hermitian,
    is_process,
)

_SHORT_SITES = 10  # up to here, all states take about as long as the two that make the gap


@dataclass(frozen=True)
class Quantity:
    """Something that a sweep can be asked for.

    Its `methods` are tried in turn. A `usual` one is found unless the user says which. A `steady` one belongs to s = 0.
    One with no `columns` has a row of the table for each state.
    """

    columns: Columns | None
    methods: tuple[Method, ...]
    usual: bool = False
    steady: bool = False

    def methods_for(self, model: Model | XXZ) -> list[Method]:
        """Return the methods that apply to a model, whatever its length."""
        return [method for method in self.methods if method.applies(model)]

    def longest(self, model: Model | XXZ) -> int:
        """Return the largest L at which a model like this one has the quantity, or 0 if it never has."""
        return max((method.longest for method in self.methods_for(model)), default=0)

    def needs_the_spectrum(self, model: Model | XXZ) -> bool:
        """Return whether there is no way round solving every state."""
        return all(method.needs_the_spectrum for method in self.methods_for(model))

    def is_slow(self, model: Model | XXZ) -> bool:
        """Return whether it takes as long as solving every state, which the first method then does on a short chain."""
        return any(method.needs_the_spectrum for method in self.methods_for(model)[:1])


def _quantity(columns: Columns, *methods: Method, usual: bool = False, steady: bool = False) -> Any:
    """Return a field of Row that is a quantity of the same name."""
    return field(default=None, metadata={"quantity": Quantity(columns, methods, usual, steady)})


def _gap_in_the_spectrum(place: Place) -> float:
    first, second = place.spectrum[:2]
    rough = abs((first.energy - second.energy).real)
    if has_real_field(place.model) and rough < SMALLEST_SOLVED_GAP * place.model.p:
        with suppress(ValueError, ArithmeticError):  # as where two steady states make it 0
            return leading(place.model).gap
    return rough


def _gap_of_the_levels(place: Place) -> float:
    first, second = lowest_levels(place.model, count=2)
    return second.energy - first.energy


@dataclass(frozen=True)
class Level:
    """One state at one point of a sweep.

    Attributes
    ----------
    label
        It is the same all along the state's curve, and begins again where L changes.
    sector, energy
        As in a `State`.
    root_energies
        As in a `State` if "roots" was asked for, and else None.

    Examples
    --------
    >>> from physics import Model, sweep
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> (row,) = sweep(model, {"s": [0.5]}, quantities=["spectrum"])
    >>> len(row.levels), row.levels[0].sector
    (16, 'inhomogeneous')
    """

    label: int
    sector: str
    energy: complex
    root_energies: Array | None = None


@dataclass(frozen=True)
class Row:
    """One point of a sweep. What was not asked for, or has failed, is None.

    Attributes
    ----------
    index
        Its place in the grid, from 0.
    point
        The swept values, by name.
    model, constraint
        The model after snapping, and its surface.
    leading
        E(s), the eigenvalue with the largest real part, or a spin chain's ground energy.
    gap
        How far the next eigenvalue's real part is from that one's.
    current, density
        The steady state's current and mean density, at s = 0.
    sector
        The sector of the leading state.
    levels
        Every state, by label.
    error
        Why something has failed.
    cumulants
        The first four of the current, at s = 0.
    jump
        Whether a spin chain's snapped field jumps on the way from the point before, or at the start of a line from the
        start of the last. It is None where no field is snapped, and for a file that does not say.

    Examples
    --------
    >>> from physics import Model, sweep
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> (row,) = sweep(model, {"q": [-1]})
    >>> row.gap, row.error
    (None, 'q must be a finite rate ≥ 0, got -1.0.')
    """

    index: int
    point: dict[str, float]
    model: Model | XXZ | None = None
    constraint: Constraint | None = None
    leading: complex | None = _quantity(
        ComplexColumns("leading"),
        Method(lambda place: complex(leading(place.model).energy), MAX_LEADING_SITES, has_real_field),
        Method(lambda place: complex(ground_state(place.model).energy), MAX_SPINS, is_hermitian),
        from_the_spectrum(lambda spectrum: spectrum[0].energy),
        usual=True,
    )
    gap: float | None = _quantity(
        Columns("gap"),
        Method(lambda place: gap(place.model).rate, MAX_GAP_SITES, has_no_field),
        Method(_gap_in_the_spectrum, _SHORT_SITES, needs_the_spectrum=True),
        Method(lambda place: leading(place.model).gap, MAX_LEADING_SITES, has_real_field),
        Method(_gap_of_the_levels, MAX_LEVEL_SITES, has_followed_levels),
        Method(_gap_in_the_spectrum, MAX_QUICK_SITES, needs_the_spectrum=True),
        usual=True,
    )
    current: float | None = _quantity(
        Columns("current"),
        Method(lambda place: place.steady.current, MAX_PROCESS_SITES, is_process),
        usual=True,
        steady=True,
    )
    density: float | None = _quantity(
        Columns("density"),
        Method(lambda place: float(place.steady.density.mean()), MAX_PROCESS_SITES, is_process),
        usual=True,
        steady=True,
    )
    sector: str | None = _quantity(
        SectorColumn("leading_sector"),
        from_the_spectrum(lambda spectrum: spectrum[0].sector),
        usual=True,
    )
    levels: tuple[Level, ...] | None = field(default=None, repr=False)
    error: str | None = None
    cumulants: tuple[float, ...] | None = _quantity(
        NumberedColumns("cumulant", 4),
        Method(lambda place: tuple(cumulants(place.model, 4).tolist()), MAX_CUMULANT_SITES, is_process),
        steady=True,
    )
    jump: bool | None = field(default=None, repr=False)


def _levels(spectrum: Spectrum, *, with_roots: bool) -> tuple[Level, ...]:
    columns = state_columns(spectrum)
    labels, sectors, energies = (column.tolist() for column in (columns.labels, columns.sectors, columns.energies))

    def level(place: int) -> Level:
        root_energies = columns.root_energies[columns.roots_of(place)] if with_roots else None
        return Level(labels[place], sectors[place], energies[place], root_energies)

    return tuple(map(level, np.argsort(labels).tolist()))


QUANTITIES: dict[str, Quantity] = {each.name: each.metadata["quantity"] for each in fields(Row) if each.metadata}
# These two fill in a row's `levels`, and the second implies the first.
QUANTITIES["spectrum"] = Quantity(None, (from_the_spectrum(lambda spectrum: _levels(spectrum, with_roots=False)),))
QUANTITIES["roots"] = Quantity(None, (from_the_spectrum(lambda spectrum: _levels(spectrum, with_roots=True)),))


def columns_of(quantities: Iterable[str]) -> dict[str, Columns]:
    """Return the columns of those among some quantities that have one value at each point."""
    return {name: columns for name in quantities if (columns := QUANTITIES[name].columns) is not None}


def quantities_of(model: Model | XXZ) -> list[str]:
    """Return the quantities that this kind of system has."""
    return [name for name, quantity in QUANTITIES.items() if quantity.methods_for(model)]
