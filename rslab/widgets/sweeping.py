"""What every page of live curves does: run an `Experiment`, and show it as it sharpens."""

import csv
import io
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from rslab import _shell
from rslab._report import spreadsheet_text
from rslab.engine.sweep import Sweep
from rslab.errors import InputError
from rslab.plots.sweep import sweep_chart
from rslab.studies import summary
from rslab.studies.experiment import Experiment
from rslab.widgets import glossary
from rslab.widgets.controls import Control, Menu, Text, Values
from rslab.widgets.page import Gauge, Page, View
from rslab.widgets.settings import MOST_SYSTEMS, settings_from, shape_words
from rslab.widgets.shared import Shelf

Plots = Sequence[str] | None

_MOST_POINTS = 25
# Work forecast to take longer is refused at once. Shorter work is shown until the page's own limit.
_HOPELESS_SECONDS = 1800
# Drawing holds up the browser, which must stay free for the next key press.
_SECONDS_BETWEEN_VIEWS = 0.35
_REMEMBERED_BLOCKS = 4000


def axis_controls(default: str, *names: str, **labels: str) -> list[Control]:
    """The menu of settings for the x axis, and a folded box for its values."""
    options = {name: ", ".join(summary.SETTINGS[name]) for name in names} | labels
    cleared = {name: {"values": ""} for name in names}
    return [
        Menu("x", "x axis", default, options=options, sets=cleared),
        Text("values", "values on the x axis", "", placeholder="auto, or such as 1, 2, 5", fold="More"),
    ]


def axis_in_sight(controls: Sequence[Control], values: Values) -> Values:
    """Typed means fix k, and typed sds fix σ. The x axis then gives way, rather than cause an error."""
    control = next(control for control in controls if control.name == values["x"])
    return {} if control.in_sight(values) else {"x": "delta", "values": ""}


def experiment_from(controls: Sequence[Control], values: Values, **fixed: Any) -> Experiment:
    chosen = settings_from((control for control in controls if control.name != "detail"), values)
    experiment = Experiment(**chosen | fixed)
    if len(experiment.grid) > _MOST_POINTS:
        raise InputError(f"A page takes at most {_MOST_POINTS} values on the x axis.")
    most = {"k": MOST_SYSTEMS, "batch": 1000}.get(experiment.x)
    if most and experiment.grid[-1] > most:
        raise InputError(f"On a page, {experiment.x} can be at most {most:,}.")
    return experiment


class Sweeper:
    """Runs a page's experiments, and keeps finished work for when a control comes back to it."""

    def __init__(self) -> None:
        self._memory: dict[Any, Any] = {}

    def sweeps(self, experiment: Experiment, stop: threading.Event) -> Iterator[Sweep]:
        """The first new result at once, later ones at a pace that can be drawn, and the last."""
        shelf = Shelf(None) if experiment.data else Shelf.of_server()
        if finished := shelf.get(repr(experiment)):
            yield finished
            return
        if len(self._memory) > _REMEMBERED_BLOCKS:
            self._memory.clear()
        known, due = len(self._memory), 0.0
        for sweep in experiment.refine(stop=stop, memory=self._memory, time_limit=_HOPELESS_SECONDS):
            if sweep.runs == experiment.runs:
                shelf.put(repr(experiment), sweep)
            if sweep.runs == experiment.runs or (len(self._memory) > known and time.monotonic() >= due):
                yield sweep
                due = time.monotonic() + _SECONDS_BETWEEN_VIEWS


def gauge_of(sweep: Sweep, at: Any) -> Gauge:
    """The samples where x is `at`, with the cheapest procedure first."""
    costs = {
        label: p.evaluation.samples for label, ps in sweep.curves.items() for p in ps if p.at[sweep.x] == at
    }
    ranked = sorted(costs.items(), key=lambda item: item[1].mean)
    figures = {label: (cost.mean, cost.low, cost.high, summary.count(cost)) for label, cost in ranked}
    return Gauge("{name} takes {ratio} the samples of {before}.", figures)


def sweep_view(
    experiment: Experiment, sweep: Sweep, plots: Sequence[str] | None, log: Sequence[str] = (), **changes: Any
) -> View:
    """`log` names the plots, besides the switches, that open on a log scale."""
    done = f"{sweep.runs:,}" + ("" if sweep.runs == experiment.runs else f" of {experiment.runs:,}")
    content: dict[str, Any] = {
        "chart": sweep_chart(sweep, plots, at=experiment.at, log=["switches", *log]),
        "result": sweep,
        "gauge": gauge_of(sweep, experiment.at),
        "sentence": summary.headline(sweep, experiment.at),
        "notes": summary.promises(sweep, experiment.at),
        "status": f"{done} runs a point · bands are 95% intervals · ± is a standard error",
        "progress": sweep.runs / experiment.runs,
        "csv": lambda: csv_of(sweep.to_rows()),
        "python": python_for(experiment),
        "command": command_for(experiment),
        "adjust": shape_words(experiment.shape),
    }
    return View(**content | changes)


def sweep_page(
    name: str, title: str, controls: Sequence[Control], plots: Plots | Callable[[Values], Plots], **page: Any
) -> Page:
    """A page whose controls are an experiment's settings, and perhaps a `detail` that picks its plots."""
    sweeper = Sweeper()

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        moved = axis_in_sight(controls, values)
        experiment = experiment_from(controls, values | moved)
        for sweep in sweeper.sweeps(experiment, stop):
            yield sweep_view(experiment, sweep, plots(values) if callable(plots) else plots, values=moved)

    def check(values: Values) -> Experiment:
        return experiment_from(controls, values | axis_in_sight(controls, values))

    return Page(name, title, glossary.explained(controls), compute, check=check, **page)


def csv_of(rows: Sequence[Mapping[str, Any]]) -> str:
    """Rows as CSV, without the time and memory that importing pandas takes."""
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys(name for row in rows for name in row)), lineterminator="\n"
    )
    writer.writeheader()
    for row in rows:
        writer.writerow({name: spreadsheet_text(v) if isinstance(v, str) else v for name, v in row.items()})
    return text.getvalue()


def python_for(experiment: Experiment) -> str:
    settings = experiment.settings | {"seed": experiment.seed}
    lines = "".join(
        f"    {name}={list(v) if isinstance(v, tuple) else v!r},\n" for name, v in settings.items()
    )
    return f"import rslab\n\nresult = rslab.Experiment(\n{lines}).run()\nresult.plot()"


def command_for(experiment: Experiment) -> str:
    words = ["rslab", "run", "experiment"]
    for name, value in (experiment.settings | {"seed": experiment.seed}).items():
        words += ["-p", name, ",".join(map(str, value)) if isinstance(value, tuple) else str(value)]
    return _shell.join([*words, "--out", "results"])
