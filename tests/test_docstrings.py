"""The public functions explain their arguments, and their examples run."""

import ast
import doctest
import importlib
import inspect

import pytest

import analysis
import calibration
import counter
from tests.source import TREES

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (analysis, calibration, counter)
    for name in package.__all__
}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)}


@pytest.mark.parametrize("module", [
    pytest.param(name, marks=[pytest.mark.long] * (name in ("counter.run.api", "analysis.report.folder")))
    for name, tree in TREES.items() if ">>>" in ast.dump(tree)
])  # fmt: skip
def test_the_examples_run(module, tmp_path, monkeypatch):
    for example in filter(lambda test: test.examples, doctest.DocTestFinder().find(importlib.import_module(module))):
        (tmp_path / example.name).mkdir()
        monkeypatch.chdir(tmp_path / example.name)
        assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_explains_each_argument_and_has_an_example(name):
    text = inspect.getdoc(FUNCTIONS[name])
    assert ">>>" in text
    assert [argument for argument in inspect.signature(FUNCTIONS[name]).parameters if f"{argument}: " not in text] == []
