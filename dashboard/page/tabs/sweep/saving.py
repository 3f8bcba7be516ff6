"""The sweep that is shown, as a table, a page or a film."""

from functools import partial

from dashboard.formats.limits import require_short_film
from dashboard.page.downloads import Downloads
from dashboard.page.tabs.sweep.plot import SweepPlot
from dashboard.page.work import jobs, worker
from physics import Sweep

_QUICK_FILE = 5000  # rows, which take no longer to write than a slider's step


def save(plot: SweepPlot | None, form: str, downloads: Downloads) -> None:
    """Hand the visitor a file of this form, or say why there is none."""
    if plot is None:
        downloads.refuse("This plot is empty, so there is nothing to save.")
        return
    rows = Sweep(plot.run.plan, plot.rows)
    if form == "html":
        downloads.write("sweep.html", partial(jobs.sweep_page, rows, plot.drawing, plot.name, plot.by))
    elif form == "gif":
        try:
            require_short_film(rows.plan, len(rows))
        except ValueError as error:
            downloads.refuse(str(error))
        else:
            downloads.write("sweep.gif", partial(jobs.sweep_film, rows))
    else:
        lane = worker.QUICK if plot.run.size <= _QUICK_FILE else worker.DETAILS
        downloads.write(f"sweep.{form}", partial(jobs.sweep_table, rows, form), lane)
