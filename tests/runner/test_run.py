"""`rslab run` with real kernels."""

import csv
import json
import signal
import subprocess

import pandas as pd
import papermill
import psutil
import pytest

from rslab.cli import main
from rslab.plots.display import csv_text
from tests.harness import RSLAB, wait_until

# It logs each start, waits while a file named "hold" names its x, and fails in a way that x chooses.
STUDY = """
import os, pathlib, time
from rslab.errors import InputError
from rslab.plots.display import is_batch, save_table
save_table(f"x,square,batch\\n{x},half,written\\n")
with open("starts", "a") as log:
    print(x, file=log)
while pathlib.Path(f"hold{x}").exists():
    time.sleep(0.05)
if x == -1:
    raise InputError("x must not be negative.")
if x == -2:
    os._exit(1)
save_table(f"x,square,batch,length\\n{x},{x * x + 0 / x},{is_batch()},{len(label)}\\n")
"""


@pytest.fixture
def study(write_notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_notebook(tmp_path / "study {1}.ipynb", 'x = 1\nlabel = ""', STUDY)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def starts(tmp_path):
    return (tmp_path / "starts").read_text().split() if (tmp_path / "starts").exists() else []


def test_a_run_writes_the_notebook_a_table_a_page_and_a_record(tmp_path, study):
    label = '"; import os; os._exit(3) # \\ <script>é\n'
    assert main(["run", study, "-p", "x", "-3", "-p", "label", label, "--out", "out"]) == 0
    out = tmp_path / "out"
    assert rows(out / "results.csv") == [
        {"x": "-3", "square": "9.0", "batch": "True", "length": str(len(label))}
    ]
    assert json.loads((out / "study {1}.json").read_bytes())["parameters"] == {"x": -3, "label": label}
    assert "injected-parameters" in (out / "study {1}.ipynb").read_text(encoding="utf-8")
    assert "<script>" not in (out / "study {1}.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("x", "code", "cause"),
    [("-1", 2, "rslab: x must not be negative."), ("0", 1, "ZeroDivisionError"), ("-2", 1, "ended early")],
)
def test_a_failure_in_the_notebook_is_one_line_and_leaves_no_table(tmp_path, study, capfd, x, code, cause):
    assert main(["run", study, "-p", "x", x, "--out", "out"]) == code
    (line,) = capfd.readouterr().err.splitlines()
    assert cause in line
    assert [path.name for path in (tmp_path / "out").glob("[!.]*")] == ["study {1}.failed.ipynb"]


def test_the_notebook_itself_is_never_overwritten(tmp_path, study, capsys):
    assert main(["run", study, "--out", "."]) == 2
    assert "rslab did not write it" in capsys.readouterr().err
    assert starts(tmp_path) == []


def test_plain_papermill_is_a_batch_too_and_saves_the_table(tmp_path, study):
    (tmp_path / "study {1}.ipynb").rename("plain.ipynb")
    papermill.execute_notebook("plain.ipynb", "done.ipynb", {"x": 2}, progress_bar=False)
    assert rows(tmp_path / "rslab-results" / "results.csv")[0]["batch"] == "True"


def test_text_in_a_table_cannot_run_in_a_spreadsheet():
    frame = pd.DataFrame({"=name": ["=1+1", "b"], "value": [-0.1, float("nan")], "count": [-2, 3]})
    assert csv_text(frame) == "'=name,value,count\n'=1+1,-0.1,-2\nb,,3\n"


def test_a_failed_combination_stops_no_other_and_only_what_changed_runs_again(
    write_notebook, tmp_path, study, capsys
):
    (tmp_path / "grid.yaml").write_text("x: [0, 2]\nlabel: =1+1\n")
    command = ["run", study, "--grid", "grid.yaml", "--out", "out"]
    assert main(command) == 1
    assert "1 of 2 combinations failed" in capsys.readouterr().err
    failed, done = rows(tmp_path / "out" / "results.csv")
    assert (failed["status"], failed["square"]) == ("failed", "")
    assert "ZeroDivisionError" in failed["error"]
    assert (done["status"], done["x"], done["square"], done["label"]) == ("done", "2", "4.0", "'=1+1")

    def reruns(grid):
        before = len(starts(tmp_path))
        (tmp_path / "grid.yaml").write_text(grid)
        assert main(command) == 0
        return starts(tmp_path)[before:]

    assert reruns("label: =1+1\nx: 2") == []
    (tmp_path / "out" / done["folder"] / "results.csv").write_text("x,square\n2,")
    assert reruns("label: =1+1\nx: 2") == ["2"]
    assert rows(tmp_path / "out" / "results.csv") == [done]
    assert reruns("label: other\nx: 2") == ["2"]
    write_notebook(study, 'x = 1\nlabel = ""', STUDY, "edited = True")
    assert reruns("label: other\nx: 2") == ["2"]


@pytest.mark.slow
def test_a_grid_killed_midway_and_resumed_equals_an_unbroken_one(tmp_path, study):
    (tmp_path / "grid.yaml").write_text("x: [1, 2, 3]")
    command = ["run", study, "--grid", "grid.yaml", "--workers", "1", "--out"]
    (tmp_path / "hold2").touch()
    for count, (how, code) in enumerate([(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)], start=1):
        with subprocess.Popen([*RSLAB, *command, "broken"], stderr=subprocess.DEVNULL) as process:
            try:
                wait_until(lambda count=count: starts(tmp_path).count("2") == count, 180)
                kernels = psutil.Process(process.pid).children()
                process.send_signal(how)
                assert process.wait(60) == code
            finally:
                process.kill()
        wait_until(lambda kernels=kernels: not any(map(alive, kernels)), what="the kernel to end")
        assert not (tmp_path / "broken" / "results.csv").exists()
    (tmp_path / "hold2").unlink()

    assert main([*command, "broken"]) == 0
    assert starts(tmp_path) == ["1", "2", "2", "2", "3"]
    assert main([*command, "unbroken", "--workers", "3"]) == 0
    for name in ("results.csv", "index.html"):
        assert (tmp_path / "broken" / name).read_bytes() == (tmp_path / "unbroken" / name).read_bytes()
    assert [row["square"] for row in rows(tmp_path / "broken" / "results.csv")] == ["1.0", "4.0", "9.0"]


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_single_run_and_a_grid_keep_each_others_table(tmp_path, study):
    (tmp_path / "grid.yaml").write_text("x: [2]")
    single, grid = ["run", study, "--out"], ["run", study, "--grid", "grid.yaml", "--out"]
    assert main([*grid, "first"]) == main([*single, "first"]) == 0
    assert [rows(tmp_path / "first" / name)[0]["x"] for name in ("results.csv", "results.2.csv")] == [
        "2",
        "1",
    ]
    assert main([*single, "second"]) == 0
    assert main([*grid, "second"]) == 2
    assert rows(tmp_path / "second" / "results.csv")[0]["x"] == "1"
