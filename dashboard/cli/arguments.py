"""The command line's options."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dashboard import __version__
from dashboard.cli.serve import USUAL_PORT
from dashboard.formats.export import TABLES
from dashboard.settings import CHOICES, Settings, family_code, parse_family
from dashboard.text import parse_number
from physics.sweeps import QUANTITIES, SUMMARY
from physics.toolkit import MAX_SITES, SIDES

_RATES = {
    "q": "hopping left",
    "alpha": "entering on the left",
    "beta": "leaving on the right",
    "gamma": "leaving on the left",
    "delta": "entering on the right",
}


def _explained(read: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(typed: str) -> Any:
        try:
            return read(typed)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _field(typed: str) -> complex:
    return complex(typed.replace("i", "j")) if typed.endswith(("i", "j")) else parse_number(typed)


def _three_numbers(typed: str) -> tuple[complex, ...]:
    if len(parts := typed.split(",")) != 3:
        raise ValueError(f"must be three numbers X,Y,Z, with decimal points, got {typed!r}")
    return tuple(_field(part.strip()) for part in parts)


def _positive(typed: str) -> int:
    if not (typed.isascii() and typed.isdigit() and int(typed) > 0):
        raise ValueError(f"must be a whole number ≥ 1, got {typed!r}")
    return int(typed)


def _add_model(parser: argparse.ArgumentParser) -> None:
    usual, group = Settings(), parser.add_argument_group("the model")
    group.add_argument("--L", "-L", type=int, default=usual.L, help="number of sites (%(default)s)")
    group.add_argument("--p", type=_explained(parse_number), default=1.0, help="rate of hopping right (%(default)s)")
    for name, meaning in _RATES.items():
        group.add_argument(
            f"--{name}",
            type=_explained(parse_number),
            default=getattr(usual, name),
            metavar="RATE",
            help=f"rate of {meaning} (%(default)s)",
        )
    group.add_argument(
        "--s", type=_explained(_field), default=0.0, help="counting field, such as -0.5 or 1+0.3i (%(default)s)"
    )
    group.add_argument(
        "--family",
        type=_explained(parse_family),
        help="snap to a family: mm pp pm mp for -- ++ +- -+, or smm spp spm smp for the starred ones. "
        "With none, even s = 0 is solved as one inhomogeneous sector.",
    )
    group.add_argument("--n", type=int, help="which surface of the family (the nearest in s)")
    group.add_argument(
        "--adjust", choices=CHOICES["vary"], default="s", help="the parameter that gives way (%(default)s)"
    )
    group = parser.add_argument_group("a spin chain", "Any of these makes the model an XXZ chain, which has no rates.")
    group.add_argument("--anisotropy", type=_explained(parse_number), metavar="DELTA", help="(1)")
    group.add_argument("--J", type=_explained(parse_number), help="the coupling (1)")
    for side in SIDES:
        group.add_argument(f"--{side}-field", type=_explained(_three_numbers), metavar="X,Y,Z", help="(0,0,0)")
    group = parser.add_argument_group("the output")
    group.add_argument("--output", "-o", type=Path, metavar="FILE", help="(standard output)")
    group.add_argument("--format", choices=("csv", "json"), help="(by the file's ending, else csv)")
    group.add_argument("--overwrite", action="store_true", help="replace the file if it exists")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bethe-explorer",
        description="Bethe roots of the open exclusion process and XXZ chain. With no command, it serves the page.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    serve, solve, sweep = (
        commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in (
            ("serve", "Serve the page."),
            ("solve", "Solve one model."),
            ("sweep", "Vary one or two parameters."),
        )
    )
    serve.add_argument("--port", type=_explained(_positive), help=f"(the first free one from {USUAL_PORT} on)")
    serve.add_argument(
        "--address",
        default="127.0.0.1",
        help="where to listen: 0.0.0.0 opens it to a room (%(default)s: this machine only)",
    )
    serve.add_argument(
        "--host",
        action="append",
        default=[],
        metavar="NAME",
        help="a further name by which visitors reach this machine",
    )
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    _add_model(solve)
    solve.add_argument("--table", choices=TABLES, default="spectrum", help="what to write (%(default)s)")
    solve.add_argument(
        "--state", type=int, default=1, help="for --table vector or magnetisation: which state, from 1 (%(default)s)"
    )
    solve.add_argument("--left", action="store_true", help="for --table vector: the left eigenvector")
    solve.add_argument("--compare", action="store_true", help="also diagonalise W or H, and write its eigenvalues")
    solve.add_argument(
        "--method", choices=list(MAX_SITES), default="matrix-free", help="how the roots are seeded (%(default)s)"
    )
    _add_model(sweep)
    sweep.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=FROM:TO:POINTS",
        help="once or twice; also NAME=A,B,C and L=FROM:TO",
    )
    sweep.add_argument("--quantities", help=f"some of {','.join(QUANTITIES)} (those of {','.join(SUMMARY)} that apply)")
    sweep.add_argument("--resume", action="store_true", help="go on from the points that the output file has")
    sweep.add_argument("--workers", type=_explained(_positive), help="number of processes (all cores)")
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")
    return parser


def read_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    """Parse a command line. Values such as `--` and `-1e-3`, which look like options, are taken as values."""
    words: list[str] = []
    for word in arguments:
        if words and (words[-1] == "--family" or (re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-[\d.,]", word))):
            word = f"{words.pop()}={word}"
        if word.startswith("--family=") and word[9:] in CHOICES["family"]:
            word = f"--family={family_code(word[9:])}"
        words.append(word)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    options = _parser().parse_args(words)
    options.given = {word.partition("=")[0] for word in words}
    return options
