"""The save button at each plot's corner. It gives the plot's drawing as a figure for a paper, or its numbers."""

from base64 import b64encode
from functools import partial
from typing import Any
from uuid import uuid4

from dashboard.drawings.motion import with_measured
from dashboard.formats.files import FIGURE_FORMATS
from dashboard.page import notices
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Request


class Saving(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._channel = self.channel("Writing the file")
        self.screen.on("save_plot", self._write)

    def _write(self, name: str, form: str, measured: dict[str, Any]) -> None:
        drawing = self.session.drawings.get(name, lambda: None)()
        if drawing is not None:
            drawing = with_measured(drawing, measured)
        if drawing is None or not any(len(layer.x) for layer in drawing.layers) or form not in (*FIGURE_FORMATS, "csv"):
            return self._fail("This plot is empty, so there is nothing to save.")
        work = partial(jobs.plot_file, drawing, form)
        save = partial(self._save, f"{drawing.file_name or name}.{form}")
        return self._channel.request(lambda: Request(uuid4(), worker.DETAILS, work, save, self._fail))

    def _save(self, name: str, content: bytes) -> None:
        self.screen.tell("save", name=name, base64=b64encode(content).decode())

    def _fail(self, reason: str) -> None:
        self.screen.tell("alert", html=notices.reason_alone(reason))
