"""Sweeps: their form, their plot, and the spectrum at the sliders' point beside it."""

from dashboard.page.cards.roots import RootsView
from dashboard.page.cards.spectrum import SpectrumView
from dashboard.page.session import Session
from dashboard.page.tabs.sweep.form import SweepForm
from dashboard.page.tabs.sweep.results import SweepView
from dashboard.page.view import View


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [
        SweepForm(session),
        SweepView(session),
        SpectrumView(session, "sweep_spectrum", main=False),
        RootsView(session, "sweep_roots", main=False),
    ]
