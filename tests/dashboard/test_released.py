"""Links and files that the release with format version 1 wrote. They are in tests/fixtures/version-1."""

import json
from pathlib import Path

import pytest

from dashboard import read_sweep
from dashboard.cli import main
from dashboard.formats import links
from tests.dashboard.test_cli import rows_of

STORED = Path(__file__).parents[1] / "fixtures" / "version-1"
MODEL = ["-L", "2", "--family", "mm", "--n", "1"]


def assert_same_rows(new, old):
    assert [list(row) for row in new] == [list(row) for row in old]
    for new_row, old_row in zip(new, old, strict=True):
        for column, value in old_row.items():
            if new_row[column] != value:
                assert float(new_row[column]) == pytest.approx(float(value), abs=1e-12), column


@pytest.mark.parametrize("link", (STORED / "links.txt").read_text().split())
def test_a_link_opens_whole(link):
    settings, problems = links.read(links.arguments_of(link))
    assert not problems
    assert (links.arguments_of(links.query(settings)) | {"v": [b"1"]}).items() >= links.arguments_of(link).items()
    assert settings.system == "particles"


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize("table", ["spectrum", "roots", "vector"])
def test_a_table_is_still_written_the_same(table, form, capsys):
    assert main(["solve", *MODEL, "--table", table, "--compare", "--format", form]) == 0
    assert_same_rows(rows_of(capsys.readouterr().out), rows_of((STORED / f"{table}.{form}").read_text()))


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
