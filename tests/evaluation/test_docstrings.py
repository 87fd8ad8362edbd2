"""The library's public names have complete docstrings, and their examples run."""

import doctest
import enum
import inspect
import pkgutil
import re
from importlib import import_module

import pytest

import evaluation
from evaluation import design, diagnostics, influences
from evaluation.leaving_out import leave_each_out

MODULES = [
    evaluation,
    *(
        import_module(info.name)
        for info in pkgutil.walk_packages(evaluation.__path__, "evaluation.")
    ),
]
MODULES_WITH_EXAMPLES = [
    module
    for module in MODULES
    if any(test.examples for test in doctest.DocTestFinder().find(module))
]
EXPORTED = [
    getattr(package, name)
    for package in (evaluation, design, influences)
    for name in package.__all__
]
PUBLIC = [
    *(value for value in EXPORTED if inspect.isfunction(value) or inspect.isclass(value)),
    diagnostics.Diagnosis,
    diagnostics.diagnose,
    leave_each_out,
]


def full_name(value):
    return f"{value.__module__}.{value.__name__}"


def sections(value):
    """Return the numpydoc sections of the value's own docstring, by heading."""
    docstring = inspect.cleandoc(value.__doc__ or "")
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", docstring, flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def documented_names(section):
    """Return the names that a section's entries start with, as in "low, high : float"."""
    entries = re.findall(r"^[*\w][^:\n]*", section, re.M)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


@pytest.mark.parametrize("module", MODULES_WITH_EXAMPLES, ids=lambda module: module.__name__)
def test_examples_run(module):
    outcome = doctest.testmod(module, verbose=False)
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("value", PUBLIC, ids=full_name)
def test_public_name_has_an_example(value):
    assert ">>>" in sections(value).get("Examples", "")
    assert inspect.getmodule(value) in MODULES_WITH_EXAMPLES


@pytest.mark.parametrize("function", list(filter(inspect.isfunction, PUBLIC)), ids=full_name)
def test_function_says_what_it_returns(function):
    assert sections(function).get("Returns", "").strip()


# An enum's signature is that of Python's own machinery.
@pytest.mark.parametrize(
    "value", [value for value in PUBLIC if not isinstance(value, enum.EnumType)], ids=full_name
)
def test_every_parameter_is_documented(value):
    text = "\n".join(sections(value).get(heading, "") for heading in ("Parameters", "Attributes"))
    assert set(inspect.signature(value).parameters) - documented_names(text) == set()
