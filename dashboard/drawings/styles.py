"""The colours and markers of all pictures. Each sector keeps its own, and can be told by shape alone."""

from itertools import cycle

MARKERS = {
    "coordinate": "triangle",
    "matrix": "square",
    "inhomogeneous": "circle",
    "provisional": "plus",
    "unsolved": "x",
}
SIGNS = {"coordinate": "▲", "matrix": "■", "inhomogeneous": "●", "provisional": "✚", "unsolved": "✕"}
# Each marker as text, filled and hollow.
MARKER_SIGNS = {"circle": "●○", "square": "■□", "triangle": "▲△", "inverted_triangle": "▼▽", "diamond": "◆◇"}
LINE_SIGNS = {"solid": "━━", "dashed": "╍╍", "dotted": "┅┅", "dashdot": "━·━"}
ACCENT = "#9a63d8"
# Each component of a spin has a colour's name, a marker and a dash pattern.
SPIN_STYLES = {
    "x": ("accent", "diamond", "dashed"),
    "y": ("muted", "inverted_triangle", "dotted"),
    "z": ("ink", "circle", "solid"),
}
FONT = "Segoe UI, Helvetica Neue, Roboto, Arial, sans-serif"

# Each is for a light and for a dark page. The first four match assets/page.css. The sectors have the blue, orange and
# green of Okabe and Ito's palette for colour-blind readers, lighter on a dark page.
COLOURS = {
    "ink": ("#1b2230", "#eef1f6"),
    "muted": ("#596273", "#a9b2c1"),
    "line": ("#e4e7ed", "#2e3644"),
    "card": ("#ffffff", "#1a202b"),
    "accent": (ACCENT, "#bd94f0"),
    "coordinate": ("#1f86d1", "#62bdfb"),
    "matrix": ("#e5720b", "#f58a2a"),
    "inhomogeneous": ("#0aa37a", "#35cba0"),
    "positive": ("#b2182b", "#ff7b72"),
    "negative": ("#2166ac", "#58a6ff"),
    "provisional": ("#8b929e", "#8b929e"),
    "unsolved": ("#8b929e", "#8b929e"),
}

# Curves that are compared have the hues of Tol's muted scheme, which are none of the sectors'.
CURVE_COLOURS = {
    "indigo": ("#332288", "#9d93f5"),
    "rose": ("#cc6677", "#f093a2"),
    "teal": ("#2f9383", "#5fd4c0"),
    "olive": ("#8f8f2a", "#cfcf62"),
    "purple": ("#aa4499", "#e07fd0"),
    "green": ("#117733", "#5cc47e"),
    "cyan": ("#4f9fcf", "#88ccee"),
    "wine": ("#882255", "#d9709f"),
}
COLOURS |= CURVE_COLOURS
# Each one's colour, marker and dashes. No two have the same marker and dashes, so they differ in grey too.
CURVE_STYLES = list(zip(CURVE_COLOURS, cycle(MARKER_SIGNS), cycle(LINE_SIGNS)))
MAX_CURVES = len(CURVE_STYLES)
