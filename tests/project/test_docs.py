"""Every example in the README and the docs runs, and every link between the pages leads somewhere.

A page's blocks run in order in an empty folder: `python` blocks in one namespace, and the `rslab` lines
of `sh` blocks as commands. A block that starts with `# file: NAME` is saved under that name, and the
files of docs/examples are there from the start. Each line of an `output` block must have been printed.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks_of(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def script_of(page):
    steps = []
    for language, text in blocks_of(page):
        if name := re.match(r"# file: (\S+)\n", text):
            steps.append(f"open({name[1]!r}, 'w', encoding='utf-8').write({text[name.end() :]!r})")
        elif language == "python":
            steps.append(text)
        elif language == "sh":
            commands = [line for line in text.replace("\\\n", " ").splitlines() if line.startswith("rslab ")]
            steps += [f"__import__('subprocess').run({line!r}, shell=True, check=True)" for line in commands]
    return "\n".join(steps)


def case(page):
    quick = page.name in ("README.md", "tutorial.md")
    return pytest.param(page, id=page.name, marks=() if quick else pytest.mark.slow)


@pytest.mark.parametrize("page", [case(page) for page in PAGES if script_of(page)])
def test_the_examples_run(page, tmp_path):
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    done = subprocess.run(
        [sys.executable, "-c", script_of(page)],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    shown = "".join(text for language, text in blocks_of(page) if language == "output")
    assert [line for line in shown.splitlines() if line not in done.stdout.splitlines()] == []


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []
