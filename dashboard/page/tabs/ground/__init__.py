"""A long spin chain: its ground state, and what lies just above it."""

from dashboard.page.session import Session
from dashboard.page.tabs.ground.view import GroundView
from dashboard.page.view import View


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [GroundView(session)]
