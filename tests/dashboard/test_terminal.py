"""What a person at a terminal sees."""

import subprocess
import sys
from pathlib import Path

import pytest

from dashboard.cli import main
from physics import gap
from tests.physics.oracles import model_with

COMMANDS = [
    "solve -L 6",
    "solve -L 4 --compare",
    "solve -L 4 --anisotropy 0.5 --table roots",
    "solve -L 3 --table vector",
    "sector -L 20 --n 18",
    "profile -L 50",
    "gap -L 10",
    "cumulants",
    "sweep -L 3 --vary alpha=0.1:1:30 --workers 1",
]


@pytest.fixture
def shown(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")

    def run(command):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        assert main(command.split()) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("command", COMMANDS)
def test_a_table_fits_the_screen_and_says_the_parameters_once(command, shown):
    text = shown(command)
    title, *lines = text.splitlines()
    assert title.startswith("L = ") and text.count("L = ") == 1
    assert len(lines) < 30
    assert max(len(line) for line in lines if not line.startswith("Not shown")) <= 100


def test_the_table_has_the_answer_and_says_what_it_leaves_out(shown):
    assert f"{gap(model_with(10)).rate:.8g}" in shown("gap -L 10")
    assert "Not shown: 45 rows" in shown("solve -L 6")


def test_a_format_or_a_file_is_as_in_a_pipe(shown, capsys, tmp_path):
    main(["solve", "-L", "3"])
    piped = capsys.readouterr().out
    assert piped.startswith("version,")
    assert shown("solve -L 3 --format csv") == piped
    assert shown(f"solve -L 3 -o {tmp_path / 'a.csv'}") == ""
    assert (tmp_path / "a.csv").read_bytes().decode() == piped


@pytest.mark.slow
def test_workers_leave_in_order_after_a_sweep(tmp_path):
    """One that is killed cannot give its semaphores back, and loky warns of them."""
    program = """import sys, loky
from dashboard.cli import main
shutdown = loky.ProcessPoolExecutor.shutdown
def watched(self, wait=True, kill_workers=False):
    print(kill_workers)
    shutdown(self, wait, kill_workers)
loky.ProcessPoolExecutor.shutdown = watched
main(sys.argv[1:])"""
    arguments = f"sweep -L 4 --vary alpha=0.1:1:400 --quantities current --workers 2 -o {tmp_path / 's.csv'}".split()
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", program, *arguments], cwd=root, capture_output=True, text=True)
    assert set(done.stdout.split()) == {"False"}
    assert "leaked" not in done.stderr
