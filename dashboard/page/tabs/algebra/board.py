"""The matrix Ansatz at work: the blackboard calculation of a short configuration that one clicks together."""

from dataclasses import replace
from fractions import Fraction
from typing import ClassVar

from dashboard.common.assets import presets
from dashboard.common.text import counted, in_symbols, number
from dashboard.page import notices
from dashboard.page.markup import command_button, move_button
from dashboard.page.session import Session
from dashboard.page.view import RATE_TRIGGERS, View
from dashboard.settings.values import MAX_BOARD_SITES, board_sites
from physics import Model, steady_state
from physics.ansatz.blackboard import Blackboard, Rewriting, blackboard
from physics.long.steady import require_one_steady_state
from physics.models.process import exact_rates

_RULES = {"bulk": "bulk", "left": "left door", "right": "right door"}
_OPEN_LINES = 7  # the TASEP needs no more. A longer calculation is folded after its first few.
_FIRST_LINES = 3
_SHORT_FRACTION = 1000


def _value(value: Fraction) -> str:
    """Return a fraction if it is short, and else four digits."""
    if max(abs(value.numerator), value.denominator) < _SHORT_FRACTION:
        return f"= {value}".replace("-", "−")
    return f"≈ {number(float(value))}"


def _weight(word: str) -> str:
    return f"⟨{word.translate(str.maketrans('DE', '●○')) or ' '}⟩"


def _row(line: Rewriting, board: Blackboard) -> str:
    factors = (f"({in_symbols(factor)})" if "/" in factor else factor for factor, _ in line.terms)
    terms = " + ".join(f"{factor}{_weight(word)}" for factor, (_, word) in zip(factors, line.terms, strict=True))
    cells = _weight(line.word), f"= {terms}", _value(board.weights[line.word]), _RULES[line.rule]
    return f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _lines(board: Blackboard, *, are_circular: bool) -> str:
    rows = [_row(line, board) for line in board.lines]
    remark = ", which lead back to each other and are solved together" if are_circular else ""
    if len(rows) <= _OPEN_LINES:
        return f"<table>{''.join(rows)}</table>"
    first = "".join(rows[:_FIRST_LINES])
    others = rows[_FIRST_LINES:]
    summary = f"<summary>{len(others)} more lines{remark}</summary>"
    return f"<table>{first}</table><details>{summary}<table>{''.join(others)}</table></details>"


def board_html(model: Model, sites: str) -> str:
    """Return the calculation for some zeros and ones, down to their probability."""
    word = sites.translate(str.maketrans("10", "DE"))
    probability = steady_state(replace(model, L=len(sites))).probability(sites)
    result = f"<b>{_value(probability)}</b>"
    if probability.denominator > 1 and "≈" not in result:
        result += f" <b>≈ {number(float(probability))}</b>"
    if not (model.alpha and model.beta):
        return (
            f"<p>The doors’ rules divide by α and β, and here one is 0. The probability is their limit: P {result}.</p>"
        )
    board = blackboard(word, tuple(exact_rates(model)))
    html = _lines(board, are_circular=bool(model.gamma and model.delta))
    empty = f"{_weight('')} = 1" if board.weights[""] else f"At these rates the rules force {_weight('')} = 0"
    total = f"All {2 ** len(sites)} weights add up to Z {_value(board.total)}"
    return f"{html}<p>{empty}. {total}.<br>So P = {_weight(word)}/Z {result}.</p>"


class BoardView(View):
    triggers: ClassVar = {"word", "L", *RATE_TRIGGERS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("toggle_site_of_word", self._toggle)

    def _toggle(self, site: str) -> None:
        """Add or remove a particle. The command names only the site, so that quick clicks all count."""
        sites = list(self.session.settings.word.ljust(MAX_BOARD_SITES, "0"))
        sites[int(site)] = "1" if sites[int(site)] == "0" else "0"
        self.session.move(word="".join(sites))

    def refresh(self) -> None:
        settings, model = self.session.settings, self.session.process
        sites = board_sites(settings)
        for k in range(MAX_BOARD_SITES):
            self.screen.show(f"word_{k}", hidden=k >= len(sites), pressed=sites[k : k + 1] == "1")
        try:
            html = board_html(model, sites)
        except ValueError as error:
            self.screen.show(
                "blackboard", html=f"<p>{notices.failure(str(error), settings, require_one_steady_state)}</p>"
            )
            return
        there = {"tab": "explore", "system": "particles", "vector": "steady", "L": len(sites), "vary": "s"}
        buttons = [move_button(f"See its bar, on {counted(len(sites), 'site')}", **there)]
        if model.q or model.gamma or model.delta:
            index = next(index for index, preset in enumerate(presets()) if preset.get("is_tasep"))
            buttons.append(command_button("Start from the TASEP", f"preset {index}"))
        self.screen.show("blackboard", html=f'{html}<p class="click-hint">{" ".join(buttons)}</p>')
