"""The figures of the papers' notebooks, each from the table that is saved beside it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from rslab._palette import BLUE, GREEN, PINK, VERMILION
from rslab.plots.style import INK, Axes, Chart, Look, look, translucent
from rslab.procedures import Procedure, procedure

_TITLES = {
    "samples": "Samples",
    "switches": "Switches",
    "pcs": "P(CS)",
    "p_best": "P(best)",
    "error": "Error probability",
    "near_best": "P(near-best pick)",
    "coverage": "Coverage",
    "kept": "P(best kept)",
    "time": "Total time, in samples",
    "time_over_tssd": "Total time over TSSD's",
    "h": "Confidence parameter h",
    "iterations": "Iterations",
    "samples_sd": "Sd of samples",
}
_X_TITLES = {
    "sigma": "σ, the common standard deviation",
    "mu0": "μ0, the standard's mean",
    "alpha": "α",
    "delta": "δ, the half-width",
    "variances": "Pattern of variances",
    "switch_cost": "Cost of a switch, in samples",
    "designs": "Designs",
}
_COUNTS = ("samples", "switches", "time")
_PLAIN_LOOKS = (
    (BLUE, "solid", "circle"),
    (VERMILION, "9px,4px", "square"),
    (GREEN, "2px,3px", "diamond"),
    (PINK, "9px,3px,2px,3px", "triangle-up"),
    (INK, "5px,3px", "x"),
)

_HEIGHT = 380


def _plain_look(place: int, label: str) -> Look:
    return Look(label, *_PLAIN_LOOKS[place % len(_PLAIN_LOOKS)])


def _series(table: pd.DataFrame) -> list[tuple[Look, pd.DataFrame]]:
    """Each curve's look and rows. A curve of no particular procedure takes the next plain look."""
    groups = enumerate(table.groupby(["procedure", "label"], sort=False))
    return [
        (look(_procedure_of(rows), label) if name else _plain_look(i, label), rows)
        for i, ((name, label), rows) in groups
    ]


def _procedure_of(rows: pd.DataFrame) -> Procedure:
    last = rows.fillna({"variant": ""}).iloc[-1]  # a table read from a file has NaN for no variant
    return procedure(last["procedure"], **dict(each.split("=") for each in last.get("variant", "").split()))


def _draw(chart: Chart, panel: int, rows: pd.DataFrame, x: str, y: str, style: Look, **trace: Any) -> None:
    low, high = rows.get(f"{y}_low"), rows.get(f"{y}_high")
    chart.curve(panel, rows[x], rows[y], style, low=low, high=high, **trace)


def _dots(chart: Chart, panel: int, rows: pd.DataFrame, x: Sequence[float], y: str, style: Look) -> None:
    arms = {"array": rows[f"{y}_high"] - rows[y], "arrayminus": rows[y] - rows[f"{y}_low"]}
    marker = {"color": style.colour, "symbol": style.marker, "size": 9}
    hover = f"{style.label}: %{{y:,.4~r}}<extra></extra>"
    bars = arms | {"color": style.colour, "thickness": 1.2, "width": 3}
    chart.curve(panel, x, rows[y], style, mode="markers", marker=marker, error_y=bars, hovertemplate=hover)


def _log_ticks(values: Iterable[float]) -> dict[str, Any]:
    """Plain numbers for a logarithmic axis: at 1, 2 and 5, or only at the decades if there are many."""
    powers = [math.log10(value) for value in values if value > 0] or [0.0]
    steps = (1, 2, 5) if max(powers) - min(powers) < 3 else (1,)
    ticks = [
        step * 10.0**n for n in range(math.floor(min(powers)), math.ceil(max(powers)) + 1) for step in steps
    ]
    return {"tickvals": ticks, "ticktext": [f"{tick:,.10g}" for tick in ticks]}


def _categories(names: Sequence[str]) -> dict[str, Any]:
    places = list(range(len(names)))
    return {"tickvals": places, "ticktext": list(names), "range": [-0.5, len(names) - 0.5], "showgrid": False}


def curves(
    table: pd.DataFrame,
    x: str,
    figures: Sequence[str],
    *,
    levels: Mapping[str, tuple[float, str]] | None = None,
    log: Sequence[str] = (),
    lettered: bool = True,
) -> Chart:
    """A panel for each of `figures` against `x`, with 95% intervals.

    `levels` gives a figure a labelled line, and `log` names the columns on a logarithmic axis.
    """
    names = [] if pd.api.types.is_numeric_dtype(table[x]) else list(dict.fromkeys(table[x]))
    across = _categories(names) if names else _log_ticks(table[x]) if x in log else {}
    axes = []
    for letter, figure in zip("abcd", figures, strict=False):
        up: dict[str, Any] = {"tickformat": ",~r"} if figure in _COUNTS else {}
        if figure in log:
            up = _log_ticks(table[figure])
        elif figure in (*_COUNTS, "error"):
            up["rangemode"] = "tozero"
        elif figure == "time_over_tssd":
            up["range"] = [0.85, 2]
        title = f"({letter}) {_TITLES[figure]}" if lettered and len(figures) > 1 else _TITLES[figure]
        axes.append(Axes(title, x=_X_TITLES[x], log_x=x in log, log_y=figure in log, xaxis=across, yaxis=up))
    chart, series = Chart(axes, height=_HEIGHT), _series(table)
    for panel, figure in enumerate(figures):
        for place, (style, rows) in enumerate(series):
            if names:
                shift = 0.16 * (place - (len(series) - 1) / 2)
                _dots(chart, panel, rows, [names.index(name) + shift for name in rows[x]], figure, style)
            else:
                _draw(chart, panel, rows, x, figure, style)
        if levels and figure in levels:
            chart.level(panel, *levels[figure])
    return chart


def lines(
    table: pd.DataFrame, x: str, labels: Mapping[str, str], axes: Axes, level: tuple[float, str] | None = None
) -> Chart:
    """One panel with a curve for each column in `labels`. A simulated one gets dots with intervals."""
    if axes.log_x:
        axes = replace(axes, xaxis=_log_ticks(table[x]))
    chart = Chart([axes], height=_HEIGHT)
    for place, (column, label) in enumerate(labels.items()):
        if f"{column}_low" in table:
            _dots(chart, 0, table, table[x], column, _plain_look(place, label))
        else:
            _draw(chart, 0, table, x, column, _plain_look(place, label), mode="lines")
    if level:
        chart.level(0, *level)
    return chart


def triangles(steps: pd.DataFrame) -> Chart:
    """Each comparison's walk inside its continuation region."""
    walks = list(steps.groupby(["system", "against"], sort=False))
    titles = [f"System {system} against system {leader}" for (system, leader), _ in walks]
    chart = Chart([Axes(title, x="r, samples so far", y="r (X̄ − X̄′)") for title in titles], height=_HEIGHT)
    region = Look("continuation region ±r W(r)", BLUE)
    for panel, (_, rows) in enumerate(walks):
        height, slope, last = rows["height"].iloc[0], rows["slope"].iloc[0], rows.iloc[-1]
        fill = {"fill": "toself", "fillcolor": translucent(BLUE, 0.1), "mode": "lines", "hoverinfo": "skip"}
        chart.curve(panel, [0, height / slope, 0], [height, 0, -height], region, **fill)
        chart.curve(panel, rows["r"], rows["walk"], Look("the walk, from r = n0", VERMILION), mode="lines")
        better = last["walk"] > 0
        end = (
            Look("better", GREEN, marker="triangle-up")
            if better
            else Look("worse", INK, marker="triangle-down")
        )
        marker = {"color": end.colour, "symbol": end.marker, "size": 12}
        chart.curve(panel, [last["r"]], [last["walk"]], end, mode="markers", marker=marker)
    return chart


def batches(table: pd.DataFrame) -> Chart:
    """Samples against switches: KN as a path through its batch sizes, the others as points."""
    across, up = _log_ticks(table["switches"]), {"tickformat": ",~r", "rangemode": "tozero"}
    axes = Axes("Samples against switches", x="Switches", y="Samples", log_x=True, xaxis=across, yaxis=up)
    chart = Chart([axes], height=_HEIGHT)
    for style, rows in _series(table):
        if len(rows) == 1:
            _dots(chart, 0, rows, rows["switches"], "samples", style)
        else:
            text = [f"m = {m:g}" if place % 2 == 0 else "" for place, m in enumerate(rows["m"])]
            labelled = {"mode": "lines+markers+text", "text": text, "textposition": "top right"}
            _draw(chart, 0, rows, "switches", "samples", style, **labelled)
    return chart


def bound_against_k(table: pd.DataFrame, alpha: float) -> Chart:
    axes = [
        Axes(title, x="k, the number of systems", log_x=True, xaxis=_log_ticks(table["k"]))
        for title in ("Peak of bound (28)", "Confidence parameter h")
    ]
    chart = Chart(axes, height=_HEIGHT)
    own = _plain_look(0, "TSSD's own h")
    chart.curve(0, table["k"], table["bound"], own)
    chart.level(0, alpha, "α")
    chart.curve(1, table["k"], table["h"], own)
    chart.curve(1, table["k"], table["h_restored"], _plain_look(1, "the least h that holds (28) at α"))
    return chart


def against_published(table: pd.DataFrame) -> Chart:
    """One of Chen's tables: our values as marks with intervals, and the printed ones as dashes.

    Where a row's systems are inferred, a hollow mark shows what the printed systems give.
    """
    figures, names = list(dict.fromkeys(table["figure"])), list(dict.fromkeys(table["column"]))
    across = _categories([name.replace(", ", "<br>") for name in names])
    counts = {"rangemode": "tozero", "tickformat": ",~r"}
    chart = Chart([Axes(_TITLES[f], xaxis=across, yaxis={} if f == "pcs" else counts) for f in figures])
    dash = {"symbol": "line-ew", "size": 17, "line": {"color": INK, "width": 2}}
    ring = {"symbol": "circle-open", "size": 9, "color": INK}
    hollow: dict[str, Any] = {"mode": "markers", "marker": ring, "legendrank": 2001}
    for panel, figure in enumerate(figures):
        series = _series(table[table["figure"] == figure])
        for place, (style, rows) in enumerate(series):
            x = [names.index(name) + 0.2 * (place - (len(series) - 1) / 2) for name in rows["column"]]
            _dots(chart, panel, rows, x, "measured", style)
            printed: dict[str, Any] = {"mode": "markers", "marker": dash, "legendrank": 2000}
            hover = f"{style.label}, published: %{{y}}<extra></extra>"
            chart.curve(panel, x, rows["published"], Look("published"), hovertemplate=hover, **printed)
            if not rows["measured"].equals(rows.get("on_printed_systems", rows["measured"])):
                hover = f"{style.label}, on the systems as printed: %{{y:,.4~r}}<extra></extra>"
                other = Look("on the systems as printed")
                chart.curve(panel, x, rows["on_printed_systems"], other, hovertemplate=hover, **hollow)
    return chart


def with_intervals(table: pd.DataFrame, labels: Mapping[str, str], index: str) -> pd.DataFrame:
    """A few measured columns as text, each as "value (low to high)"."""
    cells = {
        label: [
            f"{row[name]:.2g} ({row[f'{name}_low']:.2g} to {row[f'{name}_high']:.2g})"
            for _, row in table.iterrows()
        ]
        for name, label in labels.items()
    }
    return pd.DataFrame(cells, index=table[index])
