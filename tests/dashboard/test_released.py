"""Links and files that earlier releases wrote. They are in tests/fixtures/, by their format version."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from dashboard import read_sweep
from dashboard.cli import main
from dashboard.drawings import results
from dashboard.formats import links
from dashboard.formats.lesson_file import own_lessons
from physics import XXZ, Constraint, Model
from tests.dashboard.reading import read_link, step_settings
from tests.dashboard.test_cli import rows_of

STORED = Path(__file__).parents[1] / "fixtures" / "version-1"
SECOND = STORED.with_name("version-2")
SWEPT = STORED.with_name("version-2-swept")
LESSONS = STORED.with_name("lessons-1")
CHAIN = ["-L", "2", "--anisotropy", "0.5", "--left-field", "0.7,0,0.4", "--right-field=-0.3,0.5,0.9", "--n", "1"]
MODEL = ["-L", "2", "--family", "mm", "--n", "1"]


def assert_same_rows(new, old):
    """A later release may add columns after the others."""
    assert [list(row)[: len(old[0])] for row in new] == [list(row) for row in old]
    for new_row, old_row in zip(new, old, strict=True):
        for column, value in old_row.items():
            if new_row[column] != value:
                assert float(new_row[column]) == pytest.approx(float(value), abs=1e-12), column


def without_labels(rows):
    return sorted((row | {"label": ""} for row in rows), key=lambda row: (row["point"], float(row["energy_re"])))


@pytest.mark.parametrize("link", (STORED / "links.txt").read_text().split())
def test_a_link_opens_whole(link):
    settings, problems = read_link(link)
    assert not problems
    assert (links.arguments_of(links.query(settings)) | {"v": [b"1"]}).items() >= links.arguments_of(link).items()
    assert settings.system == "particles"


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize("table", ["spectrum", "roots", "vector"])
def test_a_table_is_still_written_the_same(table, form, capsys):
    assert main(["solve", *MODEL, "--table", table, "--compare", "--format", form]) == 0
    assert_same_rows(rows_of(capsys.readouterr().out), rows_of((STORED / f"{table}.{form}").read_text()))


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_partial_sweep_resumes(form, tmp_path):
    path, text = tmp_path / f"sweep.{form}", (STORED / f"sweep.{form}").read_text()
    if form == "csv":
        path.write_text("".join(text.splitlines(keepends=True)[:9]))
    else:
        path.write_text(json.dumps(json.loads(text) | {"rows": rows_of(text)[:8]}))
    quantities = "roots,leading,gap,current,density,sector"
    assert (
        main(["sweep", *MODEL, "--vary", "alpha=0.1:2:4", "--quantities", quantities, "-o", str(path), "--resume"]) == 0
    )
    assert_same_rows(rows_of(path.read_text()), rows_of(text))


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_sweep_opens_whole(form):
    assert read_sweep(STORED / f"sweep.{form}").records() == rows_of((STORED / "sweep.json").read_text())


@pytest.mark.parametrize("link", (SECOND / "links.txt").read_text().split())
def test_a_link_of_version_2_opens_whole(link):
    settings, problems = read_link(link)
    assert not problems
    assert links.arguments_of(links.query(settings)).items() >= links.arguments_of(link).items()


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize("table", ["spectrum", "roots", "vector", "profile", "magnetisation"])
def test_a_spin_chains_table_is_still_written_the_same(table, form, capsys):
    assert main(["solve", *CHAIN, "--table", table, "--compare", "--format", form]) == 0
    assert_same_rows(rows_of(capsys.readouterr().out), rows_of((SECOND / f"{table}.{form}").read_text()))


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_spin_chains_sweep_opens_and_resumes(form, tmp_path):
    path, text = tmp_path / f"sweep.{form}", (SECOND / f"sweep.{form}").read_text()
    opened = read_sweep(SECOND / path.name)
    assert opened.plan.axes == {"left_theta": [10, 80], "anisotropy": [-0.5, 1.5]}
    assert opened.records() == rows_of((SECOND / "sweep.json").read_text())
    if form == "csv":
        path.write_text("".join(text.splitlines(keepends=True)[:5]))
    else:
        path.write_text(json.dumps(json.loads(text) | {"rows": rows_of(text)[:4]}))
    grid = "--vary left_theta=10:80:2 --vary anisotropy=-0.5:1.5:2 --quantities roots,leading,gap,sector --workers 1"
    assert main(["sweep", *CHAIN, *grid.split(), "-o", str(path), "--resume"]) == 0
    new, old = rows_of(path.read_text()), rows_of(text)
    assert_same_rows(new[:8], old[:8])
    assert_same_rows(without_labels(new), without_labels(old))  # the stored ones left their states at Δ = 0


def test_a_rate_that_gave_way_is_no_axis():
    plan = read_sweep(SECOND / "gamma-gives-way.csv").plan
    assert (list(plan.axes), plan.size, plan.adjust) == (["alpha"], 40, "gamma")


def test_a_sweep_of_the_cumulants_opens():
    rows = read_sweep(SECOND / "cumulants.csv")
    assert [row.cumulants[0] for row in rows] == pytest.approx([row.current for row in rows], abs=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("first", ["", "import physics;"])
def test_pickled_models_load(first):
    script = f"{first}import pickle, sys; print(ascii(pickle.load(sys.stdin.buffer)))"
    content = (SECOND / "models.pickle").read_bytes()
    loaded = subprocess.run([sys.executable, "-c", script], input=content, capture_output=True, check=True)
    models = [Model(4, 1, 0.4, 0.7, 0.55, 0.2, 0.13, 0.5 + 1j), XXZ(3, -1, 0.5, (0.7, 0, 0.4), (0, 1j, 0.9))]
    assert loaded.stdout.decode().strip() == ascii([*models, Constraint("*+-", 2)])


@pytest.mark.parametrize("name", ["links.txt", "lesson-links.txt"])
def test_the_links_with_added_keys_open_whole(name):
    for link in (SWEPT / name).read_text().split():
        settings, problems = read_link(link)
        assert not problems
        assert links.arguments_of(links.query(settings)).items() >= links.arguments_of(link).items()
        assert not settings.lesson or settings == step_settings(settings.lesson, settings.step, settings.asking)


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize("name", ["spins", "cancelled", "map"])
def test_a_sweep_that_names_its_axes_opens_whole(name, form):
    assert read_sweep(SWEPT / f"{name}.{form}").records() == rows_of((SWEPT / f"{name}.json").read_text())


def test_a_sweep_that_names_its_axes_resumes_with_its_own_columns(tmp_path):
    path, text = tmp_path / "sweep.csv", (SWEPT / "cancelled.csv").read_text()
    path.write_text(text)
    grid = "--vary alpha=0.1:2:6 --quantities roots --workers 1"
    assert main(["sweep", *MODEL, *grid.split(), "-o", str(path), "--resume"]) == 0
    assert path.read_text().startswith(text) and len(read_sweep(path)) == 6


def test_a_sweep_whose_labels_had_left_their_states_resumes_from_its_last_ones(tmp_path):
    path, lines = tmp_path / "sweep.csv", (SWEPT / "through-zero.csv").read_text().splitlines(keepends=True)
    path.write_text("".join(lines[: 1 + 5 * 4]))
    options = "-L 2 --anisotropy 0.5 --left-field 0.7,0,0.4 --vary anisotropy=-0.25:0.35:7 --quantities spectrum"
    assert main(["sweep", *options.split(), "--workers", "1", "-o", str(path), "--resume"]) == 0
    assert_same_rows(rows_of(path.read_text()), rows_of("".join(lines)))
    drawn = np.concatenate([np.diff(layer.y) for layer in results.sweep(read_sweep(path), "flow", 0).layers])
    assert np.nanmax(np.abs(drawn)) <= 0.1  # no line joins the levels that were exchanged at Δ = 0


def test_a_lesson_file_of_version_1_opens_whole():
    first, second = own_lessons((LESSONS / "every-key.toml").read_bytes(), "every-key.toml").lessons.values()
    assert (first.number, first.summary, second.number) == (102, "Every key of version 1.", 101)
    assert [links.short_query(step.picture) for step in first.steps] == (LESSONS / "pictures.txt").read_text().split()
    shown, asked, linked, _ = first.steps
    assert (shown.number, shown.focus, shown.later) == (7, ("spectrum", "roots"), ("snap",))
    assert shown.invites == {"alpha": (0.1, 2), "state": (1, 16), "prove": (0, 1)}
    assert (asked.choices, asked.answer, linked.focus) == (("Yes", "No"), "Yes", ("phases",))


def test_what_a_short_link_leaves_out_keeps_its_value():
    assert read_link((LESSONS / "opening-picture.txt").read_text().strip()) == read_link("v=2")
