"""Which format a file's name asks for, and how a file is written."""

import errno
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

TABLE_FORMATS, FIGURE_FORMATS = ("csv", "json"), ("pdf", "svg", "png")
FORMATS = (*TABLE_FORMATS, *FIGURE_FORMATS, "html", "gif")
PATIENCE = 15.0  # seconds. On Windows a virus scanner, OneDrive or Excel may hold a file.
_PAUSE = 0.1

# Endings that promise a format which is not written. Any ending that promises none, such as .txt, gets CSV.
_OTHER_FORMATS = {
    *("xls", "xlsx", "xlsm", "xlsb", "ods", "numbers", "tsv"),
    *("parquet", "feather", "arrow", "orc", "h5", "hdf", "hdf5", "nc", "npy", "npz", "mat", "pkl", "pickle"),
    *("rds", "rdata", "dta", "sav", "db", "sqlite", "sqlite3", "xml", "yaml", "yml", "toml", "jsonl", "ndjson"),
    *("jpg", "jpeg", "tif", "tiff", "bmp", "webp", "eps", "ps", "emf", "mp4", "webm"),
    *("doc", "docx", "odt", "rtf", "ppt", "pptx", "odp", "tex", "md", "ipynb", "nb"),
    *("zip", "gz", "bz2", "xz", "zst", "tar", "7z"),
}


def format_of(path: Path | None) -> str:
    """Return the format that a file's ending asks for."""
    ending = "" if path is None else path.suffix.lower().lstrip(".")
    if ending in _OTHER_FORMATS:
        raise ValueError(
            f"{path} promises a .{ending} file, which cannot be written. End the name in "
            f"{', '.join(f'.{form}' for form in FORMATS[:-1])} or .{FORMATS[-1]}, or choose with --format."
        )
    if ending == "htm":
        return "html"
    return ending if ending in FORMATS else "csv"


def patiently(action: Callable[[], object], seconds: float) -> bool:
    """Try an action on a file until no other program holds it, and return whether that came in time."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            action()
        except PermissionError:
            if time.monotonic() >= deadline:
                return False
            time.sleep(_PAUSE)
        else:
            return True


def rescued(path: Path, content: bytes) -> OSError:
    """Write what could not go into a file beside it, under a new name, and return the error that says so."""
    names = (path.with_stem(f"{path.stem}-rescued-{number}") for number in count(1))
    other = next(name for name in names if not name.exists())
    other.write_bytes(content)
    return OSError(f"{path} is held by another program, or is read-only. What was to go into it is in {other}.")


def replaced(path: Path, content: bytes, seconds: float) -> bool:
    """Replace a file in one step, and return whether it was free. An interruption leaves the old content or the new."""
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.part")
    try:
        temporary.write_bytes(content)
        return patiently(lambda: temporary.replace(path), seconds)
    finally:
        with suppress(PermissionError):  # a scanner may hold this one too
            temporary.unlink(missing_ok=True)


def write_output(path: Path | None, content: str | bytes) -> None:
    """Print a text, or replace a file."""
    if path is None:
        try:
            print(content, end="", flush=True)
        except OSError as error:
            if error.errno == errno.EINVAL:  # which is what Windows calls a closed pipe
                raise BrokenPipeError from error
            raise
        return
    content = content.encode() if isinstance(content, str) else content
    if not replaced(path, content, 0):
        with_patience(path, content, lambda: replaced(path, content, PATIENCE))


def with_patience(path: Path, content: bytes, write: Callable[[], bool]) -> None:
    """Run a `write` that waits for a file. If it gives up, or Ctrl-C ends the wait, the content is rescued."""
    with suppress(KeyboardInterrupt):
        if write():
            return
    raise rescued(path, content)
