"""rslab works outside its checkout, installed from a wheel or from a git URL.

The dependencies are this environment's own, which keeps the test quick and off the network.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from tests import harness

CHECKOUT = Path(__file__).parents[2]
SOURCES = ["rslab", "dashboards", "notebooks", "pyproject.toml", "README.md", "LICENSE", ".gitignore"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pip_install(requirement, target):
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, requirement)
    return target


def files_of(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
    return {file.relative_to(folder): file.read_bytes() for file in files}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the working tree, so that the test sees changes that are not yet committed."""
    copy = tmp_path_factory.mktemp("source")
    for name in SOURCES:
        if (CHECKOUT / name).is_dir():
            shutil.copytree(CHECKOUT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        else:
            shutil.copy(CHECKOUT / name, copy)
    return copy


@pytest.fixture(scope="module")
def installed(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source)
    site = pip_install(next(folder.glob("*.whl")), folder / "site")
    # Lend it the checkout's compiled kernels, which saves a minute. Numba checks their source's date.
    engine = Path("rslab/engine")
    if (CHECKOUT / engine / "__pycache__").is_dir():
        shutil.copytree(CHECKOUT / engine / "__pycache__", site / engine / "__pycache__")
        shutil.copystat(CHECKOUT / engine / "kernels.py", site / engine / "kernels.py")
    return site


@pytest.fixture
def elsewhere(installed, tmp_path):
    """Options for a process that sees the installed copy first, and runs in an empty folder."""
    return {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed)}}


def test_the_wheel_carries_the_pages_and_uses_them(source, installed, elsewhere):
    for name in ("dashboards", "notebooks"):
        assert files_of(installed / "rslab/_files" / name) == files_of(source / name)
    found = run(sys.executable, "-c", "from rslab._bundled import ROOT; print(ROOT)", **elsewhere)
    assert Path(found.strip()) == (installed / "rslab/_files").resolve()


def test_a_git_url_installs_the_same_files_as_the_wheel(source, installed, tmp_path):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
        run("git", *step, cwd=source)
    from_git = pip_install(f"git+{source.as_uri()}", tmp_path)
    assert files_of(from_git / "rslab") == files_of(installed / "rslab")


def test_the_installed_copy_serves_a_dashboard(elsewhere):
    with harness.serve(**elsewhere) as server:
        assert "/voila/render/best.ipynb" in requests.get(server.url).text
        page = requests.get(f"{server.url}/voila/render/best.ipynb").text
    assert "application/vnd.jupyter.widget-view+json" in page
    assert "This part of the page failed" not in page


def test_the_installed_copy_runs_the_experiment(elsewhere, tmp_path):
    run(*harness.RSLAB, "run", "experiment", "-p", "runs", 100, "--out", "results", **elsewhere)
    assert {".csv", ".html", ".ipynb"} <= {file.suffix for file in (tmp_path / "results").rglob("*")}


PROGRAM = """\
import rslab
from rslab import Normal

reveal_type(rslab.evaluate(rslab.KN(alpha=0.1), Normal([0, 1], 2)))
reveal_type(rslab.select(rslab.TSSD(), {"a": lambda rng: rng.normal(), "b": lambda rng: 1.0}))
reveal_type(rslab.constants.rinott_h(10, 0.05, 20))
rslab.select(rslab.KN(), rslab.MODELS["queue"])
rslab.analyze({"a": [1.0, 2.0], "b": [2.0, 3.0]}), rslab.analyze("runs.csv")
rslab.KN(alhpa=0.1)
rslab.evaluate(rslab.KN(), 3)
rslab.select(rslab.KN(), 3)
rslab.analyze(3)
rslab.evalute
"""


def test_a_type_checker_sees_the_installed_names(elsewhere, tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "--config-file=", "program.py"],
        capture_output=True,
        text=True,
        **elsewhere,
    ).stdout
    assert re.findall(r'Revealed type is "(?:.*\.)?(\w+)"', checked) == ["Evaluation", "Selection", "float"]
    errors = re.findall(r"^program.py:(\d+): error: .*\[([\w-]+)\]$", checked, re.M)
    codes = ["call-arg", "arg-type", "arg-type", "arg-type", "attr-defined"]
    assert errors == [(str(line), code) for line, code in enumerate(codes, start=9)], checked
