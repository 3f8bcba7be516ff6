"""The page's HTML: assets/page.html round assets/body.html, with the styles and scripts."""

import json
import re
from collections.abc import Sequence
from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2
import segno

from dashboard.common.assets import asset, asset_names, presets
from dashboard.common.text import FAMILY_WORDS, family_name, symbol
from dashboard.drawings.styles import CURVE_COLOURS
from dashboard.settings.tabs import GROUP_TIPS, TABS
from dashboard.settings.values import CHOICES, LIMITS, MAX_BOARD_SITES, MAX_UPLOAD_BYTES, step_of
from physics.models.constraints import family_code
from physics.results.tables import SPECTRUM_TABLES, STATE_TABLES

_NO_MODULES = ("bridge", "far-roots", "frame")  # Panel and Bokeh load these scripts themselves
_RECORDED = "recorded-"  # such a script is only in a file, where it goes by the rest of its name and replaces that
_PANELS = tuple(f"tabs/{name}.html" for name in TABS)


def rendered_body(address: str | None = None, panels: tuple[str, ...] = _PANELS, **more: Any) -> str:
    """Return the controls round some panels, which may use `more`. With an `address`, there is also a way to join."""
    qr_code = address and segno.make_qr(address, error="m").svg_inline(omitsize=True, light="#fff", border=3)
    environment = jinja2.Environment(loader=jinja2.FunctionLoader(asset))
    return environment.get_template("body.html").render(
        logo=asset("logo.svg"),
        tabs=TABS,
        panels=panels,
        group_tips=GROUP_TIPS,
        menu=lambda name: [tab for tab in TABS.values() if tab.menu == name],
        presets=presets(),
        board_sites=MAX_BOARD_SITES,
        largest_file=MAX_UPLOAD_BYTES,
        tables=dict.fromkeys(SPECTRUM_TABLES, ()) | {name: table.kinds for name, table in STATE_TABLES.items()},
        choices=CHOICES,
        limits=LIMITS,
        steps={name: step_of(name) for name in LIMITS},
        families=[(family_code(family), f"{words} ({family_name(family)})") for family, words in FAMILY_WORDS.items()],
        symbol=symbol,
        address=address,
        qr_code=qr_code,
        **more,
    )


@cache
def body(address: str | None = None) -> str:
    """Return the controls and all tabs."""
    return rendered_body(address)


def ids_in(html: str) -> list[str]:
    """Return the ids of the elements in some HTML."""
    return re.findall(r' id="([^"]+)"', html)


@cache
def element_ids() -> frozenset[str]:
    """Return the ids by which the server can name the page's elements."""
    return frozenset(ids_in(body()))


@cache
def ids_in_view(tab: str) -> frozenset[str]:
    """Return the ids of a tab's elements, and of those round it."""
    return frozenset(ids_in(rendered_body(panels=(f"tabs/{tab}.html",))))


def _import_map(is_recorded: bool) -> str:
    """assets/ has no address of its own, so the scripts travel inside the page."""
    files = {name: name for name in asset_names("scripts") if name not in _NO_MODULES and _RECORDED not in name}
    if is_recorded:
        files |= {name.removeprefix(_RECORDED): name for name in asset_names("scripts") if _RECORDED in name}
    modules = {
        name: "data:text/javascript," + quote(asset(f"scripts/{file}.js"), safe=" ") for name, file in files.items()
    }
    return json.dumps({"imports": modules})


def _curve_colours() -> str:
    """Return the CSS by which a legend has the colours of its curves."""
    light, dark = ("".join(f"--{name}: {pair[k]}; " for name, pair in CURVE_COLOURS.items()) for k in (0, 1))
    return f":root {{ {light}}}\n:root[data-theme=dark] {{ {dark}}}\n"


def _page(body: str, *, is_recorded: bool) -> jinja2.Template:
    parts = {
        "style": asset("page.css") + _curve_colours() + (asset("recorded.css") if is_recorded else ""),
        "logo": asset("logo.svg"),
        "import_map": _import_map(is_recorded),
        "body": body,
    }
    return jinja2.Environment().from_string(asset("page.html"), parts)


@cache
def template(address: str | None) -> jinja2.Template:
    """Return the whole page, as Panel needs it."""
    return _page(body(address), is_recorded=False)


def one_file(body: str, title: str, recording: str, libraries: Sequence[str]) -> str:
    """Return a page that holds all that it needs: what it plays, and the libraries' scripts."""
    return _page(body, is_recorded=True).render(title=title, recording=recording, libraries=libraries)
