"""experiment.ipynb, and the commands with which a page says that its screen can be repeated."""

import io
import shlex
import subprocess
import sys
from dataclasses import fields

import pandas as pd

from rslab import Experiment
from rslab._bundled import NOTEBOOKS
from rslab.runner import notebook
from rslab.widgets.budget import budget_page
from rslab.widgets.nonnormal import nonnormal_page
from rslab.widgets.standard import standard_page


def run(words, folder):
    done = subprocess.run([sys.executable, "-m", *words], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_parameters_are_the_experiments_settings_with_the_same_defaults():
    defaults = dict(notebook.read("experiment").defaults)
    del defaults["workers"], defaults["scheduler"]
    assert set(defaults) == {setting.name for setting in fields(Experiment)}
    assert Experiment(**defaults) == Experiment()


def test_a_pages_command_repeats_its_numbers(tmp_path):
    typed = {"means": "typed", "typed_means": "-1, 0.5, 2", "screen": ["none", "stb"], "procedures": ["ng"]}
    view = standard_page().settled(runs=100, seed=5, mu0=-0.5, **typed)
    run(shlex.split(view.command), tmp_path)
    written = pd.read_csv(tmp_path / "results" / "results.csv")
    pd.testing.assert_frame_equal(written, pd.read_csv(io.StringIO(view.csv())))


def test_the_budget_can_be_its_x_axis(tmp_path):
    view = budget_page().settled(procedures=["equal", "greedy"], budget=250, runs=100)
    run(shlex.split(view.command), tmp_path)
    written = pd.read_csv(tmp_path / "results" / "results.csv")
    assert list(written["samples"]) == list(written["budget"]) == [100, 150, 200, 250, 300, 400, 600] * 2
    pd.testing.assert_frame_equal(written, pd.read_csv(io.StringIO(view.csv())))


def test_a_dashboard_runs_from_its_link_without_widgets(tmp_path):
    page = nonnormal_page()
    values = page.defaults | {"view": "rate", "runs": 50, "seed": 3}
    run(shlex.split(page.command(values)), tmp_path)
    assert (tmp_path / "results" / "results.csv").read_text(encoding="utf-8") == page.settled(**values).csv()
    executed = (tmp_path / "results" / "nonnormal.ipynb").read_text(encoding="utf-8")
    assert "plotly.v1+json" in executed and "jupyter.widget" not in executed


def test_plain_papermill_runs_it(tmp_path):
    given = {"procedures": "kn,rinott", "x": "alpha", "values": "[0.1,0.2]", "k": "3", "runs": "100"}
    options = [word for name, value in given.items() for word in ("-p", name, value)]
    run(["papermill", str(NOTEBOOKS / "experiment.ipynb"), "done.ipynb", *options], tmp_path)
    written = pd.read_csv(tmp_path / "rslab-results" / "results.csv")
    pd.testing.assert_frame_equal(written, Experiment(**given).run().to_frame())
