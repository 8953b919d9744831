"""What a page is, wherever it is shown: its controls, its computation and the views that it yields."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from rslab import _shell
from rslab.errors import RslabError
from rslab.plots.style import Chart
from rslab.widgets import links
from rslab.widgets.controls import Control, Values


@dataclass(frozen=True)
class Gauge:
    """The figures by which the browser tells what a move has changed."""

    #: It may hold {name}, {ratio} (such as "3.9 times"), {now}, {then}, and {before}, the earlier settings.
    words: str
    #: For each curve: the figure, the ends of its interval, and the figure as text.
    figures: Mapping[str, tuple[float, float, float, str]]


@dataclass(frozen=True, kw_only=True)
class View:
    """What a page shows at one moment. All text is shown as text, except `html` and `aside`."""

    chart: Chart | None = None
    #: What was computed, such as a `Sweep`. Once the view has settled it is the widget's `result`.
    result: Any = None
    gauge: Gauge | None = None
    #: What the plot shows, in one computed sentence.
    sentence: str = ""
    #: Colours the sentence: "good", "bad" or "".
    tone: str = ""
    notes: Sequence[str] = ()
    #: Trusted markup under the notes, such as a table. Escape whatever a visitor wrote.
    html: str = ""
    #: The same, at the foot of the controls.
    aside: str = ""
    #: How far the work has come, in words and from 0 to 1.
    status: str = ""
    progress: float | None = None
    #: Makes the text of the download, when it is asked for.
    csv: Callable[[], str] | None = None
    #: The code and the command that repeat the screen. By default the command runs the page's link.
    python: str = ""
    command: str | None = None
    #: Changed settings of some controls for this view, such as {"step": {"last": 120}}.
    adjust: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    #: New values for some controls, which this view already reflects.
    values: Mapping[str, Any] = field(default_factory=dict)


Compute = Callable[[Values, threading.Event], Iterator[View]]


@dataclass(frozen=True, repr=False)
class Definition:
    """`name` is that of the dashboard's notebook, whose parameters cell should hand `link` on."""

    name: str
    title: str
    controls: Sequence[Control]
    compute: Compute
    _: KW_ONLY
    #: A sentence under the title.
    lead: str = ""
    #: Named sets of values. Each starts from the defaults.
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    #: A link to start from. By default it is the one that opened the page.
    link: str = ""
    #: What a visitor who brings no link sees first. Links, panels and batch runs start from the defaults.
    welcome: Mapping[str, Any] = field(default_factory=dict)
    #: Refuses values of a link that are wrong only together, with an InputError.
    check: Callable[[Values], object] | None = None
    download: str = "Download CSV"
    #: One setting's work stops after this long, so that a visitor cannot hold the machine.
    most_seconds: float = 90
    #: The controls of a panel. None for a whole page.
    only: Sequence[str] | None = None

    @property
    def defaults(self) -> Values:
        return {control.name: control.default for control in self.controls}

    def clean(self, values: Mapping[str, Any]) -> Values:
        """All the values, checked. A control that is out of sight cannot cause an error."""
        given, clean = self.defaults | dict(values), {}
        for control in self.controls:
            try:
                clean[control.name] = control.clean(given[control.name])
            except RslabError:
                if control.in_sight(given):
                    raise
                clean[control.name] = control.default
        return clean

    def opening(self) -> tuple[Values, str]:
        """The values to open with, and a message if the link could not be used."""
        link = self.link or (os.environ.get("QUERY_STRING", "") if self.only is None else "")
        try:
            linked = links.read(self.controls, link)
            values = self.defaults | (linked or dict(self.welcome if self.only is None else {}))
            if link and self.check:
                self.check(values)
        except RslabError as error:
            return self.defaults, f"This link could not be used, so the page shows its defaults. {error}"
        return values, ""

    def command(self, values: Values) -> str:
        link = ["-p", "link", links.write(self.controls, values)]
        return _shell.join(["rslab", "run", f"dashboards/{self.name}", *link, "--out", "results"])

    def settled(self, **values: Any) -> View:
        """The last view, computed here and now."""
        start = self.defaults | links.read(self.controls, self.link)
        last = View()
        for view in self.compute(self.clean(start | values), threading.Event()):
            last = view
        return last
