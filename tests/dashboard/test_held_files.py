"""Files that another program holds, as a virus scanner or Excel does on Windows. A mock refuses them."""

from concurrent.futures import Future
from pathlib import Path

import pytest

from dashboard import read_sweep
from dashboard.cli import main
from dashboard.formats import files
from physics.numerics.threads import result_of

SWEEP = ["sweep", "-L", "3", "--vary", "alpha=0.1:2:12", "--quantities", "current", "--workers", "1", "-o"]


@pytest.fixture
def hold(monkeypatch):
    """Refuse those attempts to write a file whose numbers, from 0, are in `attempts`."""
    monkeypatch.setattr(files, "PATIENCE", 0.5)
    monkeypatch.setattr(files, "_PAUSE", 0.01)
    opening, replacing = Path.open, Path.replace

    def start(held, attempts):
        made = []

        def attempt(path):
            if Path(path) == held:
                made.append(len(made))
                if made[-1] in attempts:
                    raise PermissionError(13, "The file is being used by another process")

        def open_file(path, mode="r", *more, **options):
            if "a" in mode:
                attempt(path)
            return opening(path, mode, *more, **options)

        monkeypatch.setattr(Path, "open", open_file)
        monkeypatch.setattr(Path, "replace", lambda path, target: attempt(target) or replacing(path, target))
        return made

    return start


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
@pytest.mark.parametrize("attempts", [range(3), range(1, 6), range(1, 25)])
def test_a_file_that_is_held_for_a_while_ends_up_whole(name, attempts, hold, tmp_path):
    free, path = tmp_path / f"free-{name}", tmp_path / name
    assert main([*SWEEP, str(free)]) == 0
    made = hold(path, attempts)
    assert main([*SWEEP, str(path)]) == 0
    assert made[-1] > attempts[-1]
    assert path.read_bytes() == free.read_bytes()
    assert set(tmp_path.iterdir()) == {free, path}


@pytest.mark.parametrize(("name", "written"), [("a.csv", 5), ("a.json", 1)])
def test_rows_that_cannot_go_into_their_file_are_rescued(name, written, hold, tmp_path, capsys):
    path = tmp_path / name
    hold(path, range(written, 10**6))
    assert main([*SWEEP, str(path)]) == 1
    rescued = path.with_stem("a-rescued-1")
    assert f"is in {rescued}" in capsys.readouterr().err
    assert [row.index for row in read_sweep(rescued)] == list(range(12))


def test_a_wait_for_a_batch_wakes_up_so_that_ctrl_c_can_end_it():
    class Late(Future):
        def result(self, timeout=None):
            timeouts.append(timeout)
            if len(timeouts) == 3:
                self.set_result("rows")
            return super().result(0)

    timeouts = []
    assert result_of(Late()) == "rows"
    assert len(timeouts) == 3 and max(timeouts) < 1
    failed = Future()
    failed.set_exception(TimeoutError("its own"))
    with pytest.raises(TimeoutError, match="its own"):
        result_of(failed)
