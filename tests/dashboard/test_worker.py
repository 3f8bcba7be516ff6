"""A visitor's channel, with a queue in place of the event loop."""

import queue
import time
from functools import partial

import pytest

from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Channel, Request
from dashboard.settings.moves import locate
from dashboard.settings.values import Settings
from physics.numerics.processes import Processes


class Visitor:
    def __init__(self, **options):
        self.loop, self.shown = queue.Queue(), []
        self.channel = Channel("test", self.loop.put, **options)

    def request(self, key, lane, work, instead=None):
        return Request(key, lane, work, self.shown.append, self.shown.append, instead)

    def ask(self, *arguments):
        self.channel.request(lambda: self.request(*arguments))

    def wait(self):
        while self.channel.job is not None:
            self.loop.get(timeout=120)()
        return self.shown


@pytest.fixture(autouse=True)
def fresh_lanes():
    yield
    worker.forget()


def test_the_newest_request_wins_and_its_result_is_shared():
    first, second = Visitor(), Visitor()
    for k in range(10):
        first.ask(k, worker.QUICK, partial(str, k))
    assert first.wait() == ["9"]
    second.ask(9, worker.QUICK, None)
    assert (second.shown, second.channel.job) == (["9"], None)


def test_an_outdated_heavy_job_is_aborted(monkeypatch):
    monkeypatch.setattr(worker, "_GRACE", 0)
    visitor = Visitor()
    visitor.ask("endless", worker.SPECTRA, partial(time.sleep, 3600))
    visitor.ask("short", worker.SPECTRA, partial(str, 1))
    assert visitor.wait() == ["1"]


@pytest.mark.slow
def test_a_job_that_overruns_moves_to_the_heavy_lane():
    visitor, work = Visitor(), partial(jobs.picture, locate(Settings()), None, None)
    visitor.ask("picture", worker.QUICK, partial(work, -1), visitor.request("picture", worker.SPECTRA, work))
    visitor.loop.get(timeout=120)()
    assert visitor.channel.heavy
    assert visitor.wait()[0].shortfall == ""


def test_visitors_share_a_running_job_until_the_last_one_cancels_it():
    first, second = Visitor(), Visitor()
    for visitor in (first, second):
        visitor.ask("endless", worker.SPECTRA, partial(time.sleep, 3600))
    job = first.channel.job
    assert second.channel.job is job
    first.channel.cancel()
    assert (first.shown, job.aborted) == (["Cancelled."], False)
    second.channel.cancel()
    assert job.aborted


@pytest.mark.slow
def test_a_failure_reaches_the_view_in_the_pages_symbols():
    visitor = Visitor()
    visitor.ask("bad", worker.QUICK, partial(locate, Settings(beta=-1)))
    assert visitor.wait() == ["β must be a finite rate ≥ 0, got -1."]


@pytest.fixture
def full_lane():
    """A lane whose one worker is taken, and the function that frees it."""
    with Processes(1) as lane:
        blocker = lane.submit(time.sleep, 3600)
        while not blocker.running():
            time.sleep(0.01)
        yield lane, blocker.abort
        blocker.abort()


def test_in_a_full_room_every_spectrum_comes_before_any_eigenvector(full_lane):
    lane, free = full_lane
    visitors = [Visitor(urgent=urgent) for urgent in (False, True, False, True)]
    for k, visitor in enumerate(visitors):
        visitor.ask(("turn", k), lane, time.monotonic)
    free()
    times = [visitor.wait()[0] for visitor in visitors]
    assert sorted(range(4), key=times.__getitem__) == [1, 3, 0, 2]


def test_overtaken_work_is_never_begun_and_the_newer_keeps_its_turn(full_lane):
    lane, free = full_lane
    dragging, later = Visitor(), Visitor()
    dragging.ask("old", lane, time.monotonic)
    overtaken = dragging.channel.job
    later.ask("other", lane, time.monotonic)
    dragging.ask("new", lane, time.monotonic)
    free()
    assert overtaken.cancelled()
    (first,), (second,) = dragging.wait(), later.wait()
    assert first < second


def test_asking_again_for_the_same_does_not_restart_it(monkeypatch):
    monkeypatch.setattr(worker, "_GRACE", 0)
    visitor, told = Visitor(), []
    visitor.ask("same", worker.DETAILS, partial(time.sleep, 1))
    job = visitor.channel.job
    while not job.running():
        time.sleep(0.01)
    visitor.channel.request(lambda: Request("same", worker.DETAILS, None, told.append, told.append))
    assert visitor.channel.job is job
    assert (visitor.wait(), told, job.exception()) == ([], [None], None)
