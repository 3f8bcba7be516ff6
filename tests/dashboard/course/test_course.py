"""Every step of the course is shown, and all that its text says is checked."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dashboard.common.assets import asset
from dashboard.common.text import symbol
from dashboard.formats import links
from dashboard.formats.lesson_text import paragraphs
from dashboard.settings.course import TOPICS, CourseStop
from dashboard.settings.moves import locate, moved
from dashboard.settings.values import Settings, step_of
from dashboard.web.template import body
from physics import Constraint, finite_representation
from physics.models.constraints import distance
from tests.dashboard.controls import press
from tests.dashboard.course.numbers import QUANTITIES, Shown
from tests.dashboard.course.words import WORDS
from tests.dashboard.page import Page
from tests.dashboard.reading import COURSE, read_link, step_settings

STEPS = [(lesson.number, step.number, step) for lesson in COURSE.lessons.values() for step in lesson.steps]
every_step = pytest.mark.parametrize(("lesson", "number", "step"), STEPS, ids=[f"{i}.{j}" for i, j, _ in STEPS])
RELEASED = (Path(__file__).parents[2] / "fixtures" / "version-2" / "lesson-links.txt").read_text().split()
TERMS = [
    *(rf"\b{word}s?\b" for word in ("door", "mode", "gap", "root", "phase", "hole", "wall")),
    *("steady state", r"(?<!steady )\bstates?\b", r"(?<![’'])\bs\b", r"giv\w+ way", "matrix ansatz", "ansatz"),
    *("eigenvalue", "shock", "correlat", "coordinate", "sector", "driven", "leading", "constraint", "surface", "snap"),
    *(
        "the paper",
        "famil",
        "excitation",
        "string",
        "rate function",
        "inhomogeneous",
        "rapidit",
        "anisotropy",
        "Bethe equations",
    ),
]


def explained_before(place):
    """Return the words that the steps before this place in the course have explained."""
    return " ".join(re.findall("<dfn>(.*?)</dfn>", " ".join(paragraphs(step.text) for *_, step in STEPS[:place])))


def unexplained(text, explained):
    return [term for term in TERMS if re.search(term, text, re.I) and not re.search(term, explained, re.I)]


@pytest.mark.slow
@every_step
def test_a_step_shows_what_its_text_claims(lesson, number, step):
    settings, claims = step_settings(lesson, number), step.claims
    assert sorted(re.findall("<b>(.*?)</b>", paragraphs(step.text))) == sorted(claims.values())
    shown = Shown(settings)
    for name, text in claims.items():
        whole = "." not in text and name != "adjacent_percent"
        rounding = 1e-10 if whole else 0.5 * 10.0 ** -len(text.partition(".")[2])
        assert QUANTITIES[name](shown) == pytest.approx(float(text.replace("−", "-")), abs=rounding), name


@pytest.mark.slow
@pytest.mark.xdist_group("course")
@every_step
def test_a_steps_words_are_borne_out_by_what_is_in_view(lesson, number, step):
    page = Page(step_settings(lesson, number))
    for phrase, holds in WORDS[lesson, number].items():
        assert phrase in step.text
        assert holds(page), phrase
    captions = " ".join(page.text(f"{plot}_note") + page.text(plot) for plot in step.focus)
    assert unexplained(captions, explained_before(STEPS.index((lesson, number, step)) + 1)) == []


@every_step
def test_no_word_is_used_before_it_is_explained(lesson, number, step):
    place = STEPS.index((lesson, number, step))
    assert unexplained(" ".join([step.question, *step.choices]), explained_before(place)) == []
    assert unexplained(step.text, explained_before(place + 1)) == []
    if not re.search(r"\bs\b", explained_before(place + 1)):
        assert locate(step_settings(lesson, number)).model.s == 0


@pytest.mark.slow
@every_step
def test_what_a_step_invites_works(lesson, number, step):
    settings, invites = step_settings(lesson, number), step.invites
    invited = re.findall(r"(?:Drag|you move|press) (?:the first )?(\w+)", step.text)
    assert [symbol(name).split()[-1].replace("prove", "Prove") for name in invites] == invited
    assert (
        not settings.snaps
        or locate(settings).constraint == Constraint(settings.family, settings.n)
        or settings.length != "L"
    )
    for name, (low, high) in invites.items():
        if name == "prove":
            continue
        kind = type(getattr(settings, name))
        for value in np.arange(low, high + step_of(name) / 2, step_of(name)).round(2):
            dragged = moved(settings, **{name: kind(value)})
            position = locate(dragged)
            if dragged.snaps:
                assert position.constraint == Constraint(dragged.family, dragged.n)
            if dragged.snaps and not dragged.sets_fields:
                assert distance(position.model, position.constraint) < 1e-10
            if "dimension" in step.claims:
                assert finite_representation(position.model).dimension == int(step.claims["dimension"])


@every_step
def test_a_short_link_opens_a_steps_own_picture(lesson, number, step):
    settings = read_link(f"lesson={lesson}&step={number}")[0]
    assert settings == step_settings(lesson, number) and not COURSE.has_left(settings)
    assert read_link(links.query(settings)) == (settings, [])
    assert COURSE.has_left(moved(settings, q=0.77, anisotropy=0.77))
    panel = asset(f"tabs/{settings.tab}.html")
    assert all(f'"{plot}"' in panel for plot in step.focus)
    if step.question:
        assert step.answer in step.choices
        before = COURSE.before(CourseStop(lesson, number)).step
        assert replace(step_settings(lesson, number, True), step=before, asking=False) == step_settings(lesson, before)


@pytest.mark.parametrize("link", RELEASED, ids=range(len(RELEASED)))
def test_a_released_link_to_a_step_keeps_its_meaning(link):
    settings, problems = read_link(link)
    assert not problems
    assert settings == step_settings(settings.lesson, settings.step, settings.asking)


def test_lessons_and_steps_are_numbered_without_holes():
    places = [lesson["place"] for lesson in tomllib.loads(asset("lessons.toml"))["lesson"]]
    assert sorted(places) == list(range(1, len(COURSE.lessons) + 1))
    for lesson in COURSE.lessons.values():
        numbers = [step.number for step in lesson.steps]
        assert numbers[0] == 1 and sorted(numbers) == list(range(1, len(numbers) + 1))


def test_each_topic_that_the_page_can_hide_is_introduced_once():
    sources = [
        path.read_text(encoding="utf-8") for path in (Path(__file__).parents[3] / "dashboard" / "page").rglob("*.py")
    ]
    used = re.findall(r"""(?:topic\(|data-topic=)["'](\w+)""", " ".join([body(), asset("matrices.md"), *sources]))
    introduced = STEPS[0][2].later
    assert (
        sorted(introduced)
        == sorted(set(used))
        == sorted(TOPICS)
        == sorted(re.findall(r"data-later~=(\w+)", asset("page.css")))
    )


def test_a_moved_slider_leaves_the_text_and_the_course_ends():
    page = Page("lesson=5&step=1")
    text = page.text("lesson_text")
    page.move(alpha=0.3)
    assert page.text("lesson_text") == text and not page.element("lesson_changed")["hidden"]
    press(page, "Restore it")
    assert page.settings.alpha == 0.25 and page.element("lesson_changed")["hidden"]

    page = Page(step_settings(*STEPS[-1][:2]))
    assert page.text("lesson_next") == "Finish"
    press(page, "Finish")
    assert page.settings == Settings()
