"""Share: the picture as a short link, and as a step for a lesson file. assets/scripts/sharing.js shows both."""

import json

from dashboard.formats import links
from dashboard.formats.lesson_pictures import largest_values
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.settings.moves import allowed_values
from dashboard.settings.relevance import essentials, plots_of
from dashboard.settings.values import Settings, initial_sites
from physics.models.constraints import family_code


def step_to_paste(settings: Settings) -> str:
    """Return a step that shows this picture after any other. JSON writes these values as TOML does."""
    values = essentials(settings)
    if "family" in values:
        values["family"] = family_code(settings.family)
    if settings.hops(settings.vary) and allowed_values(settings):  # n decides it, whatever was asked for
        values.pop(settings.vary, None)
    for name, most in largest_values(settings).items():
        if name in values:
            values[name] = min(values[name], most)
    if values.get("start", "").isdigit():
        values["start"] = initial_sites(settings)
    entries = ", ".join(f"{name} = {json.dumps(value)}" for name, value in values.items())
    return f"[[lesson.step]]\ntext = 'What this picture shows.'\nset = {{ {entries} }}\n"


class Sharing(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("share", self._share)

    def _share(self) -> None:
        settings = self.session.settings
        course = self.session.course
        plots = plots_of(settings)
        in_a_step = settings.lesson and not settings.show_all
        ticked = course.pictured(course.stop_of(settings)).focus if in_a_step else ()
        self.screen.tell(
            "share", query=links.short_query(settings), step=step_to_paste(settings), plots=plots, ticked=ticked
        )
