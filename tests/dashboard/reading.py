"""Links and steps as a server with only the built-in course reads them."""

from dashboard.formats import links
from dashboard.formats.lesson_file import built_in
from dashboard.settings.course import CourseStop

COURSE = built_in()


def read_link(query, course=COURSE):
    return links.read(links.arguments_of(query), course)


def step_settings(lesson, step, asking=False):
    return COURSE.settings_at(CourseStop(lesson, step, asking))
