"""The list of lessons, which is plain HTML."""

from dashboard.page.session import Session
from dashboard.page.view import View


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return []
