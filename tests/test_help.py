"""help() is the reference: every public name says what each of its arguments is, and has an example."""

import inspect
import re
from pathlib import Path

import pytest

import physics
from dashboard import figures, read_sweep
from physics.models.system import System

PUBLIC = {name: getattr(physics, name) for name in physics.__all__}
PUBLIC |= {f"figures.{name}": getattr(figures, name) for name in figures.__all__} | {"read_sweep": read_sweep}


def arguments_of(thing):
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return set()
    return {name for name in inspect.signature(thing).parameters if name != "self" and not name.startswith("_")}


def described(*things):
    """The names in the sections Parameters and Attributes."""
    text = "\n\n".join(inspect.cleandoc(thing.__doc__ or "") for thing in things)
    sections = re.findall(r"^(?:Parameters|Attributes)\n-+\n(.*?)(?:\n\n|\Z)", text, re.M | re.S)
    return {name for line in re.findall(r"^(\w.*)\n    \S", "\n".join(sections), re.M) for name in line.split(", ")}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_described_and_there_is_an_example(name):
    thing = PUBLIC[name]
    public_bases = [base for base in getattr(thing, "__mro__", ())[1:] if base in PUBLIC.values()]
    assert described(thing, *public_bases) == arguments_of(thing)
    assert re.search(r"Examples\n\s*-+\n.*>>>", thing.__doc__, re.S)


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if inspect.isclass(thing)])
def test_every_method_and_property_has_its_help(name):
    for key, member in vars(PUBLIC[name]).items():
        if key.startswith("_") or hasattr(System, key):
            continue
        if inspect.isfunction(member):
            assert described(member) == arguments_of(member), key
        if inspect.isfunction(member) or isinstance(member, property):
            assert member.__doc__, key


def test_the_manual_lists_every_public_name():
    manual = (Path(__file__).parents[1] / "docs" / "library.md").read_text(encoding="utf-8")
    assert [name for name in PUBLIC if f"`{name.removeprefix('figures.')}`" not in manual] == []
