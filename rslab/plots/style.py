"""The look that every figure shares, and `Chart`, which builds a figure as a plain dict.

    chart = Chart([Axes("Mean samples", x="σ", log_y=True), Axes("P(CS)", x="σ")])
    chart.curve(0, sds, samples, look(tssd), low=lows, high=highs)
    chart.level(1, 0.95, "1 − α")
    chart.to_dict()   # for a live page, which has no time for plotly's validation
    chart.figure()    # a plotly Figure, for everything else

Plotly reads markup in any text. Titles, labels and notes given to `Chart` are escaped for you;
text inside a trace that you pass to `Chart.add` needs `plain`.
"""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from rslab._palette import DASHES, MARKERS, PALETTE, Shade
from rslab.procedures import CATALOGUE, Procedure

if TYPE_CHECKING:
    import plotly.graph_objects as go

INK = "#1f2933"
MUTED = "#5f6b7a"
FAINT = "#b8c0ca"
GRID = "#e8ebef"
FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif'


@dataclass(frozen=True)
class Look:
    """How one curve is drawn, and its name in the legend."""

    label: str
    colour: str = INK
    dash: str = "solid"
    marker: str = "circle"


def look(procedure: Procedure | str, label: str | None = None) -> Look:
    """The look of a procedure, or of its name. It depends on nothing else in the figure.

    A variant, such as "Basic + FSS", is a shade of its procedure's colour with a dash of its own.
    """
    if isinstance(procedure, str):
        label, kind, variants = label or procedure, CATALOGUE.get(procedure.lower(), Procedure), {}
    else:
        label, kind, variants = label or procedure.label, type(procedure), procedure.variants
    # What has no look of its own gets one from its name, so that it is the same in every figure.
    digest, dashes = zlib.crc32((str(list(variants)) if kind.pen else label).encode()), list(DASHES)
    if kind.pen is None:
        colour = PALETTE[digest % len(PALETTE)]
        return Look(label, colour, DASHES[_after(dashes, 0, digest // 16)], _after(MARKERS, 0, digest // 256))
    colour, dash, marker = kind.pen
    if variants:
        shade, *others = variants.values()
        if shade is None or others:
            dash = _after(dashes, dashes.index(dash), 1 + digest % 6)
            marker = _after(MARKERS, MARKERS.index(marker), 1 + digest // 8 % 7)
            shade = Shade((0.35, -0.4)[digest // 64 % 2], dash, marker)
        colour, dash, marker = _shaded(colour, shade.lighter), shade.dash, shade.marker
    return Look(label, colour, DASHES[dash], marker)


def _after(choices: Sequence[str], start: int, steps: int) -> str:
    return choices[(start + steps) % len(choices)]


def _channels(colour: str) -> list[int]:
    return [int(colour[start : start + 2], 16) for start in (1, 3, 5)]


def _shaded(colour: str, shade: float) -> str:
    target = 255 if shade > 0 else 0
    return "#" + "".join(f"{round(c + (target - c) * abs(shade)):02x}" for c in _channels(colour))


def translucent(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*_channels(colour), opacity)


def plain(text: object) -> str:
    """Text that plotly shows as it is: no tags, no `$formula$`, no `%{template}`."""
    return str(text).translate({38: "&amp;", 60: "&lt;", 62: "&gt;", 36: "&#36;", 123: "&#123;"})


def jsonable(value: Any) -> Any:
    """Arrays as lists and non-finite numbers as None, which plotly draws as a gap."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return jsonable(value.tolist())
    return [jsonable(item) for item in value]


_AXIS = {
    "gridcolor": GRID,
    "linecolor": FAINT,
    "showline": True,
    "zeroline": False,
    "ticks": "outside",
    "ticklen": 3,
    "tickcolor": FAINT,
    "tickfont": {"size": 12, "color": MUTED},
    "title": {"font": {"size": 13, "color": MUTED}, "standoff": 5},
    "exponentformat": "power",
    "separatethousands": True,
}
TEMPLATE: dict[str, Any] = {
    "layout": {
        "font": {"family": FONT, "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": list(PALETTE),
        "hovermode": "closest",
        "hoverlabel": {"font": {"family": FONT, "size": 13}},
        "legend": {"orientation": "h", "itemwidth": 40, "tracegroupgap": 0, "font": {"size": 14}},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


@dataclass(frozen=True)
class Axes:
    """One subplot. `xaxis` and `yaxis` hold any further plotly settings, such as a range.

    On a phone a page shows the subplots of one `tab` at a time; by default each has its own, named by its
    title. A page lets the visitor choose the scale of a `scalable` y axis.
    """

    title: str = ""
    x: str = ""
    y: str = ""
    log_x: bool = False
    log_y: bool = False
    xaxis: Mapping[str, Any] = field(default_factory=dict)
    yaxis: Mapping[str, Any] = field(default_factory=dict)
    tab: str = ""
    scalable: bool = False


def count_axis(counts: Sequence[float], log: bool | None = None) -> dict[str, Any]:
    """Settings for an axis of counts: from zero, or logarithmic.

    A still figure may leave `log` to the counts. A live one must not, or a move could flip its scale.
    """
    least, most = min(counts), max(counts)
    if log and most > 0:
        least = min(count for count in counts if count > 0)
    elif log is False or least <= 0 or most <= 40 * least:
        return {"range": [0, 1.08 * most or 1], "tickformat": ",~r" if most < 1e5 else "~s"}
    ends = [math.log10(least) - 0.15, math.log10(most) + 0.15]
    return {"type": "log", "range": ends, "tickformat": ",~r" if most < 1e5 else "~s"}


class Chart:
    """A figure of subplots, numbered from 0 row by row, under one legend."""

    def __init__(self, axes: Sequence[Axes], *, columns: int | None = None, height: int | None = None):
        self._axes = list(axes)
        self._columns = columns or (2 if len(axes) == 4 else min(len(axes), 3))
        self._rows = math.ceil(len(axes) / self._columns)
        self._in_legend: set[str] = set()
        self.data: list[dict[str, Any]] = []
        self.layout: dict[str, Any] = {
            "template": TEMPLATE,
            "height": height or 130 + 230 * self._rows,
            "margin": {"l": 62, "r": 16, "t": 62, "b": 46},
            "legend": {"x": 0, "xref": "container", "y": 1, "yref": "container", "yanchor": "top"},
            "annotations": [],
            "shapes": [],
            # For `static/figure.js`. "opens" may name the tab to show first.
            "meta": {
                "tabs": [each.tab for each in axes],
                "scalable": [self.refs(panel)[1] for panel, each in enumerate(axes) if each.scalable],
            },
        }
        for panel in range(len(axes)):
            self._lay_out(panel)

    def _lay_out(self, panel: int) -> None:
        axes, (x, y) = self._axes[panel], self.refs(panel)
        row, column = divmod(panel, self._columns)
        across = _span(column, self._columns, 0.11 if any(each.y for each in self._axes) else 0.085)
        down = _span(self._rows - 1 - row, self._rows, 74 / (self.layout["height"] - 108))
        for ref, anchor, domain, title, log, own in (
            (x, y, across, axes.x, axes.log_x, axes.xaxis),
            (y, x, down, axes.y, axes.log_y, axes.yaxis),
        ):
            axis = {"domain": domain, "anchor": anchor, "title": {"text": plain(title)}}
            scale = {"type": "log"} if log else {}
            self.layout[f"{ref[0]}axis{ref[1:]}"] = axis | scale | dict(own)
        if axes.title:
            place = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0, "y": 1, "yshift": 3}
            title_text = {
                "name": "title",
                "text": f"<b>{plain(axes.title)}</b>",
                "font": {"size": 14},
                "showarrow": False,
            }
            self.layout["annotations"].append(place | title_text | {"xanchor": "left", "yanchor": "bottom"})

    @staticmethod
    def refs(panel: int) -> tuple[str, str]:
        """Plotly's names for a subplot's axes, such as ("x2", "y2")."""
        suffix = str(panel + 1) if panel else ""
        return f"x{suffix}", f"y{suffix}"

    def add(self, panel: int, trace: Mapping[str, Any]) -> None:
        """Any plotly trace, as a dict. It is a scatter, and not in the legend, unless it says otherwise."""
        x, y = self.refs(panel)
        self.data.append({"type": "scatter", "showlegend": False, **trace, "xaxis": x, "yaxis": y})

    def band(
        self, panel: int, x: Iterable[Any], low: Iterable[Any], high: Iterable[Any], style: Look
    ) -> None:
        """A confidence band. Points without finite ends are left out."""
        points = [p for p in zip(*jsonable([x, low, high]), strict=True) if None not in p]
        self.add(
            panel,
            {
                "x": [p[0] for p in points + points[::-1]],
                "y": [p[1] for p in points] + [p[2] for p in points[::-1]],
                "mode": "lines",
                "fill": "toself",
                "fillcolor": translucent(style.colour, 0.16),
                "line": {"width": 0},
                "hoverinfo": "skip",
                "legendgroup": style.label,
            },
        )

    def curve(
        self,
        panel: int,
        x: Iterable[Any],
        y: Iterable[Any],
        style: Look,
        *,
        low: Iterable[Any] | None = None,
        high: Iterable[Any] | None = None,
        **trace: Any,
    ) -> None:
        """A line with markers, in a band if `low` and `high` are given. Its label enters the legend once."""
        x = jsonable(x)
        if low is not None and high is not None:
            self.band(panel, x, low, high, style)
        self.add(
            panel,
            {
                "x": x,
                "y": y,
                "meta": "curve",
                "mode": "lines+markers",
                "name": plain(style.label),
                "legendgroup": style.label,
                "showlegend": style.label not in self._in_legend,
                "line": {"color": style.colour, "dash": style.dash, "width": 2.2},
                "marker": {"color": style.colour, "symbol": style.marker, "size": 6},
                "hovertemplate": f"{plain(style.label)}: %{{y:,.4~r}} at %{{x}}<extra></extra>",
                **trace,
            },
        )
        if self.data[-1]["showlegend"]:
            self._in_legend.add(style.label)
            self.layout["showlegend"] = True

    def level(self, panel: int, y: float, text: str = "", *, colour: str = INK) -> None:
        """A horizontal line across a subplot, such as the one at 1 − α."""
        xref, yref = self.refs(panel)
        line = {"color": colour, "width": 1.2, "dash": "5px,4px"}
        self.shape(panel, type="line", xref=f"{xref} domain", x0=0, x1=1, y0=y, y1=y, line=line)
        if text:
            self.note(panel, 1, y, text, xref=f"{xref} domain", yref=yref, xanchor="right", yanchor="top")

    def upright(self, panel: int, x: float, text: str = "", *, colour: str = FAINT) -> None:
        """A vertical line through a subplot."""
        yref = f"{self.refs(panel)[1]} domain"
        line = {"color": colour, "width": 1.2}
        self.shape(panel, type="line", yref=yref, x0=x, x1=x, y0=0, y1=1, line=line)
        if text:
            self.note(panel, x, 1, text, yref=yref, xanchor="left", yanchor="top")

    def shape(self, panel: int, **shape: Any) -> None:
        x, y = self.refs(panel)
        self.layout["shapes"].append({"xref": x, "yref": y, **shape})

    def note(self, panel: int, x: Any, y: Any, text: str, **annotation: Any) -> None:
        """Text at a point, in the data's own units on a log axis too."""
        (xref, yref), axes = self.refs(panel), self._axes[panel]
        note: dict[str, Any] = {"x": x, "y": y, "xref": xref, "yref": yref, "text": plain(text)}
        note |= {"showarrow": False, "font": {"size": 12, "color": MUTED}, **annotation}
        for name, ref, log in (("x", xref, axes.log_x), ("y", yref, axes.log_y)):
            if log and note[f"{name}ref"] == ref:
                note[name] = math.log10(note[name])
        self.layout["annotations"].append(note)

    def to_dict(self) -> dict[str, Any]:
        figure = jsonable({"data": self.data, "layout": self.layout})
        for name, axis in figure["layout"].items():
            if name[1:].startswith("axis") and axis.get("type") == "log":
                ref = name.replace("axis", "")
                traces = [trace for trace in figure["data"] if trace.get(name[:5], name[0]) == ref]
                figure["layout"][name] = _log_ticks([v for t in traces for v in t.get(name[0], ())]) | axis
                title = axis.setdefault("title", {})
                if "log scale" not in (text := title.get("text", "")):
                    figure["layout"][name]["title"] = title | {
                        "text": f"{text} (log scale)" if text else "log scale"
                    }
        return figure

    def figure(self) -> "go.Figure":
        import plotly.graph_objects as go

        return go.Figure(self.to_dict())


def _log_ticks(values: Sequence[Any]) -> dict[str, Any]:
    """Plotly's own would label 200 and 500 as a bare 2 and 5."""
    sizes = [math.log10(value) for value in values if isinstance(value, int | float) and value > 0] or [0]
    if max(sizes) - min(sizes) > 2.2:
        return {"minorloglabels": "none"}
    return {"minorloglabels": "complete", "tickformat": ",~g"} | (
        {"dtick": "D2"} if max(sizes) - min(sizes) > 0.7 else {}
    )


def _span(index: int, count: int, gap: float) -> list[float]:
    """The share of the figure that one of `count` subplots takes along one direction."""
    gap = min(gap, 0.5 / count)
    size = (1 - gap * (count - 1)) / count
    return [index * (size + gap), min(1.0, index * (size + gap) + size)]
