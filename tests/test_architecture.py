"""Imports point one way, the public names are the intended ones, and defaults have sources."""

import ast

import pytest
from support import ROOT

import flocsheet as fs
from flocsheet.library.trains import train_names

LAYERS = [
    "flowsheet",
    "units",
    "library",
    "solvers",
    "result",
    "studies",
    "plant",
    "files",
    "report",
    "cli",
]
# An answer shows and saves itself; nothing else may reach up.
CONVENIENCES = {"_repr_html_", "save"}


def imports(node, function=""):
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING":
            continue
        if isinstance(child, ast.ImportFrom) and (child.module or "").startswith("flocsheet"):
            yield (child.module + "." + child.names[0].name).split(".")[1], function
        yield from imports(child, child.name if isinstance(child, ast.FunctionDef) else function)


def test_imports_point_one_way():
    wrong = []
    for path in (ROOT / "flocsheet").rglob("*.py"):
        layer = path.relative_to(ROOT / "flocsheet").parts[0].removesuffix(".py")
        for imported, function in imports(ast.parse(path.read_text())):
            if layer in LAYERS and imported in LAYERS and function not in CONVENIENCES:
                upward = LAYERS.index(imported) > LAYERS.index(layer)
                if upward or (layer == "solvers" and imported in ("units", "library")):
                    wrong.append(f"{path.relative_to(ROOT)} imports {imported}")
    assert wrong == []


@pytest.mark.parametrize("name", fs.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(fs, name).__doc__
    assert f"`fs.{name}" in (ROOT / "docs" / "python.md").read_text()


def test_every_default_has_a_source():
    models = [getattr(fs.kinetics, name)() for name in fs.kinetics.__all__]
    declared = [q for model in models for q in model.declare(model)]
    declared += [q for train in train_names() for q in fs.train(train).quantities.values()]
    declared += fs.units.PrimaryClarifier.quantities
    assert {q.name for q in declared if q.default and not q.source} == set()
