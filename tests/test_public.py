"""The library that users meet: its names, its docstrings and their examples."""

import ast
import doctest
import importlib
import inspect
import subprocess
import sys

import numpy as np
import pytest
from numpydoc.docscrape import NumpyDocString

import varipop as vp
from docs.build import public_modules
from varipop._core import sources

MODULES = list(map(importlib.import_module, public_modules()))
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
    if callable(getattr(module, name))
}


def members(thing):
    """Yield a function, or a class and every member of ours that has no underscore."""
    yield thing.__name__, thing
    for base in inspect.getmro(thing) if inspect.isclass(thing) else ():
        for name, member in vars(base).items() if base.__module__.startswith("varipop") else ():
            described = inspect.isroutine(member) or isinstance(member, property)
            if described and not name.startswith("_"):
                yield name, getattr(thing, name)


def test_importing_the_package_loads_nothing_else():
    code = (
        "import sys; before = set(sys.modules); import varipop; "
        "print([m for m in set(sys.modules) - before if m.split('.')[0] not in "
        "sys.stdlib_module_names])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "['varipop']"


def test_the_short_names_are_public_and_the_stub_repeats_them():
    stub = ast.parse((sources.PACKAGE / "__init__.pyi").read_text())
    typed = {n.names[0].name: n.module for n in stub.body if isinstance(n, ast.ImportFrom)}
    assert typed == vp._HOMES
    assert all(getattr(vp, name) is PUBLIC[f"{home}.{name}"] for name, home in typed.items())
    assert set(typed) <= set(dir(vp)) and not hasattr(vp, "LifeCylce")


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_describes_its_parameters_and_result(name):
    for member, thing in members(PUBLIC[name]):
        text = inspect.getdoc(thing)
        assert text, member
        parsed = NumpyDocString(text)
        if inspect.isfunction(thing):
            assert parsed["Returns"] or inspect.signature(thing).return_annotation is None, member
            wanted = [p for p in inspect.signature(thing).parameters if p != "self"]
        elif inspect.isclass(thing) and parsed["Parameters"]:
            wanted = list(inspect.signature(thing).parameters)
        else:
            continue
        described = [p.strip(" *") for entry in parsed["Parameters"] for p in entry.name.split(",")]
        assert sorted(described) == sorted(wanted), member


@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in PUBLIC[name].__doc__])
def test_a_docstrings_example_prints_what_it_shows(name, root, monkeypatch):
    monkeypatch.chdir(root)
    names = vars(sys.modules[name.rpartition(".")[0]]) | {"vp": vp, "np": np}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_every_short_name_that_computes_has_an_example():
    things = [getattr(vp, name) for name in vp.__all__]
    computing = [t for t in things if not (inspect.isclass(t) and issubclass(t, Exception))]
    assert [thing.__name__ for thing in computing if ">>>" not in thing.__doc__] == []
