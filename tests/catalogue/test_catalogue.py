"""A seeded part of the catalogue. `python -m benchmarks.catalogue` asks all of it."""

import inspect

import numpy as np
import pytest

import physics
from physics.sweeps.rows import QUANTITIES
from tests.catalogue.cases import MODULES, QUESTIONS, cases, seed_of

SAMPLE = 16  # positions for each question, of processes and again of spin chains


def sample(question):
    random = np.random.default_rng(seed_of(question.name))
    shuffled = cases(question, question.quick_lengths)
    random.shuffle(shuffled)
    processes = [(position, seed) for position, seed in shuffled if not position.spins]
    chains = [(position, seed) for position, seed in shuffled if position.spins]
    return processes[:SAMPLE] + chains[:SAMPLE]


@pytest.mark.slow
@pytest.mark.parametrize("name", QUESTIONS)
def test_each_answer_is_right_or_a_refusal_that_names_its_cause(name):
    question, outcomes = QUESTIONS[name], set()
    for position, seed in sample(question):
        try:
            outcomes.add(question.outcome(position, seed))
        except Exception as error:
            error.add_note(f"Asked at {position}")
            raise
    assert outcomes - {None, "refused"}, "nothing was answered, so nothing was judged"


def test_every_public_function_and_sweep_quantity_is_asked():
    functions = {name for name in physics.__all__ if inspect.isfunction(getattr(physics, name))}
    quantities = {f"sweep:{name}" for name in QUANTITIES}
    covered = {name for question in QUESTIONS.values() for name in question.covers}
    assert (functions | quantities) - covered == set()


def test_no_question_hides_another_of_the_same_name():
    assert len(QUESTIONS) == sum(len(module.QUESTIONS) for module in MODULES)
