"""The spectrum, the roots, an eigenvector and the constraints."""

from dashboard.page.cards.roots import RootsView
from dashboard.page.cards.spectrum import SpectrumView
from dashboard.page.session import Session
from dashboard.page.tabs.explore.constraint_map import ConstraintMap
from dashboard.page.tabs.explore.vector import VectorView
from dashboard.page.view import View


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [
        SpectrumView(session, "spectrum", main=True),
        RootsView(session, "roots", main=True),
        VectorView(session),
        ConstraintMap(session),
    ]
