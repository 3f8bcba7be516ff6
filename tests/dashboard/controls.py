"""The page's HTML as a tree with the server's changes in it: what can be seen, and what can be used."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from dashboard.web.template import body

_VOID = ("br", "input", "hr")


@dataclass
class Node:
    tag: str
    attributes: dict
    children: list = field(default_factory=list)
    text: str = ""


class _Tree(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.open = [Node("root", {})]
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.open[-1].children.append(node := Node(tag, dict(attributes)))
        if tag not in _VOID:
            self.open.append(node)

    def handle_endtag(self, tag):
        if tag not in _VOID:
            self.open.pop()

    def handle_data(self, data):
        self.open[-1].text += data


BODY = _Tree(body()).open[0]


def _is_styled_away(page, attributes):
    """Return whether assets/page.css hides an element of a tab. The side panel is taken to show all of its system's."""
    looks = page.element("page")["data"]
    conserved = page.element("inside").get("data", {}).get("conserved") == "true"
    shown = {
        "for-spins": looks["system"] == "spins",
        "for-rates": looks["system"] != "spins",
        "of-spins": looks["plots"] == "spins",
        "of-particles": looks["plots"] != "spins",
        "of-steady": looks["vector"] == "steady",
        "of-driven": looks["surface"] == "s",
        "of-conserved": conserved,
        "of-leaving": not conserved,
    }
    by_id = {"profile": looks["vector"] == "steady"}
    if attributes.get("value") == "steady" and looks["plots"] == "spins":
        return True
    classes = attributes.get("class", "").split()
    return not all(shown.get(name, True) for name in classes) or not by_id.get(attributes.get("id"), True)


def visible(page, node=BODY, setting=None):
    """Yield each element in view with its attributes, the server's properties, and the setting of its group."""
    for child in node.children:
        attributes = child.attributes
        shown = page.element(attributes.get("id"))
        attributes = attributes | {f"data-{name}": value for name, value in shown.get("data", {}).items()}
        is_hidden = shown.get("hidden", "hidden" in attributes)
        if "data-panel" in attributes:
            is_hidden = attributes["data-panel"] != page.settings.tab
        if is_hidden or _is_styled_away(page, attributes):
            continue
        own = attributes.get("data-setting", setting)
        yield child, attributes, shown, own
        if not shown.get("disabled"):
            yield from visible(page, _Tree(shown["html"]).open[0] if "html" in shown else child, own)


def messages(node, attributes, shown, setting):
    """Return each message that a button, a menu or a switch can send, as assets/scripts/controls.js makes them."""
    values = [attributes.get("value")]
    if node.tag == "select":
        values = [key for key, _ in shown.get("options", ())] or [each.attributes["value"] for each in node.children]
    elif attributes.get("type") == "checkbox":
        values = [int(not shown.get("checked"))]
    elif node.tag != "button":
        return []
    if shown.get("disabled"):
        return []
    if "data-move" in attributes:
        return [("move", attributes["data-move"])]
    if "data-command" in attributes:
        words = attributes["data-command"].split()
        return [(*words, value) for value in values] if node.tag == "select" else [tuple(words)]
    return [("move", f"{setting}={value}") for value in values] if setting else []


def press(page, label, wait=None):
    """Press the visible button that has this id or this text."""
    for node, attributes, shown, setting in visible(page):
        if node.tag == "button" and label in (attributes.get("id"), shown.get("text", node.text).strip()):
            (message,) = messages(node, attributes, shown, setting)
            return page.send(*message, wait=wait)
    raise LookupError(f"No button {label!r} is in view.")
