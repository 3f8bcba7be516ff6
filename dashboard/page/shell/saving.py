"""The save button at each plot's corner. It gives the plot's drawing as a figure for a paper, or its numbers."""

from functools import partial
from typing import Any

from dashboard.drawings.motion import with_measured
from dashboard.formats.files import FIGURE_FORMATS
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs


class Saving(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("save_plot", self._write)

    def _write(self, name: str, form: str, measured: dict[str, Any]) -> None:
        drawing = self.session.drawings.get(name, lambda: None)()
        if drawing is not None:
            drawing = with_measured(drawing, measured)
        if drawing is None or not any(len(layer.x) for layer in drawing.layers) or form not in (*FIGURE_FORMATS, "csv"):
            self.session.downloads.refuse("This plot is empty, so there is nothing to save.")
        else:
            self.session.downloads.write(f"{drawing.file_name or name}.{form}", partial(jobs.plot_file, drawing, form))
