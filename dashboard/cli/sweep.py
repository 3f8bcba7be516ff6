"""The command `sweep`, on this machine's cores or on a Dask cluster."""

import argparse
import sys
from collections.abc import Callable
from contextlib import closing

from tqdm import tqdm

from dashboard.cli import models, terminal
from dashboard.cli.arguments import canonical
from dashboard.cli.cluster import Cluster, ClusterError
from dashboard.cli.output import chosen_format, write_drawings
from dashboard.common.text import parameters
from dashboard.drawings import results
from dashboard.drawings.sweep_plots import PLOTS, possible_plots
from dashboard.drawings.sweeps import require_curves
from dashboard.formats.files import TABLE_FORMATS, write_output
from dashboard.formats.limits import MAX_ROOTS, require_few_roots, require_short_film, roots_of
from dashboard.formats.sweep_file import SweepFile
from physics.models.records import settings_record
from physics.numerics.precision import Array
from physics.numerics.processes import own_executor
from physics.numerics.threads import cores
from physics.sweeps.plan import Plan
from physics.sweeps.result import Sweep
from physics.sweeps.rows import QUANTITIES, Row


class _Gathered:
    """Gathers the rows, and hands those that are finished to `show` when it is closed."""

    def __init__(self, plan: Plan, show: Callable[[Sweep], None]) -> None:
        self._rows = Sweep(plan)
        self._show = show
        self.done = 0
        self.failed = 0
        self.energies: dict[int, Array] = {}

    def add(self, row: Row) -> None:
        self._rows.append(row)
        self.done += 1
        self.failed += bool(row.error)

    def close(self) -> None:
        if self.failed == self.done:
            print(f"There is nothing to show. {self._rows[0].error if self._rows else ''}", file=sys.stderr)
        else:
            self._show(self._rows)


def _print(rows: Sweep) -> None:
    plan = rows.plan
    title = parameters(plan.model, plan.constraint, without=plan.varying)
    settings = settings_record(plan.model, plan.constraint)
    fixed = {name: value for name, value in settings.items() if name.removesuffix("_re") not in plan.axes}
    write_output(None, terminal.readable(title, rows.records(), fixed))


def _output(options: argparse.Namespace, form: str, plan: Plan, asked: list[str]) -> SweepFile | _Gathered:
    """Return what takes the rows: a table's file, or a terminal, a page or a figure."""
    if terminal.is_for_a_person(options):
        return _Gathered(plan, _print)
    if form in TABLE_FORMATS:
        return SweepFile(options.output, form, plan, resume=options.resume)
    possible = possible_plots(plan)
    plot = next((plot for name in asked for plot in possible if PLOTS[plot].quantity == name), possible[0])

    def write(rows: Sweep) -> None:
        if form == "gif":
            from dashboard.figures.film import film_of  # these take seconds to import

            write_output(options.output, film_of(rows))
        elif form == "html":
            from dashboard.web.result_pages import of_sweep

            write_output(options.output, of_sweep(rows, results.sweep(rows, plot, 0, options.by), plot, options.by))
        else:
            write_drawings(options, form, {"sweep": results.sweep(rows, plot, 0, options.by)})

    return _Gathered(plan, write)


def _plan(options: argparse.Namespace, form: str) -> tuple[Plan, list[str]]:
    axes = models.axes(options)
    typed = options.quantities
    if "n" in axes and options.n is None and (options.family or models.is_chain(options)):
        options.n = 0
    asked = [] if typed is None else [canonical(name.strip(), list(QUANTITIES)) for name in typed.split(",")]
    usual = None if form in TABLE_FORMATS else ["leading"]
    model, constraint = models.requested(options)
    plan = Plan(model, axes, constraint, options.adjust, asked or usual)
    if options.by is not None:
        if form in (*TABLE_FORMATS, "gif"):
            raise ValueError("--by chooses a figure's curves. End the --output in .pdf, .svg, .png or .html.")
        options.by = models.axis_name(options, options.by)
        require_curves(plan, options.by)
    if form == "gif":
        require_short_film(plan, plan.size)
        return Plan(model, axes, constraint, options.adjust, ["roots"]), []
    if form != "html":
        return plan, asked
    if asked and not {"spectrum", "roots"} & set(asked) and roots_of(plan) > MAX_ROOTS:
        print("The page has the sweep's plot alone, since there is no room for so many spectra.", file=sys.stderr)
        return plan, asked
    require_few_roots(roots_of(plan), "Take fewer points or a smaller L, or name other --quantities.")
    return Plan(model, axes, constraint, options.adjust, [*asked, "roots"]), asked


def sweep(options: argparse.Namespace) -> int:
    form = chosen_format(options)
    plan, asked = _plan(options, form)
    with Cluster(options.scheduler) if options.scheduler else own_executor(options.workers or cores()) as executor:
        table = form in TABLE_FORMATS
        output = _output(options, form, plan, asked)

        def stopped(reason: str, status: int) -> int:
            advice = ": add --resume to go on." if table else "."
            kept = f" They are in {options.output}{advice}" if options.output and output.done else ""
            print(f"{reason} after {output.done} of {plan.size} points.{kept}", file=sys.stderr)
            return status

        try:
            with closing(plan.rows(executor, output.done, output.energies)) as rows:
                for row in tqdm(rows, total=plan.size, initial=output.done, unit="point", disable=None):
                    output.add(row)
        except KeyboardInterrupt:
            return stopped("Stopped", 130)
        except ClusterError as error:
            return stopped(f"bethe-explorer: the Dask cluster at {options.scheduler} failed ({error})", 1)
        finally:
            output.close()
    if output.failed:
        where = (
            "The column 'error' says why." if isinstance(output, SweepFile) else "A CSV file would give each reason."
        )
        print(f"{output.failed} of {plan.size} points failed. {where}", file=sys.stderr)
    return int(output.failed == plan.size)
