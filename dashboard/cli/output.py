"""Where a command's result goes, and in which format."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

from dashboard.cli import terminal
from dashboard.drawings.parts import Drawing
from dashboard.formats import export
from dashboard.formats.files import TABLE_FORMATS, format_of, write_output
from physics.models.records import Record


def chosen_format(options: argparse.Namespace) -> str:
    """Return the output's format, once it is clear that no file will be lost."""
    path = options.output
    resume = getattr(options, "resume", False)
    form = str(options.format or format_of(path))
    if form == "gif" and options.command != "sweep":
        raise ValueError("A GIF is a film, with a frame for each point of a sweep. Take .png for one picture.")
    if form not in TABLE_FORMATS and (path is None or resume):
        raise ValueError(
            f"Only a table can be resumed, and not {form.upper()}."
            if resume
            else f"{form.upper()} needs an --output file."
        )
    if path is None and resume:
        raise ValueError("--resume needs the --output file to resume.")
    if path is not None:
        ways = "--resume or --overwrite" if options.command == "sweep" and form in TABLE_FORMATS else "--overwrite"
        require_room(path, may_exist=options.overwrite or resume, ways=ways)
    return form


def require_room(path: Path, *, may_exist: bool, ways: str = "--overwrite") -> None:
    """Refuse an output file that cannot be written, or that would replace another. The `ways` would allow that."""
    if not path.resolve().parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist.")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a file.")
    if path.exists() and not may_exist:
        raise ValueError(f"{path} exists. Choose another name, or add {ways}.")


def write_drawings(options: argparse.Namespace, form: str, drawings: dict[str, Drawing]) -> None:
    """Write the first drawing as a figure, or all of them as a page."""
    if form == "html":
        from dashboard.web.result_pages import of_drawings  # these take seconds to import

        write_output(options.output, of_drawings(drawings))
    else:
        from dashboard.figures.printing import drawing_as_bytes

        write_output(options.output, drawing_as_bytes(next(iter(drawings.values())), form))


def write_result(
    options: argparse.Namespace,
    form: str,
    kind: str,
    title: str,
    settings: Record,
    records: Callable[[], Sequence[Record]],
    drawing: Callable[[], Drawing],
) -> None:
    """Write a result as its table or as its drawing, of which only the one that is needed is made."""
    if terminal.is_for_a_person(options):
        write_output(None, terminal.readable(title, records(), settings))
    elif form in TABLE_FORMATS:
        write_output(options.output, export.as_text(form, kind, settings, records()))
    else:
        write_drawings(options, form, {kind: drawing()})
