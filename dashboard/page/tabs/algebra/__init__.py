"""The equivalent spin chain, and the steady state's matrices."""

from dashboard.page.session import Session
from dashboard.page.tabs.algebra.board import BoardView
from dashboard.page.tabs.algebra.texts import AlgebraView
from dashboard.page.view import View


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [AlgebraView(session), BoardView(session)]
