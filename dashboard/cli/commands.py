"""The command `bethe-explorer`: serve the page, work on one model, or sweep."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from tqdm import tqdm

from dashboard.cli import models
from dashboard.cli.arguments import read_arguments
from dashboard.cli.output import chosen_format, write_drawings, write_result
from dashboard.cli.serve import serve
from dashboard.cli.sweep import sweep
from dashboard.common.text import parameters
from dashboard.drawings import long, results
from dashboard.drawings.parts import Drawing
from dashboard.drawings.titles import titled
from dashboard.formats import export
from physics import (
    XXZ,
    IncompleteWarning,
    Model,
    Spectrum,
    UnsolvedError,
    cumulants,
    gap,
    ground_state,
    solve,
    steady_state,
)
from physics.bethe.solver import MAX_QUICK_SITES
from physics.long.steady import MAX_CORRELATED_SITES, steady_records
from physics.models.checks import require_size
from physics.models.exact import MAX_DENSE_SITES
from physics.models.records import Record, settings_record
from physics.results.ground import ground_records
from physics.results.spectrum import shortfall
from physics.results.spelling import SPELLED_OUT
from physics.results.tables import STATE_TABLES, require_table, root_records


def _drawing(options: argparse.Namespace, spectrum: Spectrum, table: str) -> Drawing:
    state = spectrum.states[options.state - 1]
    chosen = state if "--state" in options.given else None
    if table == "spectrum":
        return results.spectrum(spectrum, chosen, options.compare or None)
    if table == "roots":
        return results.roots(spectrum, chosen, None)
    return results.state_table(state, table, options.left)


def _solve(options: argparse.Namespace) -> int:
    if options.command == "sector" and not models.is_chain(options):
        options.family = options.family or "--"
    form = chosen_format(options)
    (model, constraint) = models.snapped(options)
    table = options.table
    if not 1 <= options.state <= 2**model.L:
        raise ValueError(f"--state must be from 1 to {2**model.L}, got {options.state}.")
    require_table(model, table)
    if table in STATE_TABLES and STATE_TABLES[table].needs_the_vector and options.sector and model.L > MAX_QUICK_SITES:
        raise ValueError(
            f"--table {table} needs L ≤ {MAX_QUICK_SITES}, got {model.L}. Take --table density or profile."
        )
    if options.compare and model.L > MAX_DENSE_SITES:
        raise ValueError(f"--compare needs L ≤ {MAX_DENSE_SITES}, got {model.L}.")
    with (
        tqdm(total=100, disable=None, leave=False, delay=1, bar_format="{l_bar}{bar}| {elapsed}") as bar,
        warnings.catch_warnings(action="ignore", category=IncompleteWarning),  # it is said below, after the output
    ):
        spectrum = solve(
            model,
            constraint,
            sector=options.sector,
            method=options.method,
            progress=lambda done: bar.update(max(int(100 * done) - bar.n, 0)),
        )
    if options.state > len(spectrum.states):
        raise ValueError(f"--state must be from 1 to {len(spectrum.states)} in this sector, got {options.state}.")
    if form == "html":
        write_drawings(
            options,
            form,
            {name: _drawing(options, spectrum, name) for name in dict.fromkeys(("spectrum", "roots", table))},
        )
    else:
        write_result(
            options,
            form,
            table,
            title=parameters(model, constraint),
            settings=settings_record(model, constraint),
            records=lambda: export.chosen_records(spectrum, table, options.state - 1, options.left, options.compare),
            drawing=lambda: _drawing(options, spectrum, table),
        )
    if not spectrum.complete:
        raise UnsolvedError(shortfall(spectrum))
    return 0


def _write(
    options: argparse.Namespace, form: str, model: Model, rows: list[Record], drawing: Drawing, kind: str = ""
) -> int:
    """Write the result of a command on the process itself. The file's `kind` is the command's name by default."""
    settings = settings_record(model, None)
    drawing = titled(drawing, model, without=("s",))
    write_result(
        options,
        form,
        kind or options.command,
        title=drawing.title,
        settings=settings,
        records=lambda: [settings | row for row in rows],
        drawing=lambda: drawing,
    )
    return 0


def _profile(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    model = models.process(options)
    if options.table == "correlations":
        require_size(model, MAX_CORRELATED_SITES, "the correlations")
    steady = steady_state(model)
    rows = steady_records(steady, options.table)
    if options.table == "correlations":
        return _write(options, form, steady.model, rows, results.correlations(steady, None), "steady correlations")
    return _write(options, form, steady.model, rows, results.profile(steady))


def _gap(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    found = gap(models.process(options))
    row = {"gap": found.rate, "gap_error": found.error}
    roots = root_records({"z": found.roots, "lambda": found.root_energies}) if options.roots else [{}]
    return _write(options, form, found.model, [row | root for root in roots], long.gap_roots(found))


def _cumulants(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    model = models.process(options)
    values = cumulants(model, options.order)
    rows = [{"order": order, "cumulant": value} for order, value in enumerate(values.tolist(), 1)]
    return _write(options, form, model, rows, long.cumulant_bars(values))


def _ground(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    chain, constraint = models.snapped(options)
    assert isinstance(chain, XXZ)
    ground = ground_state(chain, options.spin_z)
    settings = settings_record(chain, constraint)
    write_result(
        options,
        form,
        f"ground {options.table}",
        title=parameters(chain, constraint),
        settings=settings,
        records=lambda: [settings | row for row in ground_records(ground, options.table)],
        drawing=lambda: results.ground_roots(ground),
    )
    return 0


_COMMANDS = {
    "serve": serve,
    "solve": _solve,
    "sector": _solve,
    "profile": _profile,
    "gap": _gap,
    "cumulants": _cumulants,
    "ground": _ground,
    "sweep": sweep,
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # tables are UTF-8, also when Windows redirects them to a file
        sys.stdout.reconfigure(encoding="utf-8")
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(errors=SPELLED_OUT)
    if "matplotlib" not in sys.modules:  # Jupyter hands its commands a back end that they may not have
        os.environ.pop("MPLBACKEND", None)
    options = read_arguments(sys.argv[1:] if arguments is None else arguments)
    try:
        return _COMMANDS[options.command](options)
    except BrokenPipeError:  # as with `| head`
        sys.stdout = None
        return 141
    except (ValueError, ArithmeticError, OSError, RuntimeError) as error:
        print(f"bethe-explorer: {error}", file=sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        return 130
