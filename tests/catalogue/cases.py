"""All the questions, and the positions at which each is asked."""

import zlib

from tests.catalogue import (
    exactly,
    exciting,
    fluctuating,
    grounding,
    matrices,
    measuring,
    relaxing,
    solving,
    stationary,
    surfaces,
    sweeping,
)
from tests.catalogue.points import CHAINS, PROCESSES, positions

MODULES = (
    solving,
    matrices,
    stationary,
    measuring,
    grounding,
    fluctuating,
    relaxing,
    surfaces,
    sweeping,
    exactly,
    exciting,
)
QUESTIONS = {question.name: question for module in MODULES for question in module.QUESTIONS}


def seed_of(text):
    """Python's own hash of a text differs from one run to the next."""
    return zlib.crc32(text.encode())


def cases(question, lengths):
    """Return each position where a question applies, with the seed of its own choices.

    Neither depends on which other points or lengths are taken, so a fault can be asked for again alone.
    """
    points = [*PROCESSES, *CHAINS] if question.spins else PROCESSES
    listed = []
    for point in [*points, *question.own_points]:
        for L in lengths:
            seed = seed_of(f"{question.name}, {point.name}, {L}")
            listed += [(position, seed) for position in positions([point], [L], seed) if question.applies(position)]
    return listed
