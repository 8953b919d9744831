"""Stock ipywidgets controls beside a panel that follows them."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import traitlets

from rslab.errors import InputError
from rslab.plots.display import is_batch
from rslab.widgets._definition import Definition, View
from rslab.widgets._widget import Panel


def check(function: Callable[..., Any], controls: Mapping[str, Any]) -> None:
    if not callable(function):
        raise InputError(f"live takes a function first, not a {type(function).__name__}.")
    if not isinstance(controls, Mapping):
        raise InputError('The controls must be a dict by parameter name, such as {"alpha": slider}.')
    for name, control in controls.items():
        if not (isinstance(control, ipywidgets.Widget) and control.has_trait("value")):
            raise InputError(f"The control {name!r} must be a widget with a value, such as a FloatSlider.")
    try:
        inspect.signature(function).bind(**controls)
    except TypeError as error:
        raise InputError(f"The controls do not match the function's parameters: {error}.") from None


class Live(ipywidgets.Box):
    """What `rslab.live` returns. On a narrow screen the controls go under the plot."""

    result = traitlets.Any(None, read_only=True)

    def __init__(self, page: Definition, controls: Mapping[str, ipywidgets.Widget]) -> None:
        self.panel = Panel(page)
        self.panel.layout = ipywidgets.Layout(flex="1 1 560px", min_width="0")
        side = ipywidgets.VBox(list(controls.values()), layout={"flex": "0 1 auto", "max_width": "100%"})
        layout = {"flex_flow": "row wrap-reverse", "align_items": "flex-end", "overflow": "visible"}
        super().__init__([side, self.panel], layout=layout)
        self._links = [
            traitlets.link((control, "value"), (self.panel, self.panel.trait_of(name)))
            for name, control in controls.items()
        ]
        self.panel.observe(self._follow, "result")
        self._follow()

    def settled(self) -> View:
        """Wait for the plot of the controls as they stand. The function's error, if any, is raised."""
        view = self.panel.settled()
        self._follow()
        return view

    def close(self) -> None:
        """Stop the work, and leave the controls free for other uses."""
        while getattr(self, "_links", None):
            self._links.pop().unlink()
        self.panel.close()
        super().close()

    def _follow(self, _change: object = None) -> None:
        self.set_trait("result", self.panel.result)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return {"text/plain": ""} if is_batch() else super()._repr_mimebundle_(**options)
