"""Long chains at s = 0."""

from dashboard.page.session import Session
from dashboard.page.tabs.chain.gap import GapView
from dashboard.page.tabs.chain.steady import ChainView
from dashboard.page.view import View


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [ChainView(session), GapView(session)]
