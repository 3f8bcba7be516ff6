"""Put the catalogue's questions to all its points, print each fault, and count the outcomes.

    python -m benchmarks.catalogue [question ...] [--lengths L ...] [--points TEXT] [--every k] [--workers n]

The points and the questions are in tests/catalogue/. Outcomes in capitals are faults, and make the exit status 1.
"""

import argparse
import re
import signal
import sys
import time
import traceback
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from physics import UnsolvedError
from physics.numerics.processes import Processes
from tests.catalogue.cases import QUESTIONS, cases

PATIENCE = 120  # seconds of processor time for one position, the independent route's included
SLOWEST = 5

_cases = cache(cases)  # flint's numbers cannot be pickled, so each worker lists the positions for itself


class Job(NamedTuple):
    question: str
    L: int
    place: int  # among the question's cases at this length
    patience: float


class Result(NamedTuple):
    question: str
    outcome: str
    seconds: float
    position: str
    detail: str


class OutOfPatience(BaseException):
    """It is no Exception, so that nothing in the library can take it for a failure of its own."""


def give_up(*_: object) -> None:
    raise OutOfPatience


def described(error: BaseException) -> str:
    """Return an error on one line, with the place where it was raised."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name != give_up.__name__]
    place = f"{Path(frames[-1].filename).name}:{frames[-1].lineno}"
    message = " ".join(str(error).split()) or frames[-1].line
    return f"{type(error).__name__} at {place}: {message:.300}"


def asked(job: Job) -> Result:
    question = QUESTIONS[job.question]
    position, seed = _cases(question, (job.L,))[job.place]
    start, detail = time.process_time(), ""
    signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, job.patience)
    try:
        outcome = question.outcome(position, seed) or "nothing to judge"
    except (Exception, OutOfPatience) as error:
        kinds = {AssertionError: "WRONG", UnsolvedError: "UNSOLVED", OutOfPatience: "UNFINISHED"}
        outcome, detail = kinds.get(type(error), "CRASHED"), described(error)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return Result(job.question, outcome, time.process_time() - start, str(position), detail)


def jobs_of(options: argparse.Namespace) -> Iterator[Job]:
    for name in options.questions or QUESTIONS:
        question, jobs = QUESTIONS[name], []
        for L in options.lengths or question.lengths:
            for place, (position, _) in enumerate(_cases(question, (L,))):
                if re.search(options.points, position.name):
                    jobs.append(Job(name, L, place, options.patience))
        yield from jobs[:: options.every]


def results_of(jobs: Iterator[Job], workers: int) -> Iterator[Result]:
    if workers == 1:
        yield from map(asked, jobs)
        return
    from benchmarks import catalogue  # workers cannot import from __main__

    with Processes(workers) as pool:
        yield from pool.map(catalogue.asked, [catalogue.Job(*job) for job in jobs])


def parsed_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.catalogue", description=__doc__.splitlines()[0])
    parser.add_argument("questions", nargs="*", help=f"some of: {', '.join(QUESTIONS)} (all)")
    parser.add_argument("--lengths", nargs="+", type=int, metavar="L", help="in place of each question's own")
    parser.add_argument("--points", default="", metavar="TEXT", help="a pattern that a position's name must hold")
    parser.add_argument("--every", type=int, default=1, metavar="k", help="take every k-th; an even k skips the hairs")
    parser.add_argument("--workers", type=int, default=1, metavar="n", help="processes (%(default)s)")
    parser.add_argument("--patience", type=float, default=PATIENCE, help="seconds for one position (%(default)s)")
    options = parser.parse_args()
    if unknown := [name for name in options.questions if name not in QUESTIONS]:
        parser.error(f"questions must be some of {', '.join(QUESTIONS)}, got {', '.join(unknown)}.")
    if min(options.every, options.workers, options.patience) <= 0:
        parser.error("--every, --workers and --patience must be > 0.")
    return options


def main() -> int:
    options = parsed_options()
    results, counts = [], defaultdict[str, Counter[str]](Counter)
    for result in results_of(jobs_of(options), options.workers):
        results.append(result)
        counts[result.question][result.outcome] += 1
        if result.detail:
            print(f"{result.outcome} {result.question} at {result.position}\n    {result.detail}", flush=True)
    for name, outcomes in counts.items():
        seconds = sum(result.seconds for result in results if result.question == name)
        listed = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
        print(f"{name}, {outcomes.total()} positions in {seconds:.0f} s: {listed}")
    for result in sorted(results, key=lambda result: -result.seconds)[:SLOWEST]:
        print(f"{result.seconds:.1f} s for {result.question} at {result.position}")
    return int(any(result.detail for result in results))


if __name__ == "__main__":
    sys.exit(main())
