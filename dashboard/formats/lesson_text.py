"""A lesson's words as HTML. They are Markdown with formulas, and any HTML in them stays text."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from dashboard.common.text import unbroken

# A price is no formula: no digit follows a closing $, nor an opening one whose next $ begins a word.
# Punctuation stays with the formula.
_FORMULA = re.compile(
    r"(?:\$\$(?P<set_off>.+?)\$\$|\\\[(?P<in_brackets>.+?)\\\]|\\\((?P<in_parentheses>.+?)\\\)"
    r"|\$(?!\d[^$]*\s\$)(?P<inline>(?:\\.|[^\\$])+)\$(?!\d))(?P<after>[,.:;?!]?)",
    re.DOTALL,
)
_WEB_LINK = re.compile(r"(https?:|mailto:|[^:]*$|[^:/?#]*[/?#])", re.IGNORECASE)  # the last two have no scheme


def _formula(state: StateInline, silent: bool) -> bool:
    found = _FORMULA.match(state.src, state.pos, state.posMax)
    if found is None:
        return False
    if not silent:
        token = state.push("formula", "span", 0)
        token.content = " ".join(next(filter(None, found.groups())).split())
        token.meta = {"after": found["after"], "is_set_off": bool(found["set_off"] or found["in_brackets"])}
    state.pos = found.end()
    return True


def _formula_html(_: Any, tokens: Sequence[Token], index: int, *__: Any) -> str:
    token = tokens[index]
    kind = ' class="set-off"' if token.meta["is_set_off"] else ""
    return f'<span{kind} data-tex="{escape(token.content)}">{token.meta["after"]}</span>'


def _text_html(_: Any, tokens: Sequence[Token], index: int, *__: Any) -> str:
    return escape(tokens[index].content).replace(" = ", unbroken(" = "))


def _link_html(_: Any, tokens: Sequence[Token], index: int, *__: Any) -> str:
    return f'<a href="{escape(str(tokens[index].attrs["href"]))}" target="_blank" rel="noopener noreferrer">'


class _Markdown(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return bool(_WEB_LINK.match(url))


# A picture would be fetched from somewhere. Indented lines are usual inside a file, and are no code.
_MARKDOWN = _Markdown("commonmark", {"html": False}).enable("table").disable(["image", "code", "lheading"])
_MARKDOWN.inline.ruler.before("escape", "formula", _formula)
_MARKDOWN.add_render_rule("formula", _formula_html)
_MARKDOWN.add_render_rule("text", _text_html)
_MARKDOWN.add_render_rule("link_open", _link_html)


def _marked(html: str) -> str:
    """Tell a ***term*** and a bold number, which turns grey when the picture changes, from other bold words."""
    html = re.sub(r"<em><strong>([^<]*)</strong></em>", r"<dfn>\1</dfn>", html)
    return re.sub(r"<strong>([−-]?\d[\d.,]*)</strong>", r"<b>\1</b>", html)


def _with_named_bars(text: str) -> str:
    """Return a text whose formulas in a table have no |, which would end their cell."""

    def named(formula: re.Match[str]) -> str:
        return formula[0].replace(r"\|", r"\Vert ").replace("|", r"\vert ")

    return re.sub(r"(?m)^\s*\|.*", lambda row: _FORMULA.sub(named, row[0]), text)


@lru_cache(maxsize=256)
def paragraphs(text: str) -> str:
    """Return a step's text or its question as HTML.

    >>> paragraphs("A ***root*** adds $z^2$, here **0.5**. <br>")
    '<p>A <dfn>root</dfn> adds <span data-tex="z^2">,</span> here <b>0.5</b>. &lt;br&gt;</p>'
    """
    return _marked(_MARKDOWN.render(_with_named_bars(text))).strip()


@lru_cache(maxsize=256)
def phrase(text: str) -> str:
    """Return a title or a choice as HTML."""
    return _marked(_MARKDOWN.renderInline(text))


def formulas_in(text: str) -> Iterator[str]:
    """Yield the TeX of each formula in a text."""
    for block in _MARKDOWN.parse(text):
        yield from (token.content for token in block.children or () if token.type == "formula")
