"""The HTML that every visitor gets: assets/page.html round assets/body.html, with the styles and scripts."""

import json
import re
from functools import cache
from urllib.parse import quote

import jinja2
import segno

from dashboard.common.assets import asset, asset_names, entries
from dashboard.common.text import FAMILY_WORDS, family_name, symbol
from dashboard.settings.lessons import course
from dashboard.settings.tabs import GROUP_TIPS, TABS
from dashboard.settings.values import CHOICES, LIMITS, MAX_UPLOAD_BYTES, step_of
from physics.models.constraints import family_code
from physics.results.tables import SPECTRUM_TABLES, STATE_TABLES

_NO_MODULES = ("bridge", "far-roots", "frame", "offline")  # Panel and Bokeh load these scripts themselves


@cache
def body(address: str | None = None) -> str:
    """Return the controls and the tabs. With an `address`, there is also a way to join."""
    qr_code = address and segno.make_qr(address, error="m").svg_inline(omitsize=True, light="#fff", border=3)
    environment = jinja2.Environment(loader=jinja2.FunctionLoader(asset))
    return environment.get_template("body.html").render(
        logo=asset("logo.svg"),
        tabs=TABS,
        group_tips=GROUP_TIPS,
        menu=lambda name: [tab for tab in TABS.values() if tab.menu == name],
        presets=entries("preset"),
        lessons=[(number, entries("lesson")[number - 1]) for number in course()],
        largest_file=MAX_UPLOAD_BYTES,
        tables=dict.fromkeys(SPECTRUM_TABLES, ()) | {name: table.kinds for name, table in STATE_TABLES.items()},
        choices=CHOICES,
        limits=LIMITS,
        steps={name: step_of(name) for name in LIMITS},
        families=[(family_code(family), f"{words} ({family_name(family)})") for family, words in FAMILY_WORDS.items()],
        symbol=symbol,
        address=address,
        qr_code=qr_code,
    )


@cache
def element_ids() -> frozenset[str]:
    """Return the ids by which the server can name the page's elements."""
    return frozenset(re.findall(r' id="([^"]+)"', body()))


@cache
def template(address: str | None) -> jinja2.Template:
    """Return the whole page, as Panel needs it."""
    # assets/ has no address of its own, so the scripts travel inside the page.
    names = [name for name in asset_names("scripts") if name not in _NO_MODULES]
    modules = {name: "data:text/javascript," + quote(asset(f"scripts/{name}.js"), safe=" ") for name in names}
    parts = {
        "style": asset("page.css"),
        "logo": asset("logo.svg"),
        "import_map": json.dumps({"imports": modules}),
        "body": body(address),
    }
    return jinja2.Environment().from_string(asset("page.html"), parts)
