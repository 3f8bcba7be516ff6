"""Which format a file's name asks for, and how a file is written."""

from pathlib import Path

TABLE_FORMATS, FIGURE_FORMATS = ("csv", "json"), ("pdf", "svg", "png")
FORMATS = (*TABLE_FORMATS, *FIGURE_FORMATS, "html")

# Endings that promise a format which is not written. Any ending that promises none, such as .txt, gets CSV.
_OTHER_FORMATS = {
    *("xls", "xlsx", "xlsm", "xlsb", "ods", "numbers", "tsv"),
    *("parquet", "feather", "arrow", "orc", "h5", "hdf", "hdf5", "nc", "npy", "npz", "mat", "pkl", "pickle"),
    *("rds", "rdata", "dta", "sav", "db", "sqlite", "sqlite3", "xml", "yaml", "yml", "toml", "jsonl", "ndjson"),
    *("jpg", "jpeg", "gif", "tif", "tiff", "bmp", "webp", "eps", "ps", "emf", "mp4", "webm"),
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


def write_output(path: Path | None, content: str | bytes) -> None:
    """Print a text, or replace a file in one step: an interruption leaves the old content or the new, never a part."""
    if path is None:
        print(content, end="", flush=True)
        return
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.part")
    try:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
