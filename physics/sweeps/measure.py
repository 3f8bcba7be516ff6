"""The work at a sweep's points, which is done in its workers."""

from collections.abc import Sequence
from dataclasses import replace

from physics.errors import UnsolvedError
from physics.long.cumulants import cumulants
from physics.long.leading import leading
from physics.long.relaxation import gap
from physics.long.steady import steady_state
from physics.model import Model
from physics.spectrum import MAX_SITES as MAX_SOLVED_SITES
from physics.spectrum import Spectrum, solve
from physics.spins.chain import XXZ
from physics.sweeps.rows import STEADY, Level, Row


def _without_the_spectrum(model: Model | XXZ, wanted: set[str]) -> dict[str, object] | None:
    """Return the spectral quantities by a method for long chains, if there is one."""
    if isinstance(model, Model) and wanted == {"gap"} and model.s == 0:
        return {"gap": gap(model).rate}
    if isinstance(model, Model) and wanted == {"leading"} and not model.s.imag:
        try:
            return {"leading": complex(leading(model).energy)}
        except UnsolvedError:
            if MAX_SOLVED_SITES["matrix-free"] < model.L:
                raise
    return None


def _from_the_spectrum(spectrum: Spectrum, with_roots: bool) -> dict[str, object]:
    if not spectrum.complete:
        raise ArithmeticError(f"The spectrum is incomplete: {spectrum.counts}.")
    top, second = spectrum.states[:2]
    levels = tuple(
        Level(state.label, state.sector, state.energy, state.root_energies if with_roots else None)
        for state in sorted(spectrum.states, key=lambda state: state.label)
    )
    return {
        "leading": top.energy,
        "sector": top.sector,
        "gap": abs((top.energy - second.energy).real),
        "spectrum": levels,
    }


def _measure(row: Row, quantities: Sequence[str], start: Spectrum | None) -> tuple[Row, Spectrum | None]:
    """Fill in a located row, and return the spectrum to continue from."""
    if row.model is None:
        return row, start
    values: dict[str, object] = {}
    errors, spectral = [], set(quantities) - set(STEADY)
    try:
        if spectral and not (values := _without_the_spectrum(row.model, spectral) or {}):
            start = solve(row.model, row.constraint, start=start)
            values = _from_the_spectrum(start, "roots" in quantities)
    except (ValueError, ArithmeticError) as error:
        errors.append(str(error))
    try:
        if isinstance(row.model, Model) and "cumulants" in quantities:
            values["cumulants"] = tuple(cumulants(row.model).tolist())
        if isinstance(row.model, Model) and {"current", "density"} & set(quantities):
            steady = steady_state(row.model)
            values |= {"current": steady.current, "density": float(steady.density.mean())}
    except (ValueError, ArithmeticError) as error:
        errors.append(str(error))
    kept = {"levels" if name == "spectrum" else name: value for name, value in values.items() if name in quantities}
    return replace(row, error=" ".join(dict.fromkeys(errors)) or None, **kept), start  # type: ignore[arg-type]


def measure_batch(lead: Row | None, rows: list[Row], quantities: Sequence[str]) -> tuple[Row | None, list[Row]]:
    """Fill in neighbouring rows. `lead` is the one before them, whose labels they go on from."""
    spectrum, measured = None, []
    if lead is not None:
        lead, spectrum = _measure(lead, ("spectrum",), None)
    for row in rows:
        row, spectrum = _measure(row, quantities, spectrum)
        measured.append(row)
    return lead, measured
