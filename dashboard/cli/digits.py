"""The option --digits: a table's energies and roots, refined and written as text."""

import argparse
import sys
from decimal import Decimal

from tqdm import tqdm

from dashboard.formats import export
from dashboard.formats.files import TABLE_FORMATS, write_output
from physics import Refined, Spectrum, State, UnsolvedError
from physics.models.records import Record, settings_of
from physics.results.refined import as_decimals, require_digits
from physics.results.tables import SPECTRUM_TABLES


def require_a_table(options: argparse.Namespace, form: str) -> None:
    """Refuse digits that are out of range, or that the output has no room for."""
    require_digits(options.digits)
    if options.table not in SPECTRUM_TABLES or form not in TABLE_FORMATS:
        raise ValueError("--digits needs --table spectrum or roots, as CSV or JSON.")


def _with_digits(record: Record, state: State, fine: Refined | None) -> Record:
    """Return a row with its numbers refined. Those of a state that could not be are left empty."""
    names = {"energy": state.model.unit} | ({"z": 1, "lambda": state.model.unit} if record.get("root") else {})
    for name, unit in names.items():
        parts: tuple[Decimal | None, ...] = None, None
        if fine is not None:
            roots = fine.roots if name == "z" else fine.root_energies
            parts = as_decimals(fine.energy if name == "energy" else roots[record["root"] - 1], fine.digits, unit)
        record = record | dict(zip((f"{name}_re", f"{name}_im"), parts, strict=True))
    return record


def write_refined(options: argparse.Namespace, form: str, spectrum: Spectrum) -> None:
    """Write all states, or the one that --state names. If some could not be refined, say so afterwards."""
    states = [spectrum[options.state - 1]] if "--state" in options.given else spectrum.states
    refined: dict[int, Refined | None] = {}
    for state in tqdm(states, unit="state", disable=None, leave=False, delay=1):
        try:
            refined[state.number] = state.refine(options.digits)
        except UnsolvedError as error:
            refined[state.number] = None
            print(f"State {state.number} is left empty. {error}", file=sys.stderr)
    records = [
        _with_digits(record, spectrum[record["state"] - 1], refined[record["state"]])
        for record in export.chosen_records(spectrum, options.table, compare=options.compare)
        if record["state"] in refined
    ]
    write_output(options.output, export.as_text(form, options.table, settings_of(spectrum), records))
    if failed := sum(fine is None for fine in refined.values()):
        raise UnsolvedError(f"{failed} of {len(states)} states could not be refined.")
