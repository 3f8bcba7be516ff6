"""Random walks over the page's controls, and the rule that must hold after each. `benchmarks.walks` takes more.

The rule and its exceptions are in dashboard/page/memory.py.
"""

import csv
import io
import json
import random
import re
from base64 import b64decode, b64encode

import numpy as np
from bokeh.events import Tap

from dashboard.formats import links
from dashboard.formats.lesson_file import own_lessons
from dashboard.formats.sweep_reader import sweep_from
from dashboard.page.work import worker
from dashboard.settings.values import LIMITS, TYPES
from tests.dashboard.controls import messages, visible
from tests.dashboard.page import Page, _Text

SMALL = "L=3&n=1&state=2&chain=9&excited_sites=15&excited_roots=1&counted_sites=3&ground_sites=20&x_points=4&y_points=3"
LONGEST = {"L": 5, "chain": 30, "sites": 30, "excited_sites": 17, "counted_sites": 4, "ground_sites": 24}
LONGEST |= {"x_points": 6, "y_points": 3}
TYPED = ("0", "1", "1", "0.5", "1/3", "1e-3", "2", "-1", "abc")
BAD_TEXT = re.compile(
    r"\bnan\b|\binf\b|\bNone\b(?! can| is)|\b(?:True|alpha|beta|gamma|delta)\b"
    r"|\bFalse\b|np\.|\dj\b|\de[+-]0\d|\\[a-zA-Z]|\$\$|[{}]|[−-]\s*[−-]\s*\d"
    r"|(?<![\d.,−] )(?<![\d.,])1 (?:\w+ )?(?:state|root|site|spin|mode|particle|point|excitation|zero)s\b"
)
BAD_TEX = re.compile(r"\^\{[^{}]*\}\^|none|nan|\dj\b")
ERROR_FIGURE = re.compile(r"(error|mismatch|Residual|to|is)(\s|&nbsp;)(<b>)?(0|\de-[1-9]\d)\b(?![.,]\d)")
_ERROR_COLUMNS = ("mismatch", "error")
_ANOTHER_STEP = """
[[lesson]]
title = "Pasted"
[[lesson.step]]
text = "Another picture."
link = "?v=2&tab=relax&L=5&n=2&family=pm&vary=delta&q=0.9&J=-1&left_phi=9&hide=matrix&histories=favoured"
set = { sweep_y = "q", x_log = true, y_values = [1, 2], pin = "L:2" }
"""


class Walker:
    """Uses a page at random. Some steps are taken before the page has come to rest."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        tab = self.random.choice(["explore", "sweep", "inside", "relax", "export", "motion"])
        system = self.random.choice(["particles", "particles", "spins"])
        self.steps = [f"{SMALL}&tab={tab}&system={system}"]
        self.page = Page(self.steps[0])
        self.history = []

    def walk(self, length):
        ways = {self.use: 12, self.slide: 6, self.click: 3, self.turn_tab: 3, self.go_back: 1, self.open_a_file: 1}
        ways[self.pin] = 1
        for _ in range(length):
            before = links.query(self.page.settings)
            jumps = len(self.page.told("jump"))
            self.random.choices(list(ways), list(ways.values()))[0]()
            if len(self.page.told("jump")) > jumps:
                self.history.append(before)
        self.send("retry", wait=None)  # cancelled work is an exception, and so is the reply to the last action
        self.send("move", "", wait=None)

    def send(self, *message, **wait):
        wait = wait or {"wait": self.random.choice([0.01, 0.01, 0.1, 0.5])}
        self.steps.append((*(str(part)[:200] for part in message), wait["wait"]))
        self.page.send(*message, **wait)

    def use(self):
        """Presets and lessons are many, and would crowd the rest out."""
        groups = {}
        for control in visible(self.page):
            for message in messages(*control):
                name = message[1].partition("=")[0] if message[0] == "move" else message[0]
                groups.setdefault(name, []).append(message)
        for name in ("download", "download_script", "sweep_download", "tab"):
            groups.pop(name, None)
        self.send(*self.random.choice(groups[self.random.choice(sorted(groups))]))

    def turn_tab(self):
        self.send("move", f"tab={self.random.choice(self.page.element('page')['tabs'])}")

    def slide(self):
        rows = [(a["id"], shown) for _, a, shown, _ in visible(self.page) if "number" in a.get("class", "").split()]
        name, row = self.random.choice(rows)
        if name == "y_values":
            return self.send("type", name, self.random.choice(["2, 3", "1;2 4", "0.5", "", "1, x"]))
        low, high = row.get("min", LIMITS[name][0]), min(row.get("max", LIMITS[name][1]), LONGEST.get(name, np.inf))
        if name.endswith(("_from", "_to")):
            low, high = 0, 3
        value = self.random.randint(int(low), int(high))
        if TYPES[name] is float and self.random.random() < 0.6:
            value = round(self.random.uniform(low, high), 2)
        if row["marks"] and self.random.random() < 0.7:
            n, value = self.random.choice(list(row["marks"].items()))
            self.send("hop", name, str(n), value)
        elif self.random.random() < 0.4:
            self.send("type", name, self.random.choice(TYPED))
        else:
            self.send("move", f"{name}={value}")

    def pin(self):
        self.send("pin")

    def click(self):
        """Click on one of a plot's marks."""
        names = [name for name in plots_in_view(self.page) if name in self.page.session.screen._plots]
        name = self.random.choice(names or [None])
        if name is None or (drawing := self.page.drawing(name)) is None:
            return
        marks = np.concatenate([[], *(each.x + 1j * each.y for each in drawing.layers if len(each.x) == len(each.y))])
        place = self.random.choice([*marks[np.isfinite(marks)], complex(*drawing.box[1:3])])
        self.steps.append(("click", name, place))
        click(self.page, name, place, wait=0.05)

    def go_back(self):
        if self.history:
            self.send("restore", self.history.pop())

    def open_a_file(self):
        if self.page.settings.tab == "sweep" and self.page.drawing("sweep") is not None:
            self.steps.append("save and open")
            text = download(self.page, "sweep_download", self.random.choice(["csv", "json"]))
            open_file(self.page, text)


def click(page, name, place, wait=None):
    plot, (left, right, bottom, top) = page.session.screen._plots[name], page.drawing(name).box
    plot._property_values.update(inner_width=400, inner_height=300)  # which a browser would report
    plot.x_range.update(start=left, end=right)
    plot.y_range.update(start=bottom, end=top)
    page.do(plot._trigger_event, Tap(plot, x=place.real, y=place.imag), wait=wait)


def download(page, *message):
    count = len(page.told("save"))
    page.send(*message)
    if len(page.told("save")) == count:
        return None
    file = page.told("save")[-1]
    return file["text"] if "text" in file else b64decode(file["base64"]).decode()


def open_file(page, text, name="mine"):
    page.send("open_start", name, len(text.encode()), wait=0)
    page.send("open_piece", b64encode(text.encode()))


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def column(rows, name):
    """Return a real or a complex column, with nan for an empty cell."""
    if name in rows[0]:
        return np.array([float(row[name] or "nan") for row in rows])
    return np.array([complex(*(float(row[f"{name}_{part}"] or "nan") for part in ("re", "im"))) for row in rows])


def plots_in_view(page):
    return [a["id"] for _, a, _, _ in visible(page) if a.get("id") in page.session.drawings]


def elements_in_view(page):
    """Return what the server has set in each visible element. Figures of rounding error depend on the solver's path."""
    elements = {}
    for _, attributes, shown, _ in visible(page):
        own = {name: value for name, value in shown.items() if value not in ("", None, False, [], {"crowded": "false"})}
        if "html" in own:
            own["html"] = ERROR_FIGURE.sub(r"\1 \3tiny", own["html"])
        if own:
            elements[attributes["id"]] = own
    return elements


def assert_alike(first, second, where):
    if isinstance(first, dict):
        assert first.keys() == second.keys(), (where, first.keys() ^ second.keys())
        for key in first.keys() - set(_ERROR_COLUMNS):
            assert_alike(first[key], second[key], f"{where}.{key}")
    elif np.asarray(first).dtype.kind in "fc":
        assert np.shape(first) == np.shape(second), (where, first, second)
        assert np.allclose(first, second, rtol=1e-7, atol=1e-8, equal_nan=True), (where, first, second)
    else:
        assert np.array_equal(np.asarray(first, dtype=object), np.asarray(second, dtype=object)), (where, first, second)


def _as_data(drawing):
    if drawing is None:
        return {}
    layers = {
        layer.name: vars(layer) | {"details": _numeric(layer.details), "hover": None, "reach": float(layer.reach)}
        for layer in drawing.layers
    }
    ticks = {axis: dict(enumerate((getattr(drawing, axis) or {}).values())) for axis in ("x_ticks", "y_ticks")}
    numbers = dict(enumerate(map(dict, drawing.numbers)))
    return vars(drawing) | ticks | {"layers": layers, "numbers": numbers, "settings": dict(drawing.settings)}


def _numeric(details):
    """The texts under the pointer repeat the numbers, with more digits than are sure."""
    return {name: values for name, values in details.items() if name not in ("number", "z", "energy", "angle")}


def _assert_the_same_plots(page, other, names):
    for name in names:
        if name in ("roots", "sweep_roots") and page.session.pictures.shown.errors.max() > 1e-9:
            continue  # roots that nearly coincide are known only to their stated error
        drawings = (each.session.drawings.get(name, lambda: None)() for each in (page, other))
        assert_alike(*map(_as_data, drawings), name)
        if page.drawing(name) is not None and name in page.session.screen._plots:
            frames = (each.session.screen._plots[name].tags[2:] for each in (page, other))
            assert_alike(*frames, f"the frame of {name}")


def assert_what_is_shared_is_the_same(page):
    """The step is pasted after one that changes all that it can. A sweep of one's own is in neither."""
    page.send("share")
    shared = page.told("share")[-1]
    names = set(plots_in_view(page)) & set(shared["plots"]) - ({"sweep"} if page.told("keep") else set())
    others = [(Page(shared["query"]), names)]
    is_out_of_reach = any(page.drawing(name) is None for name in names) or "button" in str(page.element("sweep_notice"))
    if not is_out_of_reach:  # which a step may not be. It lacks the value that was asked of what gives way.
        course = own_lessons((_ANOTHER_STEP + shared["step"]).encode(), "pasted")
        others.append((Page("lesson=101&step=2", course=course), names - {"map"}))
    for other, compared in others:
        try:
            _assert_the_same_plots(page, other, compared)
        finally:
            other.session.close()


def assert_a_fresh_page_is_the_same(page):
    kept = page.told("keep")[-1]["name"] if page.told("keep") else ""
    worker._CACHE.clear()
    fresh = Page(page.element("page")["query"], kept)
    try:
        assert fresh.settings == page.settings
        walked, opened = elements_in_view(page), elements_in_view(fresh)
        assert_alike(walked, opened, "page")
        _assert_the_same_plots(page, fresh, {*plots_in_view(page), *plots_in_view(fresh)})
    finally:
        fresh.session.close()


def assert_readable(page):
    for name, shown in elements_in_view(page).items():
        html = shown.get("html", shown.get("text", ""))
        assert name == "script" or not BAD_TEXT.search(_Text(html, ()).text), (name, html)
        assert not any(map(BAD_TEX.search, re.findall('data-tex="(.*?)"', html))), (name, html)
    for name in plots_in_view(page):
        if (drawing := page.drawing(name)) is not None:
            assert not BAD_TEXT.search(f"{drawing.title} {drawing.x_label} {drawing.y_label}"), name
            for axis, (low, high) in zip("xy", np.reshape(drawing.box, (2, 2)), strict=True):
                least = 0 if axis in drawing.logarithmic else 1e-13
                assert high - low > least + 1e-9 * abs(high), (name, axis, low, high)


def _assert_holds(values, marks, name):
    values = values[np.isfinite(values)]
    for mark in marks[np.isfinite(marks)]:
        assert np.abs(values - mark).min() < 1e-8 * max(1, abs(mark)), (name, mark)


def _check_export(page):
    """Its files are of what Explore shows at the same address."""
    explore = Page(page.element("page")["query"] + "&tab=explore")
    files = {table: download(page, "download", table, "csv") for table in ("spectrum", "roots", "vector", "profile")}
    script = {}
    exec(download(page, "download_script").partition("print")[0], script)
    assert_alike(column(rows_of(files["spectrum"]), "energy"), explore.drawing("spectrum").numbers[0]["energy"], "E")
    _assert_holds(column(rows_of(files["roots"]), "lambda"), explore.drawing("roots").numbers[0]["lambda"], "roots")
    if (drawing := explore.drawing("vector")) is not None:
        rows, (drawn,) = rows_of(files["vector"]), drawing.numbers
        saved = dict(zip((row["sites"] for row in rows), column(rows, "amplitude"), strict=True))
        assert_alike([saved[sites] for sites in drawn["sites"]], drawn["amplitude"], "vector")
        assert_alike(script["vector"] + 0j, list(saved.values()), "script")
        assert rows[0]["side"] == drawn["side"]
        if page.settings.vector == "steady":
            assert_alike(column(rows_of(files["profile"]), "density"), explore.layer("profile.density").y, "profile")
    explore.session.close()


def _check_sweep(page):
    drawing = page.drawing("sweep")
    saved = sweep_from(download(page, "sweep_download", "csv").encode(), "saved") if drawing else None
    if saved is not None:
        assert page.text("sweep_progress").strip() == f"{len(saved)} of {saved.plan.size}"
        values = column_values(json.loads(download(page, "sweep_download", "json"))["rows"])
        for layer in drawing.layers:
            if layer.name not in ("jumps", "marks", "sectors"):
                _assert_holds(values, np.ravel(layer.details["value"] if layer.kind == "mesh" else layer.y), layer.name)


def column_values(rows):
    return np.array([0, *(value for row in rows for value in row.values() if isinstance(value, int | float))])


def assert_downloads_hold_what_is_shown(page):
    for name in set(plots_in_view(page)) - {"sweep"}:
        drawing = page.drawing(name)
        if drawing is None or not drawing.numbers:
            continue
        rows = rows_of(download(page, "save_plot", name, "csv", {}))
        cells = {cell for row in rows for key, cell in row.items() if key not in drawing.settings}
        values = np.array([0, *(float(cell) for cell in cells if re.fullmatch(r"-?\d[\d.e+-]*", cell))])
        if "amplitude_re" in (rows or [{}])[0]:
            values = np.append(values, np.abs(column(rows, "amplitude")))
        for layer in drawing.layers:
            if (layer.hover or layer.name == "exact") and layer.kind != "mesh" and name != "distance":
                _assert_holds(np.abs(values), np.abs(layer.y), f"{name}.{layer.name}")
    if page.settings.tab == "export" and page.session.pictures.settled:
        _check_export(page)
    if page.settings.tab == "sweep":
        _check_sweep(page)


def walk_and_check(seed, legs=3, length=8):
    walker = Walker(seed)
    try:
        for _ in range(legs):
            walker.walk(length)
            assert_readable(walker.page)
            assert_a_fresh_page_is_the_same(walker.page)
            assert_downloads_hold_what_is_shown(walker.page)
        assert_what_is_shared_is_the_same(walker.page)
    except Exception as error:
        error.add_note("\n".join(map(str, [*walker.steps, links.query(walker.page.settings)])))
        raise
    finally:
        walker.page.session.close()
