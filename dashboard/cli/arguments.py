"""The command line's options."""

import argparse
import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dashboard import __version__
from dashboard.cli.serve import USUAL_PORT
from dashboard.common.text import SYMBOLS
from dashboard.common.typed import parse_complex, parse_family, parse_number
from dashboard.formats.files import FORMATS
from dashboard.settings.values import CHOICES, Settings
from physics import GroundState
from physics.models.chain import SIDES
from physics.models.constraints import family_code
from physics.models.records import tables_of
from physics.results.spectrum import MAX_SOLVED_SITES
from physics.results.tables import SPECTRUM_TABLES, STATE_TABLES
from physics.sweeps.rows import QUANTITIES

_RATES = {
    "q": "hopping left",
    "alpha": "entering on the left",
    "beta": "leaving on the right",
    "gamma": "leaving on the left",
    "delta": "entering on the right",
}


def canonical(typed: str, names: Sequence[str]) -> str:
    """Return the name that was typed in any letter case or in Greek, or else what was typed."""
    known = {name.lower(): name for name in names} | {letter: name for name, letter in SYMBOLS.items() if name in names}
    return known.get(unicodedata.normalize("NFKC", typed).lower(), typed)


def _explained(read: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(typed: str) -> Any:
        try:
            return read(typed)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _three_numbers(typed: str) -> tuple[complex, ...]:
    if len(parts := typed.split(",")) != 3:
        raise ValueError(f"must be three numbers X,Y,Z, with decimal points, got {typed!r}")
    return tuple(parse_complex(part.strip()) for part in parts)


def _positive(typed: str) -> int:
    if not (typed.isascii() and typed.isdigit() and int(typed) > 0):
        raise ValueError(f"must be a whole number ≥ 1, got {typed!r}")
    return int(typed)


def _add_model(parser: argparse.ArgumentParser) -> None:
    usual = Settings()
    group = parser.add_argument_group("the model")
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
        "--s", type=_explained(parse_complex), default=0.0, help="counting field, such as -0.5 or 1+0.3i (%(default)s)"
    )
    group.add_argument(
        "--family",
        type=_explained(parse_family),
        help="snap to a family: mm pp pm mp for -- ++ +- -+, or smm spp spm smp for the starred ones. "
        "With none, even s = 0 is solved as one inhomogeneous sector.",
    )
    group.add_argument("--n", type=int, help="which surface of the family (the nearest in s)")
    group.add_argument(
        "--adjust",
        type=lambda typed: canonical(typed, CHOICES["vary"]),
        choices=CHOICES["vary"],
        default="s",
        help="the parameter that gives way (%(default)s)",
    )
    group = parser.add_argument_group("a spin chain", "Any of these makes the model an XXZ chain, which has no rates.")
    group.add_argument("--anisotropy", type=_explained(parse_number), metavar="DELTA", help="(1)")
    group.add_argument("--J", type=_explained(parse_number), help="the coupling (1)")
    for side in SIDES:
        group.add_argument(f"--{side}-field", type=_explained(_three_numbers), metavar="X,Y,Z", help="(0,0,0)")
    group = parser.add_argument_group("the output")
    group.add_argument("--output", "-o", type=Path, metavar="FILE", help="(standard output)")
    group.add_argument(
        "--format",
        choices=FORMATS,
        type=str.lower,
        help="a table, a figure, an offline page or a sweep's film (by the file's ending, else csv)",
    )
    group.add_argument("--overwrite", action="store_true", help="replace the file if it exists")


def _add_solving(parser: argparse.ArgumentParser, sector: str | None) -> None:
    parser.add_argument(
        "--sector", choices=("matrix", "coordinate"), default=sector, help=f"only this sector ({sector or 'both'})"
    )
    parser.add_argument(
        "--table",
        choices=(*SPECTRUM_TABLES, *STATE_TABLES),
        default="spectrum",
        help="what to write or draw (%(default)s)",
    )
    parser.add_argument("--state", type=int, default=1, help="for a table of one state: which, from 1 (%(default)s)")
    parser.add_argument("--left", action="store_true", help="for --table vector: the left eigenvector")
    parser.add_argument("--digits", type=int, help="write the energies and the roots to so many digits, as text")
    parser.add_argument("--compare", action="store_true", help="also diagonalise W or H, and write its eigenvalues")
    parser.add_argument(
        "--method", choices=list(MAX_SOLVED_SITES), default="matrix-free", help="how the roots are seeded (%(default)s)"
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bethe-explorer",
        description="Bethe roots of the open exclusion process and XXZ chain. With no command, it serves the page.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    serve, handout, solve, sector, profile, gap, cumulants, ground, sweep = (
        commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in (
            ("serve", "Serve the page."),
            ("handout", "Record lessons into one HTML file, which needs no Python and no network."),
            ("solve", "Solve one model."),
            ("sector", "Solve one sector alone. With one or two roots the chain may be long."),
            ("profile", "The steady state's density at each site and its current, or its correlations."),
            ("gap", "The slowest rate of relaxation."),
            ("cumulants", "The mean, the variance and the higher cumulants of the current."),
            ("ground", "The ground state or the lowest levels of a spin chain, which may be long."),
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
    serve.add_argument("--lessons", type=Path, metavar="FILE", help="your own lessons, which stand first in the list")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    handout.add_argument("lessons", nargs="?", type=Path, help="a file of your own lessons (the built-in course)")
    handout.add_argument("--output", "-o", type=Path, required=True, metavar="FILE.html", help="where to write it")
    handout.add_argument("--overwrite", action="store_true", help="replace the file if it exists")
    for each in (solve, sector, profile, gap, cumulants, ground, sweep):
        _add_model(each)
    _add_solving(solve, None)
    _add_solving(sector, "matrix")
    profile.add_argument(
        "--table", choices=("density", "correlations"), default="density", help="what to write or draw (%(default)s)"
    )
    gap.add_argument("--roots", action="store_true", help="write a row for each of the slowest mode's roots")
    cumulants.add_argument("--order", type=int, default=4, help="how many (%(default)s)")
    ground.add_argument("--spin-z", type=_explained(parse_number), metavar="SZ", help="the lowest state with this Sz")
    ground.add_argument("--levels", type=_explained(_positive), metavar="N", help="write the N lowest levels instead")
    ground.add_argument("--table", choices=tables_of(GroundState), default="energy", help="what to write (%(default)s)")
    sweep.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=FROM:TO:POINTS",
        help="once or twice; also NAME=FROM:TO:POINTS:log, NAME=A,B,C and L=FROM:TO",
    )
    usual = [name for name, quantity in QUANTITIES.items() if quantity.usual]
    sweep.add_argument("--quantities", help=f"some of {','.join(QUANTITIES)} (those of {','.join(usual)} that apply)")
    sweep.add_argument("--by", metavar="NAME", help="in a figure of two parameters, a curve for each value of this one")
    sweep.add_argument("--resume", action="store_true", help="go on from the points that the output file has")
    sweep.add_argument("--workers", type=_explained(_positive), help="number of processes (all cores)")
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")
    return parser


def read_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    """Parse a command line. Values such as `--` and `-1e-3`, which look like options, are taken as values."""
    words: list[str] = []
    for word in arguments:
        if word.startswith("--") and words[-1:] != ["--family"]:
            name, equals, value = word[2:].partition("=")
            word = f"--{canonical(name, ('L', 'J', 'p', 's', 'n', *_RATES))}{equals}{value}"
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
