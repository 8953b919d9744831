"""A live plot from a function and stock ipywidgets controls."""

import json
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rslab._report import Plotted
from rslab.engine.sweep import Sweep
from rslab.errors import InputError, RslabError
from rslab.plots.style import Chart
from rslab.plots.sweep import sweep_chart
from rslab.studies.experiment import Experiment
from rslab.widgets._definition import Definition, View
from rslab.widgets.controls import Control, Values
from rslab.widgets.sweeping import Sweeper, gauge_of, sweep_view

if TYPE_CHECKING:
    from rslab.widgets._stock import Live


def live(
    function: Callable[..., Any], controls: Mapping[str, Any], *, plots: Sequence[str] | None = None
) -> "Live":
    """Plot what a function gives, and plot it again whenever a control moves.

    The function runs on a background thread, so the controls stay free. The last curves linger as ghosts.
    Under papermill the plot is a still figure, for the controls' values at the end of the cell.

    Parameters
    ----------
    function : callable
        It gets each control's value as a keyword. It returns an `Experiment`, whose curves appear rough at
        once and then sharpen; or any result that has `.plot()`; or a plotly figure. It may instead yield
        such things, ever sharper: each is drawn, and a move stops the generator at its next `yield`.
    controls : mapping of str to widget
        Sliders, dropdowns or any other ipywidgets that have a `value`, by the function's parameter names.
    plots : sequence of str, optional
        For an `Experiment` or a `Sweep`, the figures to plot, such as ``["samples", "pcs"]``.

    Returns
    -------
    ipywidgets.Box
        The controls beside the plot. Its trait `result` is the last thing drawn, or None during the work,
        and `settled()` waits for it. Its `panel` is the plot alone, for a layout of your own.

    Examples
    --------
    >>> import ipywidgets, rslab
    >>> def cost(delta):
    ...     return rslab.Experiment(procedures="kn", delta=delta, k=3, runs=100)
    >>> delta = ipywidgets.FloatSlider(1, min=0.5, max=2, description="δ")
    >>> plot = rslab.live(cost, {"delta": delta}, plots=["samples"])
    >>> delta.value = 2
    >>> plot.settled().result.points[0].procedure.delta
    2.0
    """
    # Importing rslab's public names must not load Jupyter.
    from rslab.widgets import _stock

    _stock.check(function, controls)
    sweeper = Sweeper()

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        drawn = False
        for thing in _given_by(function, values):
            drawn = True
            if isinstance(thing, Experiment):
                for sweep in sweeper.sweeps(thing, stop):
                    yield replace(sweep_view(thing, sweep, plots), notes=(), adjust={})
            else:
                yield _view_of(thing, plots)
        if not drawn:
            raise InputError("The function yielded nothing to plot.")

    held = [
        Control(name, getattr(each, "description", "") or name, each.value, linked=False)
        for name, each in controls.items()
    ]
    return _stock.Live(Definition("live", "", held, compute, only=(), most_seconds=3600), controls)


def _given_by(function: Callable[..., Any], values: Values) -> Iterator[Any]:
    try:
        given = function(**values)
        yield from given if isinstance(given, Iterator) else [given]
    except RslabError:
        raise
    except Exception as error:
        # The panel has one line for it, and no traceback.
        frames = traceback.extract_tb(error.__traceback__)
        line = f" at “{frames[1].line}”" if frames[1:] and frames[1].line else ""
        raise InputError(f"Your function raised {type(error).__name__}{line}: {error}") from error


def _view_of(thing: Any, plots: Sequence[str] | None) -> View:
    if isinstance(thing, View):
        return thing
    if isinstance(thing, Sweep):
        return View(
            chart=sweep_chart(thing, plots, log=["switches"]),
            result=thing,
            gauge=gauge_of(thing, thing.axes[thing.x][-1]),
            sentence=thing.sentence,
        )
    if isinstance(thing, Plotted):
        figure = _Drawn(thing.plot())
        return View(chart=figure, result=thing, sentence=thing.sentence, notes=thing.caveats)
    if isinstance(thing, Chart):
        return View(chart=thing, result=thing)
    if hasattr(thing, "to_plotly_json") and hasattr(thing, "layout"):
        return View(chart=_Drawn(thing), result=thing)
    raise InputError(
        "The function must return or yield an Experiment, a result with .plot() or a plotly figure, "
        f"not {'None' if thing is None else f'a {type(thing).__name__}'}."
    )


class _Drawn(Chart):
    """A finished plotly figure, where a page expects a `Chart`."""

    def __init__(self, figure: Any) -> None:
        from plotly.io.json import to_json_plotly

        # The traces' own arrays, since the figure would pack them as binary, which no table can list.
        data = [trace.to_plotly_json() for trace in figure.data]
        plain = json.loads(to_json_plotly({"data": data, "layout": figure.layout.to_plotly_json()}))
        self.data, self.layout = plain["data"], plain["layout"]

    def to_dict(self) -> dict[str, Any]:
        return {"data": self.data, "layout": self.layout}
