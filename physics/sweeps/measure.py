"""The work at a sweep's points, which is done in its workers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from physics.constraints import Constraint
from physics.long.cumulants import cumulants
from physics.long.leading import leading
from physics.long.relaxation import gap
from physics.long.steady import steady_state
from physics.model import Model
from physics.spectrum import MAX_QUICK_SITES, Spectrum, complete_spectrum
from physics.spins.chain import XXZ
from physics.sweeps.rows import STEADY, Level, Row


@contextmanager
def _noting(errors: list[str]) -> Iterator[None]:
    """Keep the reason for a failure, and go on."""
    try:
        yield
    except (ValueError, ArithmeticError) as error:
        errors.append(str(error))


def _long_methods(model: Model | XXZ) -> dict[str, Callable[[], object]]:
    """Return, by name, the spectral quantities that this model has without its spectrum."""
    methods: dict[str, Callable[[], object]] = {}
    if isinstance(model, Model) and not model.s.imag:
        methods["leading"] = lambda: complex(leading(model).energy)
    if isinstance(model, Model) and model.s == 0:
        methods["gap"] = lambda: gap(model).rate
    return methods


def _from_the_spectrum(spectrum: Spectrum, with_roots: bool) -> dict[str, object]:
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


def _spectral(
    model: Model | XXZ, constraint: Constraint | None, wanted: set[str], start: Spectrum | None
) -> tuple[dict[str, object], list[str], Spectrum | None]:
    """Return the spectral quantities, the reasons for any that are missing, and the spectrum to continue from.

    What else is wanted decides only which route is tried first. A quantity is missing only if all its routes fail.
    """
    values: dict[str, object] = {}
    errors: list[str] = []
    methods = _long_methods(model)

    def try_long_methods() -> None:
        for name, method in methods.items():
            if name in wanted and name not in values:
                with _noting(errors):
                    values[name] = method()

    needs_the_spectrum = not wanted <= set(methods)
    if not needs_the_spectrum:
        try_long_methods()
    if not wanted <= set(values) and model.L <= MAX_QUICK_SITES:
        with _noting(errors):
            start = complete_spectrum(model, constraint, start)
            values = _from_the_spectrum(start, "roots" in wanted) | values
    if needs_the_spectrum:
        try_long_methods()
    missing = wanted - set(values) - {"roots"}  # the roots come with the "spectrum"
    return values, errors if missing else [], start


def _measure(row: Row, quantities: Sequence[str], start: Spectrum | None) -> tuple[Row, Spectrum | None]:
    """Fill in a located row, and return the spectrum to continue from."""
    if row.model is None:
        return row, start
    values, errors, start = _spectral(row.model, row.constraint, set(quantities) - set(STEADY), start)
    if isinstance(row.model, Model) and "cumulants" in quantities:
        with _noting(errors):
            values["cumulants"] = tuple(cumulants(row.model).tolist())
    if isinstance(row.model, Model) and {"current", "density"} & set(quantities):
        with _noting(errors):
            steady = steady_state(row.model)
            values |= {"current": steady.current, "density": float(steady.density.mean())}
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
