"""What stays of a panel where no kernel runs: in a batch run, a saved notebook and its export."""

import base64
import html
import uuid
from collections.abc import Callable, Mapping
from typing import Any

from IPython import get_ipython
from IPython.display import display, update_display

from rslab.plots import display as static
from rslab.widgets._definition import View


def show_view(view: View) -> None:
    """A view as ordinary outputs."""
    if view.chart:
        static.show(view.chart)
    lines = [f"<b>{html.escape(view.sentence)}</b>", *map(html.escape, [*view.notes, view.status])]
    show_html("".join(f"<p>{line}</p>" for line in lines if line) + view.html + view.aside)


def show_html(markup: str) -> None:
    display({"text/html": f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'}, raw=True)


class Still:
    """An output at the foot of the cell that made a widget, which holds the last settled screen.

    It is an output of its own, because updating the widget's would rebuild the widget. It is an image, which
    the browser draws, because JupyterLab runs no script in a notebook that someone else has handed in.
    `static/notebook.js` sends the image, and hides this output for as long as the widget lives.
    """

    def __init__(self, settled: Callable[[], View]) -> None:
        self._settled, self._shell = settled, get_ipython()
        wanted = hasattr(self._shell, "kernel") and not static.in_voila()
        #: The output's id and CSS class. Empty where there is no notebook to save.
        self.name = f"rslab-still-{uuid.uuid4().hex}" if wanted else ""
        if wanted:
            self._shell.events.register("post_run_cell", self._place)

    def _place(self, _outcome: object) -> None:
        self._shell.events.unregister("post_run_cell", self._place)
        if static.is_batch():
            show_view(self._settled())
        else:
            display(self._bundle({}), raw=True, display_id=self.name)

    def update(self, screen: Mapping[str, Any]) -> None:
        if self.name:
            update_display(self._bundle(screen), raw=True, display_id=self.name)

    def _bundle(self, screen: Mapping[str, Any]) -> dict[str, str]:
        sentence, settings, svg = (str(screen.get(part, "")) for part in ("sentence", "settings", "svg"))
        parts = [f"<p>{html.escape(settings)}</p>"] if settings else []
        if svg:
            source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
            parts.append(f'<img alt="The panel’s last figure" style="max-width: 100%" src="{source}">')
        if sentence:
            parts.append(f"<p><b>{html.escape(sentence)}</b></p>")
        classes = f"rslab-still {self.name} tex2jax_ignore mathjax_ignore"
        return {"text/html": f'<div class="{classes}">{"".join(parts)}</div>', "text/plain": sentence}
