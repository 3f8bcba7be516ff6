"""Where a command's result goes, and in which format."""

import argparse
from collections.abc import Callable, Sequence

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
    if form not in TABLE_FORMATS and (path is None or resume):
        raise ValueError(
            f"Only a table can be resumed, and not {form.upper()}."
            if resume
            else f"{form.upper()} needs an --output file."
        )
    if path is None and resume:
        raise ValueError("--resume needs the --output file to resume.")
    if path is not None and not path.resolve().parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist.")
    if path is not None and path.exists():
        if not path.is_file():
            raise ValueError(f"{path} is not a file.")
        if not (options.overwrite or resume):
            ways = "--resume or --overwrite" if options.command == "sweep" and form in TABLE_FORMATS else "--overwrite"
            raise ValueError(f"{path} exists. Choose another name, or add {ways}.")
    return form


def write_drawings(options: argparse.Namespace, form: str, drawings: dict[str, Drawing]) -> None:
    """Write the first drawing as a figure, or all of them as a page."""
    from dashboard.figures import offline, printing  # these take seconds to import

    first = next(iter(drawings.values()))
    write_output(
        options.output, offline.of_drawings(drawings) if form == "html" else printing.drawing_as_bytes(first, form)
    )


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
