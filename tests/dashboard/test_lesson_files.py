"""A lecturer's own lessons: what is read, what is refused with which advice, and what an edit does."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from dashboard.cli import main
from dashboard.formats import links
from dashboard.formats.lesson_file import MAX_LESSON_BYTES, content_of, own_lessons
from dashboard.formats.lesson_source import LessonError
from dashboard.formats.lesson_text import paragraphs, phrase
from dashboard.page.own_lessons import Shelf
from dashboard.settings.course import CourseStop
from dashboard.settings.moves import locate
from dashboard.settings.tabs import PLOT_NAMES
from dashboard.settings.values import Settings
from physics import solve, steady_state
from tests.dashboard.page import Page
from tests.dashboard.reading import COURSE, read_link

DOCS = Path(__file__).parents[2] / "docs"
HEAD = '[[lesson]]\ntitle = "Week 7"\n\n[[lesson.step]]\ntext = "One."\n\n[[lesson.step]]\n'
WEEK = f"{HEAD}set = {{ tab = \"explore\", L = 4, s = -1, snap = false }}\ntext = 'Café: $\\beta$.'\n"


def read(text):
    return own_lessons(text if isinstance(text, bytes) else text.encode(), "week7.toml")


def last_step(text):
    return read(text).lessons[101].steps[-1]


@pytest.mark.parametrize(
    "content",
    [
        WEEK.replace("\n", "\r\n").encode("utf-8-sig"),
        WEEK.replace("\n", "\r\n").encode("utf-16"),
        b"\xfe\xff" + WEEK.encode("utf-16-be"),
        WEEK.replace("\n", "\r\n").encode("cp1252"),
        WEEK.replace("\n", "\r").encode("mac-roman"),
        re.sub("'(.*?)'", r"‘\1’", re.sub('"(.*?)"', r"“\1”", WEEK)).replace("-1", "−1").encode(),
        re.sub('"(.*?)"', r"„\1“", WEEK).replace(" = ", "\N{NO-BREAK SPACE}= ").encode(),
        WEEK.rstrip().encode(),
    ],
    ids=["notepad", "unicode", "big-endian", "ansi", "old mac", "textedit", "german", "no last newline"],
)
def test_a_file_is_the_same_however_an_editor_saved_it(content):
    step = last_step(content)
    assert (step.text, step.picture) == ("Café: $\\beta$.", Settings(L=4, s=-1, snap=False))


def test_curly_quotes_within_a_text_stay():
    assert last_step(f"{HEAD}text = “A state’s “roots”, # and all.”").text == "A state’s “roots”, # and all."


@pytest.mark.parametrize("tex", [r"\beta", r"\theta", r"\frac12", r"\nu", r"\rho", r"\alpha", r"\{", r"\upsilon"])
@pytest.mark.parametrize("quotes", ['"', '"""'])
def test_tex_in_double_quotes_gets_advice(tex, quotes):
    with pytest.raises(LessonError, match=r"week7.toml, lesson 1, step 2, line 8: .* single quotes"):
        read(f"{HEAD}text = {quotes}See ${tex}$.{quotes}")


def test_a_doubled_backslash_is_meant():
    assert last_step(HEAD + r'text = "$\\beta$\n\nNext."').text == "$\\beta$\n\nNext."


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        ('focus = ["spectra"]', "Did you mean spectrum?"),
        ('focus = ["phases"]', "There are: spectrum, roots, vector, map."),
        ("fokus = []", "Did you mean focus?"),
        ("set = { Alpha = 1 }", "Did you mean alpha?"),
        ("set = { L = 13 }", "from 1 to 12"),
        ("set = { L = 3, n = 3 }", "n must be at most 2"),
        ("set = { L = 3, n = 1, state = 9 }", "at most 8"),
        ("set = { s = 0.5 }", "on no surface"),
        ("set = { n = 1, s = -0.9163 }", "n = 1 gives s = −3.665"),
        ('set = { tab = "chain", L = 8 }', "whose length is chain"),
        ('set = { tab = "motion", s = -1 }', 'Add histories = "favoured"'),
        ("set = { anisotropy = 0.3 }", 'Add system = "spins"'),
        ('set = { system = "spins", alpha = 0.3 }', "a setting of particles"),
        ('set = { system = "spins", tab = "sweep", sweep_x = "q" }', "those of the system spins"),
        ('set = { tab = "sweep", x_to = 0.05 }', "two different values"),
        ('set = { tab = "relax", L = 12 }', "L must be at most 10"),
        ('set = { tab = "relax", start = "101" }', "each of the 6 sites"),
        ('set = { tab = "excited", excited_sites = 15, excited_roots = 1, excited_state = 17 }', "at most 16"),
        ('set = { tab = "inside", departed = 7 }', "at most 3"),
        (r"question = '$\text{für}$'", "outside the formula"),
        ('set = { snap = "no" }', "true or false"),
        ('set = { tab = "ground" }', "no tab of the system particles"),
        ("set = { q = 0,5 }", "decimal point"),
        ("set = 4", "must be a table"),
        ("invites = { alpha = [2, 1] }", "a smaller value and then a larger"),
        ("invites = { alpha = [0, 7] }", "from 0 to 3"),
        ("invites = { alpha = 1 }", "its least and its largest"),
        ("invites = { anisotropy = [0, 1] }", "no slider that this step can invite"),
        ('link = "http://localhost:5006/dashboard?v=2&L=99"', "from 1 to 12"),
        ('link = "week six"', "an address from the page"),
        ('choices = ["a", "b"]', "need a question"),
        ('question = "?"\nchoices = ["Yes", "No"]\nanswer = "yes"', "Did you mean Yes?"),
        ("number = 1", "an earlier step has the number 1"),
        ("question = 'Who's there?'", "'''"),
        ("question = '$\\frac{1}{2$'", "as many { as }"),
        ("text = 'Again.'", "stands twice"),
        (f"question = '{'long ' * 700}'", "the limit is 3,000"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_named_with_its_place_and_what_would_be_right(lines, advice):
    with pytest.raises(LessonError, match=r"week7.toml, lesson 1\b.*, step 2") as raised:
        read(f"{HEAD}text = 'Two.'\n{lines}\n")
    assert advice in str(raised.value)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("", "it has no lesson"),
        ('[lesson]\ntitle = "A"', "double brackets"),
        ('[[lesson]]\ntitle = "A"', "it has no step"),
        ("[[lesson]]\n[[lesson.step]]\ntext = 'A'", "it has no title"),
        (HEAD, "it has no text"),
        (f"version = 2\n{WEEK}", "this reads version 1"),
        ("{\\rtf1\\ansi [[lesson]]}", "Make Plain Text"),
        (WEEK * 100, "100 lessons, and the limit is 99"),
        (WEEK + "[[lesson.step]]\ntext = 'A'\n" * 98, "100 steps, and the limit is 99"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_of_the_wrong_shape_is_refused(content, advice):
    with pytest.raises(LessonError, match=advice):
        read(content)


def test_a_file_that_is_missing_or_too_large_is_refused(tmp_path):
    (tmp_path / "week7.toml.txt").write_bytes(b"#" * (MAX_LESSON_BYTES + 1))
    with pytest.raises(LessonError, match=r"saved it as week7\.toml\.txt"):
        content_of(tmp_path / "week7.toml")
    with pytest.raises(LessonError, match="the limit is 500,000"):
        content_of(tmp_path / "week7.toml.txt")


@pytest.mark.parametrize("command", [["--no-browser", "--lessons"], ["handout", "-o", "never.html"]])
def test_a_mistake_stops_a_command_before_it_starts(command, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("week7.toml").write_text(f"{WEEK}focus = ['spectra']", "utf-8")
    assert main([*command, "week7.toml"]) == 2
    assert "step 2: “spectra” is no plot" in capsys.readouterr().err
    assert not Path("never.html").exists()


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "<img src=x onerror=alert(1)>",
        "[here](javascript:alert(1))",
        "[here](JaVa&#115;cript:alert(1))",
        "<javascript:alert(1)>",
        "[here](data:text/html,x)",
        "[here][a]\n\n[a]: javascript:alert(1)",
        "```<b>\n<i>\n```",
    ],
)
def test_markup_stays_text(text):
    for html in (paragraphs(text), phrase(text)):
        assert set(re.findall(r"<(\w+)", html)) <= {"p", "pre", "code"}, html


def test_markdown_and_formulas_are_rendered():
    html = paragraphs('- $a_1 * b_2 < "c"$\n- [paper](https://example.org) for $5 or $6\n\n![a](https://example.org/a)')
    assert '<li><span data-tex="a_1 * b_2 &lt; &quot;c&quot;">' in html
    assert '<a href="https://example.org"' in html and "for $5 or $6" in html and "<img" not in html


def test_prices_and_a_tables_bars_leave_the_formulas_alone():
    assert re.findall('data-tex="(.*?)"', paragraphs("For $5 and $6. $a$ and $2 b$, $ c $")) == ["a", "2 b", "c"]
    row = paragraphs("| a | b |\n|---|---|\n| $|z|$ | 2 |")
    assert r'data-tex="\vert z\vert"' in row and "<td>2</td>" in row


def test_a_slider_that_leads_away_from_a_steps_only_plot_shows_the_others():
    step = "text = 'A'\nset = { tab = 'inside', system = 'spins', L = 3, n = 1, snap = true }\nfocus = ['parts']"
    page = Page("lesson=101&step=2", course=read(HEAD + step))
    assert page.element("page")["focus"] == ("parts",)
    page.move(left_theta=0, right_theta=0, snap=False)
    assert not page.element("page")["focus"]
    page.session.close()


def test_own_lessons_stand_first_and_the_open_one_is_marked():
    page = Page("lesson=101&step=2", course=read(WEEK) + COURSE)
    assert page.settings.L == 4 and page.text("lesson_title") == "Week 7, 2/2"
    page.move(tab="lessons")
    listed = page.element("course")["html"]
    assert listed.index("Week 7") < listed.index(COURSE.lessons[1].title)
    assert re.findall('aria-current="step">.*?<b>(.*?)</b>', listed) == ["Week 7"]
    page.session.close()


def test_an_edit_shows_on_a_reload_and_a_mistake_loses_nothing(tmp_path):
    path = tmp_path / "week7.toml"
    path.write_text(WEEK, "utf-8")
    shelf = Shelf(path)
    address = links.query(shelf.course()[0].settings_at(CourseStop(101, 2)))
    path.write_text(WEEK.replace("L = 4", "L = 5"), "utf-8")
    course, problems = shelf.course()
    reloaded = read_link(address, course)[0]
    assert not problems and shelf.brought_up_to_date(reloaded).L == 5
    assert shelf.brought_up_to_date(replace(reloaded, q=0.9)) == replace(reloaded, q=0.9)  # the visitor's own picture
    path.write_text(WEEK.replace("L = 4", "L = 50"), "utf-8")
    kept, problems = shelf.course()
    assert kept is course and "step 2" in problems[0]


def test_a_link_to_a_lesson_that_the_server_lacks_keeps_its_picture():
    settings, problems = read_link(links.query(read(WEEK).settings_at(CourseStop(101, 2))))
    assert (settings.lesson, settings.L) == (0, 4) and "lesson 101 is not on this server" in problems[0]


def sector_sizes(step):
    position = locate(step.picture)
    states = solve(position.model, position.constraint).states
    return [len(state.roots) for state in states if state.sector == "coordinate"]


def test_the_manuals_examples_say_what_is_so():
    manual = (DOCS / "teaching.md").read_text("utf-8")
    first, second = read(re.search("```toml\n(.*?)```", manual, re.DOTALL)[1]).lessons[101].steps
    assert (len(sector_sizes(first)), len(sector_sizes(second))) == (5, 11) and "**11**" in second.text

    roots, current = read((DOCS / "example-lessons.toml").read_bytes()).lessons.values()
    assert sector_sizes(roots.steps[1]) == [1] * int(roots.steps[1].answer)
    model = replace(locate(current.steps[1].picture).model, L=1000, s=0)
    currents = [steady_state(replace(model, alpha=alpha)).current for alpha in (0.4, 0.5, 0.8)]
    assert currents == pytest.approx([0.24, 0.25, 0.25], abs=1e-3)


def test_the_manual_names_every_plot():
    section = (DOCS / "formats.md").read_text("utf-8").partition("### Names of the plots")[2].partition("##")[0]
    assert set(PLOT_NAMES) <= set(re.findall(r"\w+", section))
