"""scripts/start with real venv and pip, on a stand-in project whose index is a folder of tiny wheels."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]

[project]
name = "project"
version = "1"
dependencies = ["numba>=0.61"]
"""
BACKEND = """
import shutil

def build_editable(folder, *_, **__):
    shutil.copy("project-1-py3-none-any.whl", folder)
    return "project-1-py3-none-any.whl"
"""


def write_wheel(folder, name, version, code="", needs=""):
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        about = f"{name}-{version}.dist-info"
        wheel.writestr(f"{name}.py", code)
        wheel.writestr(
            f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{needs}"
        )
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{about}/RECORD", "")


@pytest.fixture
def project(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "scripts", tmp_path / "scripts")
    (tmp_path / "index").mkdir()
    (tmp_path / "pyproject.toml").write_text(PYPROJECT)
    (tmp_path / "backend.py").write_text(BACKEND)
    (tmp_path / "constraints.txt").write_text("")
    (tmp_path / "rslab.py").write_text("import sys; print(*sys.argv[1:])")
    write_wheel(tmp_path, "project", "1", needs="Requires-Dist: numba>=0.61\n")
    return tmp_path


def start(project):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PIP", "RSLAB"))}
    environment |= {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": "index"}
    command = [sys.executable, "scripts/start", "--port", "0"]
    environment["RSLAB_STRICT"] = "1"
    return subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True, timeout=300)


def test_it_says_when_no_numba_works_and_starts_once_one_does(project):
    assert start(project).stderr.endswith("pip's reason is above.\n")  # no index at all is not numba's fault

    write_wheel(project / "index", "tqdm", "1")
    assert "rslab needs numba, which has no release for Python 3." in start(project).stderr

    write_wheel(project / "index", "numba", "0.99", code="raise ImportError('needs an older NumPy')")
    failed = start(project)
    assert failed.returncode == 1
    assert "needs an older NumPy\nrslab needs numba, which does not work for Python 3." in failed.stderr

    # The advice is to come back with another Python. This makes the environment look like another's.
    site = next((project / ".venv").rglob("site-packages"))
    (site / "another.pth").write_text("import sys; sys.base_prefix = 'another'")
    write_wheel(project / "index", "numba", "1", code="def njit(function): return function")
    again = start(project)
    assert "Another Python made .venv." in again.stderr
    assert again.stdout == "serve --port 0\n"

    third = start(project)
    assert (third.stdout, third.stderr) == ("serve --port 0\n", "")


def test_a_folder_that_is_no_environment_is_left_alone(project):
    (project / ".venv").mkdir()
    (project / ".venv/notes.txt").write_text("mine")
    assert "holds something other than a Python environment" in start(project).stderr
    assert (project / ".venv/notes.txt").read_text() == "mine"
