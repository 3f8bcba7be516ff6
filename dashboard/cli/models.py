"""From the options to the model, and to a sweep's grid."""

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dashboard.cli.arguments import canonical
from dashboard.common.typed import parse_number
from physics import XXZ, Constraint, Model, nearest_constraint, snap
from physics.models.process import BOUNDARY_RATES
from physics.sweeps.grid import WHOLE_AXES, even_values, logarithmic_values, require_small_grid
from physics.sweeps.plan import axes_of

_CHAIN_OPTIONS = {"--J", "--anisotropy", "--left-field", "--right-field"}


def _chain(options: argparse.Namespace) -> tuple[XXZ, Constraint | None]:
    if rates := sorted(options.given & {f"--{name}" for name in ("p", "q", *BOUNDARY_RATES, "s", "adjust")}):
        raise ValueError(f"A spin chain has no {', '.join(rates)}. Give either rates, or an anisotropy and fields.")
    if options.family is not None and options.n is None:
        raise ValueError("A spin chain is snapped with --n alone: its families are all the same.")
    given = {"J": options.J, "anisotropy": options.anisotropy, "left": options.left_field, "right": options.right_field}
    chain = replace(XXZ(options.L, 1, 1), **{name: value for name, value in given.items() if value is not None})
    return chain, None if options.n is None else Constraint(options.family or "--", options.n)


def axis_name(options: argparse.Namespace, specification: str) -> str:
    """Return the parameter that a --vary or a --by names."""
    typed = specification.partition("=")[0].strip()
    return (
        "anisotropy"
        if typed == "Δ" and options.given & _CHAIN_OPTIONS
        else canonical(typed, (*axes_of(Model), *axes_of(XXZ)))
    )


def is_chain(options: argparse.Namespace) -> bool:
    swept = {axis_name(options, specification) for specification in getattr(options, "vary", ())}
    return options.command == "ground" or bool(
        options.given & _CHAIN_OPTIONS or swept & set(XXZ.axes) - set(Model.axes)
    )


def requested(options: argparse.Namespace) -> tuple[Model | XXZ, Constraint | None]:
    """Return the model before snapping, and its constraint."""
    if is_chain(options):
        return _chain(options)
    model = Model.from_parameters({name: getattr(options, name) for name in Model.parameter_names})
    if options.family is None:
        if options.n is not None or options.adjust != "s":
            raise ValueError("--n and --adjust need a --family.")
        return model, None
    if not model.s.imag:
        model = replace(model, s=Constraint(options.family, 0).with_phase(model.s.real))
    if options.n is None:
        return model, nearest_constraint(model, [options.family])
    return model, Constraint(options.family, options.n)


def snapped(options: argparse.Namespace) -> tuple[Model | XXZ, Constraint | None]:
    model, constraint = requested(options)
    return model if constraint is None else snap(model, constraint, options.adjust), constraint


def process(options: argparse.Namespace) -> Model:
    """Return the process itself, at s = 0."""
    model = snapped(options)[0]
    if not isinstance(model, Model):
        raise ValueError(f"{options.command} needs a process. A spin chain has no steady state.")
    return replace(model, s=0)


def _listed(specification: str, name: str, typed: Sequence[str]) -> list[float]:
    values = [parse_number(part) for part in typed]
    joined = [
        f"{a.strip()}.{b}"
        for a, b in pairwise(typed)
        if re.fullmatch(r"\s*[-−+]?\d+", a) and re.fullmatch(r"\d+([eE][-+]?\d+)?", b)
    ]
    if joined and name not in WHOLE_AXES:
        read = f"the {len(values)} values {', '.join(f'{value:g}' for value in values)}"
        print(
            f"bethe-explorer: --vary {specification} was read as {read}. For {joined[0]}, write a point.",
            file=sys.stderr,
        )
    return values


def _spaced(name: str, typed: Sequence[str]) -> list[float]:
    """Return FROM:TO:POINTS, FROM:TO:POINTS:log or a whole number's FROM:TO, or nothing if it is none of them."""
    logarithmic = typed[-1].strip().lower() == "log"
    parts = [parse_number(part) for part in typed[: len(typed) - logarithmic]]
    if len(parts) == 2 and name in WHOLE_AXES and not logarithmic:
        parts.append(abs(parts[1] - parts[0]) + 1)
    if len(parts) != 3 or parts[2] < 1 or parts[2] % 1:
        return []
    require_small_grid(int(parts[2]))
    if not logarithmic:
        return even_values(parts[0], parts[1], int(parts[2]))
    return logarithmic_values(name, parts[0], parts[1], int(parts[2]))


def axes(options: argparse.Namespace) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for specification in options.vary:
        name = axis_name(options, specification)
        typed = specification.partition("=")[2]
        if ":" in typed:
            values = _spaced(name, typed.split(":"))
        else:
            values = _listed(specification, name, typed.split(",")) if typed else []
        if name in found or not values:
            raise ValueError(
                "--vary takes each name once, as NAME=FROM:TO:POINTS, NAME=FROM:TO:POINTS:log, NAME=A,B,C "
                f"or L=FROM:TO. Got {specification!r}."
            )
        found[name] = values
    return found
