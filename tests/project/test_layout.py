"""Imports point one way, the library is light to import, and notebooks are stored clean."""

import ast
import graphlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import rslab

ROOT = Path(__file__).parents[2]
LAYERS = [
    *("source", "constants", "systems", "simulators", "tables", "procedures", "models", "engine"),
    *("studies", "papers", "plots", "course", "widgets", "runner", "server", "publish", "cli"),
]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "rslab").rglob("*.py")
}


def imports_of(module):
    """The files that it imports anywhere: at the top, inside functions, or only for type checkers."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in FILES else node.module for name in names}
    return found & set(FILES)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    later = tuple(f"rslab.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :])
    modules = [module for module in FILES if f"{module}.".startswith(f"rslab.{layer}.")]
    assert modules
    for module in modules:
        assert [name for name in imports_of(module) if f"{name}.".startswith(later)] == [], module


def test_every_folder_is_a_layer():
    assert {module.split(".")[1] for module in FILES if module.count(".") > 1} == set(LAYERS)


def test_the_docs_map_the_layers_in_their_order():
    layers = (ROOT / "docs/background/architecture.md").read_text("utf-8").split("\n## ")[1]
    assert re.findall(r"^\| `(\w+)` \|", layers, re.M) == LAYERS


def test_no_files_import_each_other_in_a_circle():
    graphlib.TopologicalSorter({module: imports_of(module) for module in FILES}).prepare()


def test_every_public_name_loads_without_jupyter_plotly_or_dask():
    script = "import sys; from rslab import *; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"IPython", "ipywidgets", "plotly", "dask", "distributed", "voila"} & set(loaded)
    assert "rslab.procedures.best.tssd" in loaded
    assert set(rslab.__all__) <= set(dir(rslab))


def test_notebooks_are_stored_without_outputs():
    paths = [path for folder in ("notebooks", "dashboards") for path in (ROOT / folder).rglob("*.ipynb")]
    assert paths
    for path in paths:
        assert not any(cell.get("outputs") for cell in json.loads(path.read_text("utf-8"))["cells"]), path
