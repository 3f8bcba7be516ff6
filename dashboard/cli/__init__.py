"""The command `bethe-explorer`."""

from dashboard.cli.commands import main

__all__ = ["main"]
