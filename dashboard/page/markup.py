"""Pieces of HTML for captions and notices. Whatever a user typed must be escaped before it goes into one."""

import re
import tomllib
from functools import lru_cache
from html import escape
from string import Template
from typing import Any

from markdown_it import MarkdownIt

from dashboard.common.assets import asset
from dashboard.drawings.styles import SIGNS
from dashboard.formats.links import encoded

_MARKDOWN = MarkdownIt()


class _Page(Template):
    delimiter = "@"  # $ belongs to the formulas


def filled(name: str, /, **values: object) -> str:
    """Return a Markdown file of assets/, with a value in the place of each @name."""
    return _Page(asset(name)).substitute(values)


def filled_entry(name: str, key: str, /, **values: object) -> str:
    """Return one text of a TOML file of assets/, filled in likewise."""
    return _Page(tomllib.loads(asset(name))[key]).substitute(values)


@lru_cache(maxsize=256)
def prose(text: str) -> str:
    """Return Markdown, with formulas between $$, as HTML. Never put a user's text in it."""

    def formula(found: re.Match[str]) -> str:
        # Inside an attribute, Markdown leaves a formula's backslashes, stars and underscores alone.
        # The punctuation after it goes into the span, or it could begin a line.
        return f'<span data-tex="{escape(" ".join(found[1].split()))}">{found[2]}</span>'

    return str(_MARKDOWN.render(re.sub(r"\$\$(.*?)\$\$([,.:]?)", formula, text, flags=re.DOTALL)))


def warning(message: str) -> str:
    """Return a message that stands out. It stays text, whatever it holds."""
    return f'<span class="warning">{escape(message)}</span>'


def waiting(message: str) -> str:
    """Return a message about work in progress. Its caption is not dimmed with the plot."""
    return f'<span class="waiting">{message}</span>'


def topic(name: str, html: str) -> str:
    """Return a part of a caption that a lesson hides until it has come to that topic. See assets/lessons.toml."""
    return f'<span data-topic="{name}">{html}</span>'


def badge(sector: str, text: str = "") -> str:
    """Return a sector's marker and name, in its colour."""
    return f'<span class="sector {sector}" data-sign="{SIGNS[sector]}">{text or sector}</span>'


def move_button(label: str, /, **changes: Any) -> str:
    """Return a button that changes some settings."""
    return f'<button class="button" data-move="{escape(encoded(changes))}">{escape(label)}</button>'


def command_button(label: str, command: str) -> str:
    """Return a button that sends a command."""
    return f'<button class="button" data-command="{command}">{escape(label)}</button>'


def click_hint(text: str) -> str:
    """Return what a click on a plot does. A hand-out hides it, since only a server can answer that."""
    return f'<span class="click-hint">{text}</span>'
