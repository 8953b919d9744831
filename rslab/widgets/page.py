"""A page: some controls, and a computation whose results are drawn as they come.

    def compute(values, stop):
        for result in sharper_and_sharper(values["alpha"], stop):
            yield View(chart=result_chart(result), sentence=result.sentence, csv=result.to_csv)

    Page("best", "Which system is best?", [Slider("alpha", …)], compute)

As the last line of a cell, a page shows its `widget()`, which is live in Voilà and JupyterLab. Under
papermill it makes no widget: it computes to the end and shows a static figure.

`compute` is a generator that runs on a background thread. When a control moves, the `stop` event is
set and the generator is closed at its next `yield`, so yield something rough within about 50 ms. An
error appears on the page as one line.

For a lesson, cut a page down to a panel with a few controls, and give the rest their values:

    best_page(plots=["samples"]).panel("alpha", "delta", k=5, procedures=["kn", "rinott"])

or build a page of your own and call `.panel()` on it. A panel has no title, link or folds.
"""

import dataclasses
from typing import TYPE_CHECKING, Any

from rslab import _checks
from rslab.widgets._definition import Compute, Definition, Gauge, View

if TYPE_CHECKING:
    from rslab.widgets._widget import Panel

__all__ = ["Compute", "Gauge", "Page", "View"]


class Page(Definition):
    """Controls and a computation, which a notebook shows as a live widget.

    The widget's traits can be read and set on the page too, as in `page.alpha` and `page.result`.
    """

    _widget: "Panel | None" = None

    def widget(self) -> "Panel":
        """The page's ipywidgets widget. It is made once, so it is the one that a cell has shown.

        Returns
        -------
        Panel
            Each control is a validated trait, and `result` holds the settled result.

        Examples
        --------
        >>> from rslab.widgets.best import best_page
        >>> panel = best_page().panel("alpha", k=3, procedures=["kn"], runs=100).widget()
        >>> panel.alpha = "10%"
        >>> panel.settled().result is panel.result, panel.result.points[0].procedure.alpha
        (True, 0.1)
        """
        from rslab.widgets._widget import Panel

        if self._widget is None or self._widget.comm is None:
            self._widget = Panel(self)
        return self._widget

    def settled(self, **values: Any) -> View:
        """The last view for the controls as they stand, but for any that are given here."""
        return self._widget.settled(**values) if self._widget else super().settled(**values)

    def panel(self, *only: str, **values: Any) -> "Page":
        """This page with only the named controls (by default all), starting from the given values."""
        by_name = {control.name: control for control in self.controls}
        for name, value in values.items():
            control = by_name[_checks.choice("control", name, by_name)]
            by_name[name] = dataclasses.replace(control, default=control.clean(value))
        shown = [_checks.choice("control", name, by_name) for name in only or by_name]
        return dataclasses.replace(self, controls=list(by_name.values()), only=shown, presets={})

    def _ipython_display_(self) -> None:
        from rslab.widgets._show import show

        show(self, self.widget)

    def _is_trait(self, name: str) -> bool:
        return name == "result" or any(control.name == name for control in vars(self).get("controls", ()))

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if not self._is_trait(name):
                raise AttributeError(f"A page has no attribute or control {name!r}.")
            return getattr(self.widget(), self.widget().trait_of(name))

        def __setattr__(self, name, value):
            if not self._is_trait(name):
                return super().__setattr__(name, value)
            return setattr(self.widget(), self.widget().trait_of(name), value)

    def __repr__(self) -> str:
        return f"<Page {self.title!r}>"
