"""Checks at start-up that the tabs' records, the views and the HTML speak of the same things.

A slip here would give a plot that never appears, or a button that does nothing. Topics are checked in `View` itself.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

from dashboard.page.screen import require_element
from dashboard.settings.tabs import TABS
from dashboard.settings.values import TYPES
from dashboard.web.template import body, ids_in

_TAKE_AN_ID = ("show", "live", "place")  # the methods whose first argument names an element


def _names_given_to(methods: tuple[str, ...], folder: Path) -> Iterator[tuple[str, str]]:
    """Yield each text that is the first argument of one of these methods, with the place of the call."""
    for path in sorted(folder.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(
                    func=ast.Attribute(attr=method) | ast.Name(id=method), args=[ast.Constant(value=str(name)), *_]
                ) if method in methods:
                    yield name, f"{path.name}, line {node.lineno},"


def _require(names: set[str], known: set[str], problem: str) -> None:
    if unknown := names - known:
        raise LookupError(f"{problem}: {', '.join(sorted(unknown))}.")


def check_wiring(html: str | None = None, folder: Path = Path(__file__).parent) -> None:
    """Raise a LookupError that names the first slip between the page's HTML and the views in a folder."""
    html = html or body()
    ids = ids_in(html)
    _require({name for name in ids if ids.count(name) > 1}, set(), "These ids are used twice")
    for name, place in _names_given_to(_TAKE_AN_ID, folder):
        require_element(name, place)
    handled = {name for name, _ in _names_given_to(("on",), folder)}
    _require(set(re.findall(r'data-command="(\w+)', html)), handled, "No view handles these commands")
    _require(set(re.findall(r'data-setting="(\w+)', html)), set(TYPES), "The HTML has controls for no setting")
    _require(set(TABS), set(re.findall(r'data-panel="(\w+)', html)), "These tabs have no data-panel")
    for tab in TABS.values():
        _require(set(tab.plots), set(ids), f"The tab {tab.name} lists plots that the HTML does not have")
        _require(set(tab.settings), set(TYPES), f"The tab {tab.name} lists settings that do not exist")
