"""A page: some controls, and a computation whose results are drawn as they come.

    def compute(values, stop):
        for result in sharper_and_sharper(values["alpha"], stop):
            yield View(chart=result_chart(result), sentence=result.sentence, csv=result.to_csv)

    Page("best", "Which system is best?", [Slider("alpha", …)], compute)

As the last line of a cell, a page is live in Voilà and JupyterLab. Under papermill it makes no widget:
it computes to the end and shows a static figure.

`compute` is a generator that runs on a background thread. When a control moves, the `stop` event is
set and the generator is closed at its next `yield`, so yield something rough within about 50 ms. An
error appears on the page as one line.

For a lesson, cut a page down to a panel with a few controls, and give the rest their values:

    best_page(plots=["samples"]).panel("alpha", "delta", k=5, procedures=["kn", "rinott"])

or build a page of your own and call `.panel()` on it. A panel has no title, link or folds.
"""

import dataclasses
from typing import Any

from rslab import _checks
from rslab.widgets._definition import Compute, Definition, View
from rslab.widgets._show import show

__all__ = ["Compute", "Page", "View"]


class Page(Definition):
    """Controls and a computation, which a notebook shows as a live widget."""

    def panel(self, *only: str, **values: Any) -> "Page":
        """This page with only the named controls (by default all), starting from the given values."""
        by_name = {control.name: control for control in self.controls}
        for name, value in values.items():
            control = by_name[_checks.choice("control", name, by_name)]
            by_name[name] = dataclasses.replace(control, default=control.clean(value))
        shown = [_checks.choice("control", name, by_name) for name in only or by_name]
        return dataclasses.replace(self, controls=list(by_name.values()), only=shown, presets={})

    def _ipython_display_(self) -> None:
        show(self)

    def __repr__(self) -> str:
        return f"<Page {self.title!r}>"
