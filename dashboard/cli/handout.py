"""The command `handout`."""

import argparse

from tqdm import tqdm

from dashboard.cli.output import require_room
from dashboard.formats.files import write_output
from dashboard.formats.lesson_file import built_in, content_of, own_lessons
from dashboard.handout.plan import plan_of


def handout(options: argparse.Namespace) -> int:
    """Record the built-in course, or the lessons of a file."""
    path = options.output
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"A hand-out is a web page, so end its name in .html, and not as in {path}.")
    require_room(path, may_exist=options.overwrite)
    course = own_lessons(content_of(options.lessons), options.lessons.name) if options.lessons else built_in()
    plans = plan_of(course)

    from dashboard.handout import recorder  # it takes seconds to import

    with tqdm(total=sum(plan.pictures for plan in plans), unit="picture", disable=None) as bar:
        content = recorder.handout(course, plans, bar.update)
    write_output(path, content)
    print(f"{path}: {path.stat().st_size / 1e6:.1f} MB. It opens in a browser, with no Python and no network.")
    return 0
