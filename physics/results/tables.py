"""The tables of a spectrum and of its states. The columns are a stored format: docs/formats.md lists them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from physics.bethe.patterns import RootGroup
from physics.models.chain import XXZ
from physics.models.process import Model
from physics.models.records import Record, amplitude_records, complex_columns, root_records

if TYPE_CHECKING:
    from physics.results.spectrum import Spectrum
    from physics.results.state import SpinState, State


SPECTRUM_TABLES = ("spectrum", "roots")


@dataclass(frozen=True)
class StateTable:
    """A table of one state. The command line, the page's downloads and `to_dataframe` all go by these records.

    `rows` takes the state, and whether its left vector is meant. `kinds` are the systems that have the table.
    One that `needs_the_vector` does not exist on a chain that is too long for 2^L entries.
    """

    rows: Callable[[Any, bool], list[Record]]
    kinds: tuple[str, ...] = (Model.kind, XXZ.kind)
    needs_the_vector: bool = False


def _vector(state: "State", left: bool) -> list[Record]:
    vector = state.left_vector() if left else state.vector()
    return amplitude_records(state.model, vector, "left" if left else "right", state.vector_source)


def _profile(state: "State", _: bool) -> list[Record]:
    return [{"site": site, **complex_columns("profile", value)} for site, value in enumerate(state.profile(), 1)]


def _magnetisation(state: "SpinState", _: bool) -> list[Record]:
    spins = state.magnetisation().tolist()
    return [{"site": site, "sigma_x": x, "sigma_y": y, "sigma_z": z} for site, (x, y, z) in enumerate(spins, 1)]


def _density(state: "State", _: bool) -> list[Record]:
    return [{"site": site, **complex_columns("density", value)} for site, value in enumerate(state.density(), 1)]


def _correlations(state: "State", _: bool) -> list[Record]:
    return state._correlation_records()


def _entanglement(state: "SpinState", _: bool) -> list[Record]:
    return [{"cut": cut, "entropy": entropy} for cut, entropy in enumerate(state.entanglement().tolist(), 1)]


STATE_TABLES = {
    "vector": StateTable(_vector, needs_the_vector=True),
    "profile": StateTable(_profile),
    "magnetisation": StateTable(_magnetisation, kinds=(XXZ.kind,)),
    "density": StateTable(_density, kinds=(Model.kind,)),
    "correlations": StateTable(_correlations, needs_the_vector=True),
    "entanglement": StateTable(_entanglement, kinds=(XXZ.kind,)),
}


def require_table(model: Model | XXZ, table: str) -> None:
    """Refuse a table that this kind of system does not have."""
    if table in STATE_TABLES and model.kind not in STATE_TABLES[table].kinds:
        kinds = " and ".join(STATE_TABLES[table].kinds)
        raise ValueError(f"Only {kinds} have a table of the {table}, and this model has {model.kind}.")
    if table == "entanglement" and model.L == 1:
        raise ValueError("L must be at least 2 for the entanglement: one spin cannot be cut in two.")


def spectrum_rows(spectrum: "Spectrum", table: str, compare: bool) -> list[Record]:
    """Return the rows of the spectrum, or of all roots. With `compare`, the former has the exact eigenvalues."""
    if table == "roots":
        return [row for state in spectrum for row in state_rows(state, table, left=False)]
    return [state._own_columns() | _checks(state, spectrum.method, compare) for state in spectrum]


def state_rows(state: "State", table: str, left: bool) -> list[Record]:
    """Return the rows of one state's roots, or of one of the STATE_TABLES."""
    require_table(state.model, table)
    rows = _roots(state) if table == "roots" else STATE_TABLES[table].rows(state, left)
    own = state._own_columns()
    return [own | row for row in rows]


def _group_name(group: RootGroup) -> str:
    return f"{group.kind}{len(group.roots)}" if group.kind in ("string", "wall") else group.kind


def _roots(state: "State") -> list[Record]:
    records = root_records(state._root_columns())
    groups, numbers = state._pattern
    places = {root: place for place, group in enumerate(groups) for root in group.roots}
    for root, record in enumerate(records):
        place = places.get(root)  # a state with no roots has one empty row
        record["pattern"] = None if place is None else _group_name(groups[place])
        record["group"] = None if place is None else place + 1
        record["quantum_number"] = (numbers or {}).get(root)
    return records


def _checks(state: "State", method: str, compare: bool) -> Record:
    known = compare and state.solved
    return {
        "method": method,
        "multiplicity": state.multiplicity,
        "root_error": state.error if state.solved else None,
        **complex_columns("exact", state.exact_energy if known else None),
        "exact_is_poor": int(state.exact_is_poor) if known else None,
        "pattern": " ".join(map(_group_name, state.pattern)) or None,
        "quantum_numbers": " ".join(map(str, state.quantum_numbers or ())) or None,
    }
