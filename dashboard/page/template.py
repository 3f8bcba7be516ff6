"""The HTML that every visitor gets: assets/page.html, with its styles and scripts."""

import json
from functools import cache
from urllib.parse import quote

import jinja2
import panel as pn
import segno

from dashboard import room
from dashboard.assets import asset, entries
from dashboard.lessons import course
from dashboard.page.screen import Screen
from dashboard.page.views.downloads import TABLES
from dashboard.page.views.opening import MAX_BYTES
from dashboard.settings import CHOICES, LIMITS, step_of
from dashboard.text import family_name, symbol
from physics.toolkit import family_code

_SCRIPTS = (
    *("main", "address", "connection", "controls", "elements", "number-row", "plots", "upload"),
    *("motion", "motion-canvas", "process", "runs"),
)


@cache
def _template(address: str | None) -> jinja2.Template:
    # assets/ has no address of its own, so the scripts travel inside the page.
    modules = {name: "data:text/javascript," + quote(asset(f"scripts/{name}.js"), safe=" ") for name in _SCRIPTS}
    names = {
        "style": asset("page.css"),
        "logo": asset("logo.svg"),
        "import_map": json.dumps({"imports": modules}),
        "presets": entries("preset"),
        "lessons": [(number, entries("lesson")[number - 1]) for number in course()],
        "largest_file": MAX_BYTES,
        "tables": TABLES,
        "choices": CHOICES,
        "limits": LIMITS,
        "steps": {name: step_of(name) for name in LIMITS},
        "families": [(family_code(family), " ".join(family_name(family))) for family in CHOICES["family"]],
        "symbol": symbol,
        "address": address,
        "qr_code": address and segno.make_qr(address, error="m").svg_inline(omitsize=True, light="#fff", border=3),
    }
    return jinja2.Environment().from_string(asset("page.html"), names)


def page_for(screen: Screen) -> pn.Template:
    return pn.Template(_template(room.address), items={"bridge": screen.bridge})
