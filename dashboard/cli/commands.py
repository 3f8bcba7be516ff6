"""The command `bethe-explorer`: serve the page, solve one model, or sweep."""

import argparse
import io
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from dashboard.cli.arguments import read_arguments
from dashboard.cli.serve import serve
from dashboard.formats import export
from dashboard.formats.sweep_file import SweepFile, write_output
from dashboard.text import parse_number
from physics import XXZ, Constraint, Model, nearest_constraint, snap, solve
from physics.sweeps import AXES, SPIN_AXES, Plan, require_small_grid
from physics.toolkit import BOUNDARY_RATES, MAX_DENSE_SITES, cores, own_executor


def _chain(options: argparse.Namespace) -> tuple[XXZ, Constraint | None]:
    if rates := sorted(options.given & {f"--{name}" for name in ("p", "q", *BOUNDARY_RATES, "s", "adjust")}):
        raise ValueError(f"A spin chain has no {', '.join(rates)}. Give either rates, or an anisotropy and fields.")
    if options.family is not None and options.n is None:
        raise ValueError("A spin chain is snapped with --n alone: its families are all the same.")
    given = {"J": options.J, "anisotropy": options.anisotropy, "left": options.left_field, "right": options.right_field}
    chain = replace(XXZ(options.L, 1, 1), **{name: value for name, value in given.items() if value is not None})
    return chain, None if options.n is None else Constraint(options.family or "--", options.n)


def _is_chain(options: argparse.Namespace) -> bool:
    swept = {name.partition("=")[0] for name in getattr(options, "vary", ())}
    return bool(
        options.given & {"--J", "--anisotropy", "--left-field", "--right-field"} or swept & set(SPIN_AXES) - set(AXES)
    )


def _model(options: argparse.Namespace) -> tuple[Model | XXZ, Constraint | None]:
    if _is_chain(options):
        return _chain(options)
    model = Model(options.L, options.p, options.q, options.alpha, options.beta, options.gamma, options.delta, options.s)
    if options.family is None:
        if options.n is not None or options.adjust != "s":
            raise ValueError("--n and --adjust need a --family.")
        return model, None
    if not model.s.imag:
        model = replace(model, s=Constraint(options.family, 0).with_phase(model.s.real))
    return model, nearest_constraint(model, [options.family]) if options.n is None else Constraint(
        options.family, options.n
    )


def _format(options: argparse.Namespace) -> str:
    """Return the output's format, once it is clear that no file will be lost."""
    path = options.output
    if path is not None and not path.resolve().parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist.")
    if path is not None and path.exists():
        if not path.is_file():
            raise ValueError(f"{path} is not a file.")
        if not (options.overwrite or getattr(options, "resume", False)):
            ways = "--resume or --overwrite" if options.command == "sweep" else "--overwrite"
            raise ValueError(f"{path} exists. Choose another name, or add {ways}.")
    return str(options.format or ("json" if path is not None and path.suffix.lower() == ".json" else "csv"))


def _solve(options: argparse.Namespace) -> int:
    form, (model, constraint) = _format(options), _model(options)
    model = model if constraint is None else snap(model, constraint, options.adjust)
    if not 1 <= options.state <= 2**model.L:
        raise ValueError(f"--state must be from 1 to {2**model.L}, got {options.state}.")
    if options.table == "magnetisation" and isinstance(model, Model):
        raise ValueError("--table magnetisation needs a spin chain. Give an --anisotropy.")
    if options.compare and model.L > MAX_DENSE_SITES:
        raise ValueError(f"--compare needs L ≤ {MAX_DENSE_SITES}, got {model.L}.")
    with tqdm(total=100, disable=None, leave=False, delay=1, bar_format="{l_bar}{bar}| {elapsed}") as bar:
        spectrum = solve(
            model, constraint, method=options.method, progress=lambda done: bar.update(max(int(100 * done) - bar.n, 0))
        )
    records = export.table_records(spectrum, options.table, options.state - 1, options.left, options.compare)
    text = export.as_text(form, options.table, export.settings_record(model, constraint), records)
    write_output(options.output, text)
    if not spectrum.complete:
        raise ArithmeticError(f"The spectrum is incomplete: {spectrum.counts}.")
    return 0


def _axes(specifications: Sequence[str]) -> dict[str, list[float]]:
    axes: dict[str, list[float]] = {}
    for specification in specifications:
        name, _, values = specification.partition("=")
        parts = [parse_number(part) for part in values.split(":" if ":" in values else ",")] if values else []
        if ":" in values and len(parts) == 2 and name in ("L", "n"):
            parts.append(abs(parts[1] - parts[0]) + 1)
        if name in axes or not parts or (":" in values and (len(parts) != 3 or parts[2] < 1 or parts[2] % 1)):
            raise ValueError(
                f"--vary takes each name once, as NAME=FROM:TO:POINTS, NAME=A,B,C or L=FROM:TO. Got {specification!r}."
            )
        if ":" in values:
            require_small_grid(int(parts[2]))
            parts = [float(f"{value:.14g}") for value in np.linspace(parts[0], parts[1], int(parts[2])).round(15)]
        axes[name] = parts
    return axes


@contextmanager
def _executor(options: argparse.Namespace) -> Iterator[Executor]:
    if options.scheduler is None:
        with own_executor(options.workers or cores()) as pool:
            yield pool
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            '--scheduler needs Dask. Install the extra, from the checkout: pip install ".[dask]"'
        ) from None
    with Client(options.scheduler, timeout=10) as client:  # type: ignore[no-untyped-call]
        yield client.get_executor(pure=False)


def _sweep(options: argparse.Namespace) -> int:
    form, axes = _format(options), _axes(options.vary)
    if options.resume and options.output is None:
        raise ValueError("--resume needs the --output file to resume.")
    if "n" in axes and options.n is None and (options.family or _is_chain(options)):
        options.n = 0
    model, constraint = _model(options)
    plan = Plan(
        model, axes, constraint, options.adjust, None if options.quantities is None else options.quantities.split(",")
    )
    with _executor(options) as executor:
        output = SweepFile(options.output, form, plan, resume=options.resume)
        try:
            with closing(plan.rows(executor, output.done, output.energies)) as rows:
                for row in tqdm(rows, total=plan.size, initial=output.done, unit="point", disable=None):
                    output.add(row)
        except KeyboardInterrupt:
            advice = f" They are in {options.output}: add --resume to go on." if options.output else ""
            print(f"Stopped after {output.done} of {plan.size} points.{advice}", file=sys.stderr)
            return 130
        finally:
            output.close()
    if output.failed:
        print(f"{output.failed} of {plan.size} points failed. The column 'error' says why.", file=sys.stderr)
    return int(output.failed == plan.size)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # tables are UTF-8, also when Windows redirects them to a file
        sys.stdout.reconfigure(encoding="utf-8")
    options = read_arguments(sys.argv[1:] if arguments is None else arguments)
    try:
        return {"serve": serve, "solve": _solve, "sweep": _sweep}[options.command](options)
    except BrokenPipeError:  # as with `| head`
        sys.stdout = None
        return 141
    except (ValueError, ArithmeticError, OSError, RuntimeError) as error:
        print(f"bethe-explorer: {error}", file=sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        return 130
