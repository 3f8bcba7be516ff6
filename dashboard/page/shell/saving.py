"""The save button at each plot's corner. It gives the plot's drawing as a figure for a paper."""

from base64 import b64encode
from functools import partial
from uuid import uuid4

from dashboard.formats.files import FIGURE_FORMATS
from dashboard.page import notices
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Request


class Saving(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._channel = self.channel("Drawing the figure")
        self.screen.on("figure", self._draw)

    def _draw(self, name: str, form: str) -> None:
        drawing = self.session.drawings.get(name, lambda: None)()
        if drawing is None or form not in FIGURE_FORMATS:
            return self._fail("This plot is empty, so there is nothing to save.")
        work = partial(jobs.figure, drawing, form)
        save = partial(self._save, f"{drawing.file_name or name}.{form}")
        return self._channel.request(lambda: Request(uuid4(), worker.DETAILS, work, save, self._fail))

    def _save(self, name: str, content: bytes) -> None:
        self.screen.tell("save", name=name, base64=b64encode(content).decode())

    def _fail(self, reason: str) -> None:
        self.screen.tell("alert", html=notices.reason_alone(reason))
