"""`rslab publish` on a lecturer's own folder, with real kernels."""

import json
import subprocess

import nbformat
import psutil
import pytest

from rslab.cli import main
from rslab.runner.folder import open_folder
from tests import harness

# Each view that is computed leaves a line in the log. While the gate stands, the late ones wait at it.
PAGE = """
import pathlib, time
from rslab.widgets.controls import Slider
from rslab.widgets.page import Page, View

def compute(values, stop):
    with open("log", "a") as log:
        print(values["n"], file=log)
    while values["n"] == 149 and pathlib.Path("gate").exists():
        time.sleep(0.05)
    yield View(sentence=f"n is {values['n']}")

Page("toy", "Toy", [Slider("n", "n", 0, stops=(0, 1, 2), whole=True)], compute)
"""


def write_notebook(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), path)


@pytest.fixture
def course(tmp_path):
    write_notebook(tmp_path / "course/dashboards/toy.ipynb", nbformat.v4.new_code_cell(PAGE))
    return tmp_path / "course"


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def computed(course):
    log = course / "dashboards/log"
    numbers = set(map(int, log.read_text().split()))
    log.unlink()
    return numbers


@pytest.mark.slow
def test_a_killed_build_resumes_and_a_changed_one_tidies_up(course, tmp_path, capsys):
    site, controls, gate = tmp_path / "site", tmp_path / "controls.yaml", course / "dashboards/gate"
    controls.write_text(f"toy: {{n: {list(range(150))}}}")
    command = ["publish", str(course), "--out", str(site), "--workers", "1"]
    gate.touch()
    with subprocess.Popen(
        [*harness.RSLAB, *command, "--controls", controls], stdout=subprocess.PIPE
    ) as build:
        try:
            assert b"150 views" in build.stdout.readline()
            harness.wait_until(lambda: len(list(site.glob("views/*/*"))) >= 100, 120, "views")
            kernels = psutil.Process(build.pid).children()
        finally:
            build.kill()
            gate.unlink()
    assert not (site / "index.html").exists()
    kept = {int(path.name.partition("-")[0]) for path in site.glob("views/*/*")}
    assert kernels
    harness.wait_until(lambda: all(map(has_ended, kernels)), 60, "the kernel to follow its parent")
    computed(course)

    assert main([*command, "--controls", str(controls)]) == 0
    assert f"{150 - len(kept)} are to be computed" in capsys.readouterr().out
    # The opening view is computed whenever the notebook runs.
    assert computed(course) == set(range(150)) - kept | {0}
    (page,) = json.loads((site / "site.json").read_bytes())["pages"]
    assert (page["file"], page["panels"][0]["views"]) == ("dashboards/toy.html", 150)
    assert len(list((site / page["panels"][0]["folder"]).iterdir())) == 150

    (site / "views/notes.txt").write_text("mine")
    assert main(command) == 0
    assert len(list(site.glob("views/*/*"))) == 3
    assert (site / "views/notes.txt").read_text() == "mine"


@pytest.mark.slow
def test_a_lesson_keeps_its_pictures_and_links_and_folds_its_solutions(course, tmp_path):
    v4 = nbformat.v4
    write_notebook(
        course / "lessons/one.ipynb",
        v4.new_markdown_cell("# A <b> title\n\n![dot](dot.svg) [on](two.ipynb) [away](three.ipynb)"),
        v4.new_code_cell(
            "print('the question') or None if 'SECRET' else 0", metadata={"tags": ["hide-code"]}
        ),
        v4.new_markdown_cell("It is 42.", metadata={"tags": ["solution"]}),
    )
    write_notebook(course / "lessons/two.ipynb", v4.new_markdown_cell("# Two"))
    (course / "lessons/dot.svg").write_text("<svg/>")
    assert main(["publish", str(course / "lessons"), "--out", str(tmp_path / "site"), "--workers", "1"]) == 0
    text = (tmp_path / "site/lessons/one.html").read_text("utf-8")
    assert 'src="data:image/svg+xml;base64,PHN2Zy8+"' in text
    assert text.count('href="../lessons/two.html"') == 2
    assert "three" not in text
    assert "the question" in text
    assert "SECRET" not in text
    assert '<details class="solution"><summary>Solution</summary><p>It is 42.' in text
    assert "A &lt;b&gt; title" in (tmp_path / "site/index.html").read_text("utf-8")


@pytest.mark.slow
def test_a_plan_writes_nothing_and_a_failing_notebook_is_named(course, tmp_path, capsys):
    command = ["publish", str(course), "--out", str(tmp_path / "site"), "--plan"]
    assert main(command) == 0
    assert "toy: n 0 1 2" in capsys.readouterr().out
    write_notebook(course / "dashboards/toy.ipynb", nbformat.v4.new_code_cell("1 / 0"))
    assert main(command) == 1
    assert "toy: Cell 1 failed: ZeroDivisionError" in capsys.readouterr().err
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize("name", ["index.html", "site.json", "dashboards/toy.html"])
def test_someone_elses_file_is_refused_before_any_work(course, tmp_path, capsys, name):
    theirs = tmp_path / "site" / name
    theirs.parent.mkdir(parents=True)
    theirs.write_text("mine")
    assert main(["publish", str(course), "--out", str(tmp_path / "site")]) == 2
    assert "did not write it" in capsys.readouterr().err
    assert theirs.read_text() == "mine"
    assert not (course / "dashboards/log").exists()


def test_a_site_of_a_newer_format_is_left_alone(course, tmp_path, capsys):
    with open_folder(tmp_path / "site") as folder:
        folder.write("site.json", '{"format": 2}')
    assert main(["publish", str(course), "--out", str(tmp_path / "site")]) == 2
    assert "newer rslab" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["dashboards/bets"], "Did you mean"),
        (["--runs", "1"], "--runs"),
        (["--controls", "none.yaml"], "Cannot read"),
    ],
)
def test_bad_input_is_one_line(tmp_path, capsys, words, cause):
    assert main(["publish", *words, "--out", str(tmp_path / "site")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (tmp_path / "site").exists()
