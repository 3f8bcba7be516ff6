"""The files in assets/, which a wheel carries as dashboard/_assets."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]
_FOLDER = _PACKAGE / "_assets" if (_PACKAGE / "_assets").is_dir() else _PACKAGE.parent / "assets"


@cache
def asset(name: str) -> str:
    """Return an asset's text."""
    return (_FOLDER / name).read_text(encoding="utf-8")


def asset_names(folder: str, ending: str = ".js") -> list[str]:
    """Return the names of a folder's files that have this ending, without it."""
    return sorted(path.stem for path in (_FOLDER / folder).glob(f"*{ending}"))


@cache
def presets() -> list[dict[str, Any]]:
    """Return the presets, as their file has them."""
    return list(tomllib.loads(asset("presets.toml"))["preset"])
