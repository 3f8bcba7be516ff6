"""Sweeps that come back from a file, to be opened or resumed, also after a spreadsheet has saved them."""

import codecs
import csv
import io
import json
import re

import numpy as np
import pandas
import pytest

from dashboard import read_sweep
from dashboard.cli import main
from dashboard.formats.export import as_csv
from dashboard.formats.sweep_reader import MAX_BYTES
from physics import Constraint, sweep
from tests.physics.oracles import model_with

SWEEP = ["sweep", "-L", "2", "--family", "mm", "--n", "0", "--vary", "alpha=0.1:2:4", "--quantities", "roots,gap"]
HALF = 9  # rows, with the header


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "original.csv"
    assert main([*SWEEP, "-o", str(path)]) == 0
    return path


@pytest.fixture
def table(original):
    return list(csv.reader(io.StringIO(original.read_text())))


def joined(rows, delimiter=",", ending="\n", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending, **options).writerows(rows)
    return text.getvalue()


def each_cell(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def with_digits(rows, digits):
    return each_cell(rows, lambda cell: f"{float(cell):.{digits}G}" if re.fullmatch(r"-?\d[-\d.e]*", cell) else cell)


def german(rows):
    return joined(each_cell(with_digits(rows, 15), lambda cell: cell.replace(".", ",")), ";", "\r\n")


def with_notes(rows):
    notes = ["Remarque", *["=vérifié, oui"] * len(rows)]
    return [[*reversed(row[5:]), note, *row[:5]] for row, note in zip(rows, notes, strict=False)]


SAVED_AGAIN = {
    "semicolons and decimal commas": lambda rows: german(rows).encode("utf-8-sig"),
    "tabs in UTF-16": lambda rows: joined(rows, "\t", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda rows: joined(rows).encode("utf-16-be"),
    "empty rows": lambda rows: (joined(rows, ending="\n\n") + ",,,,\n").encode(),
    "spaces": lambda rows: joined(each_cell(rows, lambda cell: f" {cell}\xa0")).encode(),
    "capitals": lambda rows: joined(rows).upper().encode(),
    "names in words": lambda rows: joined([[name.replace("_", " ") for name in rows[0]], *rows[1:]]).encode(),
    "quotes and a title": lambda rows: joined([["My sweep"], *rows], quoting=csv.QUOTE_ALL).encode(),
    "other columns, in a code page": lambda rows: joined(with_notes(rows)).encode("cp1252"),
}


def assert_same(found, expected):
    pandas.testing.assert_frame_equal(found.to_dataframe(), expected.to_dataframe(), rtol=0, atol=1e-12)


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize(
    ("options", "adjust"),
    [
        ("--vary alpha=1e-3:1:4:log --vary p=1,2.5 --quantities leading,cumulants", "s"),
        ("--family mm --n 1 --vary q=0:0.8:3 --quantities roots", "s"),  # its first point fails
        ("--family pp --n 1 --adjust beta --s -2 --vary alpha=0.5:1:3", "beta"),
        ("--family mm --vary n=0:2 --quantities sector", "s"),
        ("--vary L=1:3 --vary s=-1:1:2 --quantities spectrum", "s"),
        ("--left-field 0.3,0,1 --right-field 0,1,1 --n 1 --vary left_theta=30:90:3 --vary anisotropy=0.5:2:2", "right"),
    ],
)
def test_a_sweep_comes_back_as_it_was_written(options, adjust, form, tmp_path):
    path = tmp_path / f"sweep.{form}"
    assert main(["sweep", "-L", "3", "--workers", "1", *options.split(), "-o", str(path)]) == 0
    rows = read_sweep(path)
    assert list(rows.plan.axes) == re.findall(r"--vary (\w+)", options)
    assert (rows.plan.adjust, rows.plan.size) == (adjust, len(rows))
    if form == "json":
        assert rows.records() == json.loads(path.read_text())["rows"]
    else:
        assert as_csv(rows.records(with_plan=True)) == path.read_text()


@pytest.mark.slow
def test_it_is_what_the_library_returns(original):
    rows = read_sweep(original)
    direct = sweep(model_with(2), rows.plan.axes, Constraint("--", 0), quantities=["roots", "gap"])
    assert_same(rows, direct)
    assert [(row.point, row.model, row.constraint) for row in rows] == [
        (row.point, row.model, row.constraint) for row in direct
    ]


@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_a_file_that_was_saved_again_opens_and_resumes_in_its_dialect(way, original, table, tmp_path):
    path, save = tmp_path / "again.csv", SAVED_AGAIN[way]
    path.write_bytes(save(table))
    assert_same(read_sweep(path), read_sweep(original))
    path.write_bytes(half := save(table[:HALF]))
    assert len(read_sweep(path)) == 2
    assert main([*SWEEP, "--workers", "1", "-o", str(path), "--resume"]) == 0
    assert path.read_bytes().startswith(half)
    assert_same(read_sweep(path), read_sweep(original))


def test_new_rows_have_the_files_decimal_mark_and_its_owners_columns(table, tmp_path):
    path = tmp_path / "again.csv"
    path.write_bytes(german(with_notes(table[:HALF])).encode("utf-16"))
    assert main([*SWEEP, "--workers", "1", "-o", str(path), "--resume"]) == 0
    text = path.read_bytes().decode("utf-16")
    assert "." not in text and text.count("\r\n") == len(table) and path.read_bytes().count(codecs.BOM_UTF16) == 1
    frame = pandas.read_csv(io.StringIO(text), sep=";", decimal=",")
    assert frame["Remarque"].fillna("").tolist() == ["=vérifié, oui"] * 8 + [""] * 8
    np.testing.assert_allclose(frame["alpha"], np.linspace(0.1, 2, 4).repeat(4))


def changed(table, row, column, text):
    table[row - 1][table[0].index(column)] = text
    return table


def rounded(table, column):
    for row in range(2, len(table) + 1):
        changed(table, row, column, f"{float(table[row - 1][table[0].index(column)]):.6f}")
    return table


@pytest.mark.parametrize(
    ("damage", "message", "opens"),
    [
        (lambda rows: changed(rows, 4, "energy_re", "#DIV/0!"), "row 4, column energy_re: “#DIV/0!” is not a", False),
        (lambda rows: changed(rows, 6, "gap", "1,234"), "row 6, column gap: “1,234” may mean thousands", False),
        (lambda rows: changed(rows, 3, "sector", "a\nb"), "row 3, column sector: “a b” is none of", False),
        (lambda rows: changed(rows, 2, "version", "3"), "row 2, column version: format 3 is newer", False),
        (lambda rows: rows[:2] + rows[3:], "point 0 has 3 rows, and must have 4", False),
        (lambda rows: [row[:8] + row[9:] for row in rows], "column s_re", False),
        (lambda rows: with_digits(rows, 9), "row 2, column s_re: digits were lost", True),
        (lambda rows: rounded(rows, "gap"), "column gap: digits were lost", True),
        (lambda rows: rows[:1] + rows[5:], "point 0 is missing", True),
    ],
)
def test_damage_is_named_and_the_file_is_left_alone(damage, message, opens, table, tmp_path, capsys):
    path = tmp_path / "damaged.csv"
    path.write_text(text := joined(damage(table[:HALF])))
    assert main([*SWEEP, "-o", str(path), "--resume"]) == 2
    said = capsys.readouterr().err
    assert message in said and said.count("\n") == 1
    assert path.read_text() == text
    if opens:
        assert read_sweep(path)[-1].point["alpha"] == pytest.approx(2.2 / 3)
    else:
        with pytest.raises(ValueError, match=re.escape(message)):
            read_sweep(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a sweep"),
        (b"PK\x03\x04", "Save it as CSV"),
        (bytes(range(256)), "not valid UTF-16"),
        (b'{"kind": "spectrum", "rows": []}', "not a sweep"),
        (b'{"kind": "sweep", "rows": [', "not valid JSON"),
        (b'{"kind": "sweep", "rows": []}', "no finished point"),
    ],
)
def test_other_files_are_refused(content, message, tmp_path):
    (tmp_path / "other").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        read_sweep(tmp_path / "other")


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 10**6)
    with pytest.raises(ValueError, match="501 MB, and the limit is 500 MB"):
        read_sweep(tmp_path / "huge.csv")
