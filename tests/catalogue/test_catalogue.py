"""A seeded part of the catalogue. `python -m benchmarks.catalogue` asks all of it."""

import inspect
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

import physics
from physics.ground import finding
from physics.sweeps.rows import QUANTITIES
from tests.catalogue import grounding
from tests.catalogue.cases import MODULES, QUESTIONS, cases, seed_of
from tests.catalogue.faults import FAULTS
from tests.catalogue.questions import UNJUDGED

JUDGED = 16  # answers for each question, of processes and again of spin chains
MOST_ASKED = 3 * JUDGED  # to get them


@cache
def samples(name):
    """Return a question's processes and its spin chains, as far as it has them, each in a seeded order."""
    question = QUESTIONS[name]
    shuffled = cases(question, question.quick_lengths)
    np.random.default_rng(seed_of(name)).shuffle(shuffled)
    processes = [(position, seed) for position, seed in shuffled if not position.spins]
    chains = [(position, seed) for position, seed in shuffled if position.spins]
    return [kind[:MOST_ASKED] for kind in (processes, chains) if kind]


def ask_until_judged(name, sample):
    """Return how many answers were judged. A wrong one raises."""
    judged = 0
    for position, seed in sample:
        try:
            if QUESTIONS[name].outcome(position, seed) not in UNJUDGED:
                judged += 1
        except Exception as error:
            error.add_note(f"Asked at {position}")
            raise
        if judged == JUDGED:
            break
    return judged


def examine(name):
    counts = [ask_until_judged(name, sample) for sample in samples(name)]
    assert min(counts, default=0) == JUDGED, f"too few answers were judged: {counts}"


@pytest.mark.slow
@pytest.mark.parametrize("name", QUESTIONS)
def test_each_answer_is_right_or_a_refusal_that_names_its_cause(name):
    examine(name)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fault"), [(name, fault) for name in FAULTS for fault in FAULTS[name]], ids=str)
def test_each_question_fails_when_its_function_is_spoilt(name, fault):
    spoilt = [sample for sample in samples(name) if fault.spins in (None, sample[0][0].spins)]
    assert spoilt
    for sample in spoilt:
        with fault.planted(), pytest.raises(AssertionError):
            ask_until_judged(name, sample)


def test_every_question_has_a_fault_to_find():
    assert {name for name, faults in FAULTS.items() if faults} == set(QUESTIONS)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tilted_ground_state", "xx_ground_state"])
def test_the_questions_on_tilted_fields_fail_when_their_method_is_switched_off(name):
    with patch.object(finding, "ground_circle", return_value=None), pytest.raises(physics.UnsolvedError):
        examine(name)


def test_a_refusal_is_not_counted_as_an_answer():
    refusal = ValueError("L must be at most 16")
    with patch.object(grounding, "ground_state", side_effect=refusal), pytest.raises(AssertionError, match="too few"):
        examine("long_ground_state")


def test_every_public_function_and_sweep_quantity_is_asked():
    functions = {name for name in physics.__all__ if inspect.isfunction(getattr(physics, name))}
    quantities = {f"sweep:{name}" for name in QUANTITIES}
    covered = {name for question in QUESTIONS.values() for name in question.covers}
    assert (functions | quantities) - covered == set()


def test_no_question_hides_another_of_the_same_name():
    assert len(QUESTIONS) == sum(len(module.QUESTIONS) for module in MODULES)
