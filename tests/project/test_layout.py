"""Imports point one way, the library is light to import, and notebooks are stored clean."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest

import rslab

ROOT = Path(__file__).parents[2]
LAYERS = [
    "constants",
    "systems",
    "procedures",
    "engine",
    "studies",
    "models",
    "papers",
    "plots",
    "widgets",
    "runner",
    "server",
    "cli",
]


def imported_layers(node, inside_plot=False):
    if isinstance(node, ast.ImportFrom | ast.Import):
        for alias in node.names:
            parts = f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".").split(".")
            if (
                parts[0] == "rslab"
                and parts[1:]
                and parts[1] in LAYERS
                and not (inside_plot and parts[1] == "plots")
            ):
                yield parts[1]
    for child in ast.iter_child_nodes(node):
        yield from imported_layers(child, inside_plot or getattr(node, "name", "") == "plot")


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    later = set(LAYERS[LAYERS.index(layer) + 1 :])
    paths = list((ROOT / "rslab" / layer).rglob("*.py"))
    assert paths
    for path in paths:
        assert not later & set(imported_layers(ast.parse(path.read_text("utf-8")))), path


def test_every_public_name_loads_without_jupyter_plotly_or_dask():
    script = "import sys; from rslab import *; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"IPython", "ipywidgets", "plotly", "dask", "distributed", "voila"} & set(loaded)
    assert "rslab.procedures.tssd" in loaded
    assert set(rslab.__all__) <= set(dir(rslab))


def test_notebooks_are_stored_without_outputs():
    paths = [path for folder in ("notebooks", "dashboards") for path in (ROOT / folder).rglob("*.ipynb")]
    assert paths
    for path in paths:
        assert not any(cell.get("outputs") for cell in json.loads(path.read_text("utf-8"))["cells"]), path
