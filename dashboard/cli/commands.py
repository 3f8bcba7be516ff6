"""The command `bethe-explorer`: serve the page, work on one model, or sweep."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial

from tqdm import tqdm

from dashboard.cli import digits, models
from dashboard.cli.arguments import read_arguments
from dashboard.cli.handout import handout
from dashboard.cli.output import chosen_format, write_drawings, write_result
from dashboard.cli.serve import serve
from dashboard.cli.sweep import sweep
from dashboard.common.text import parameters
from dashboard.drawings import excitations, fluctuations, long, results
from dashboard.drawings.parts import Drawing
from dashboard.drawings.titles import titled
from dashboard.formats import export
from physics import (
    XXZ,
    IncompleteWarning,
    Spectrum,
    UnsolvedError,
    cumulants,
    gap,
    ground_state,
    lowest_levels,
    solve,
    steady_state,
)
from physics.bethe.solver import MAX_QUICK_SITES
from physics.long.cumulants import Cumulants
from physics.long.steady import MAX_CORRELATED_SITES
from physics.models.checks import require_size
from physics.models.exact import MAX_DENSE_SITES
from physics.models.records import Tabled, records_of, settings_of, settings_record
from physics.results.spectrum import shortfall
from physics.results.spelling import SPELLED_OUT
from physics.results.tables import STATE_TABLES, require_table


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
    if options.digits is not None:
        digits.require_a_table(options, form)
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
    if options.digits is not None:
        digits.write_refined(options, form, spectrum)
    elif form == "html":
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


def _write(options: argparse.Namespace, form: str, kind: str, result: Tabled, table: str, drawing: Drawing) -> int:
    """Write one of a result's tables, or its drawing, as a file of some kind."""
    write_result(
        options,
        form,
        kind,
        title=drawing.title,
        settings=settings_of(result),
        records=lambda: records_of(result, table),
        drawing=lambda: drawing,
    )
    return 0


def _profile(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    model = models.process(options)
    if options.table == "correlations":
        require_size(model, MAX_CORRELATED_SITES, "the correlations")
    steady = steady_state(model)
    if options.table == "correlations":
        kind = "steady correlations"
        drawing = results.correlations(steady, None)
    else:
        kind = "profile"
        drawing = results.profile(steady)
    return _write(options, form, kind, steady, options.table, titled(drawing, steady.model, without=("s",)))


def _gap(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    found = gap(models.process(options))
    return _write(options, form, "gap", found, "roots" if options.roots else "gap", long.gap_roots(found))


def _cumulants(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    model = models.process(options)
    found = Cumulants(model, cumulants(model, options.order))
    drawing = titled(fluctuations.cumulant_bars(found.values), model, without=("s",))
    return _write(options, form, "cumulants", found, "cumulants", drawing)


def _ground(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    chain, constraint = models.snapped(options)
    assert isinstance(chain, XXZ)
    if options.levels is None:
        ground = ground_state(chain, options.spin_z)
        result: Tabled = ground
        table = options.table
        drawing = partial(results.ground_roots, ground)
    elif clash := sorted(options.given & {"--spin-z", "--table"}):
        raise ValueError(f"--levels writes the energies of every Sz, so it does not go with {clash[0]}.")
    else:
        result = levels = lowest_levels(chain, options.levels)
        table = "levels"
        drawing = partial(excitations.levels, levels)
    settings = settings_record(chain, constraint)  # the surface that it was snapped to is no part of a ground state
    write_result(
        options,
        form,
        f"ground {table}",
        title=parameters(chain, constraint),
        settings=settings,
        records=lambda: [row | settings for row in records_of(result, table)],
        drawing=drawing,
    )
    return 0


_COMMANDS = {
    "serve": serve,
    "handout": handout,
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
