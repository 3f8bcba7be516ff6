"""What a hand-out is to hold, and its limits. tests/browser/test_handout.py opens it."""

import gzip
import re
from base64 import b64decode

import pytest

from dashboard.cli import main
from dashboard.handout.plan import plan_of
from tests.dashboard.reading import COURSE
from tests.dashboard.test_lesson_files import read

STEP = "[[lesson.step]]\ntext = 'A.'\nset = {{ {} }}\ninvites = {{ {} }}\n"


def lesson(*steps):
    return "[[lesson]]\ntitle = 'Week 7'\n" + "".join(STEP.format(*step) for step in steps)


def test_a_slider_has_about_twenty_positions_with_its_ends_and_its_own_value():
    for plan in plan_of(COURSE):
        for slider in plan.sliders:
            if not slider.hops and slider.name != "prove":
                assert slider.values[slider.start] == getattr(plan.step.picture, slider.name)
                assert set(plan.step.invites[slider.name]) <= set(slider.values)
            if slider.name in ("q", "alpha", "beta", "anisotropy"):
                assert 15 <= len(slider.values) <= 30


def test_sliders_move_together_where_there_is_room():
    rates = [f"{name} = [0.1, 2]" for name in ("alpha", "beta", "gamma")]
    two, three = plan_of(read(lesson(("L = 3, n = 1", ", ".join(rates[:2])), ("", ", ".join(rates)))))
    assert two.together and two.pictures == len(two.sliders[0].values) * len(two.sliders[1].values)
    assert not three.together and three.pictures < 70


@pytest.mark.parametrize(
    ("steps", "limit"),
    [
        ([("L = 12", "alpha = [0.1, 2]")], "roots, and the limit is 500,000"),
        ([("L = 4", "alpha = [0.1, 2]")] * 90, "pictures, and the limit is 1,500"),
        ([("tab = 'chain'", "alpha = [0.1, 2]")] * 12, "Sweep, and the limit is 200"),
    ],
)
def test_too_large_a_request_is_refused(steps, limit, tmp_path, capsys):
    (tmp_path / "week7.toml").write_text(lesson(*steps))
    assert main(["handout", str(tmp_path / "week7.toml"), "-o", str(tmp_path / "week7.html")]) == 2
    error = capsys.readouterr().err
    assert limit in error and "step 1 of “Week 7”" in error
    assert not (tmp_path / "week7.html").exists()


@pytest.mark.parametrize("name", ["course.html", "course.toml"])
def test_an_existing_file_is_kept(name, tmp_path):
    (tmp_path / name).write_text("mine")
    assert main(["handout", "-o", str(tmp_path / name)]) == 2
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.slow
def test_a_sweep_that_the_page_only_samples_is_run(tmp_path):
    form = "tab = 'sweep', sweep_plot = 'current', x_points = 70"
    (tmp_path / "week7.toml").write_text(lesson((form, "L = [6, 7]")))
    assert main(["handout", str(tmp_path / "week7.toml"), "-o", str(tmp_path / "week7.html")]) == 0
    packed = re.search(r'id="recording"[^>]*>([^<]*)', (tmp_path / "week7.html").read_text("utf-8"))[1]
    recording = gzip.decompress(b64decode(packed)).decode()
    assert "70 of 70" in recording and "sample" not in recording and "have changed" not in recording
