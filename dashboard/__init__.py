"""The page and the command line. They hold no formula: data flows from settings through `physics` to views."""

__version__ = "0.2.0"
