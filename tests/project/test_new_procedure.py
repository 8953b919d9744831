"""The example of docs/background/development.md, added to a copy of the package, turns up everywhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs/background/development.md").read_text("utf-8")

LOOK_AROUND = """
import json, rslab
from rslab._palette import NAVY
from rslab.plots.style import look
from rslab.widgets.audit import audit_page
from rslab.widgets.best import best_page
from rslab.widgets.watch import watch_page

def offers(page):
    return any("Runoff" in dict(getattr(each, "options", {})).values() for each in page.controls)

run = rslab.replay("runoff", rslab.Normal([0, 0, 9]), seed=1)
print(json.dumps({
    "menus": [offers(page()) for page in (best_page, watch_page, audit_page)],
    "replay": str(run),
    "drawn": len(run.plot().data) > 0,
    "own colour": look("runoff").colour == NAVY,
}))
"""


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python in the copy, and gives what it printed."""
    copy = tmp_path_factory.mktemp("copy")
    for folder in ("rslab", "dashboards", "notebooks", "tests"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("*.nb[ci]"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    blocks = dict(re.findall(r"^```py\n# (rslab/\S+)\n(.*?)^```", GUIDE, re.M | re.S))
    line = blocks.pop("rslab/procedures/catalogue.py")
    [(path, text)] = blocks.items()
    assert line.count("\n") == 1
    (copy / path).write_text(text, "utf-8")
    catalogue = copy / "rslab/procedures/catalogue.py"
    catalogue.write_text(catalogue.read_text("utf-8").replace("\nfrom ", f"\n{line}from ", 1), "utf-8")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(copy)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=copy, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_the_commands_know_it(python):
    command = "-m rslab evaluate runoff --means 0,0,9 --sds 0.1 --runs 50 --seed 1 --json"
    result = json.loads(python(*command.split()))
    # With so little noise, three first stages of 10 settle it.
    assert (result["pcs"]["mean"], result["samples"]["mean"]) == (1, 30)
    assert "Runoff selects" in python("-m", "rslab", "select", "runoff", "--model", "inventory")


def test_the_menus_and_the_replay_know_it(python):
    found = json.loads(python("-c", LOOK_AROUND))
    assert "Runoff" in found.pop("replay")
    assert found == {"menus": [True, True, True], "drawn": True, "own colour": True}


def test_the_shared_edge_tests_run_on_it(python):
    printed = python("-m", "pytest", "tests/procedures/test_edge_rules.py", "-k", "Runoff", "-q")
    assert int(re.search(r"(\d+) passed", printed)[1]) >= 10
