"""A local search: the current solution's mean against the samples spent, and its path in the plane."""

import dataclasses
from collections.abc import Callable
from numbers import Real
from typing import Any

from rslab.plots.style import FAINT, INK, Axes, Chart, Look, look, plain
from rslab.studies.local_search import Search


def search_chart(search: Search, truth: Callable[[Any], float] | None = None) -> Chart:
    path = search.path
    points = [_coordinates(solution) for solution in path]
    title = f"Mean of the current solution ({'smaller' if search.minimize else 'larger'} is better)"
    axes = [Axes(title, x="samples spent", log_x=True)]
    if all(points):
        x, y = points[0]
        axes.append(Axes("The path", x=x, y=y))
    chart = Chart(axes, height=400)

    steps = [step for step in search.steps if step.mean is not None]
    if truth:
        exact = [truth(step.solution) for step in steps]
        line = {"color": INK, "width": 1.2, "shape": "vh"}
        chart.curve(0, [step.spent for step in steps], exact, Look("exact mean"), mode="lines", line=line)
    else:
        line = {"color": FAINT, "width": 1.2, "shape": "vh"}
        chart.add(
            0, {"x": [s.spent for s in steps], "y": [s.mean for s in steps], "mode": "lines", "line": line}
        )
    for style in dict.fromkeys(look(step.selection.procedure) for step in steps):
        own = [step for step in steps if step.selection.procedure.label == style.label]
        chart.curve(
            0,
            [step.spent for step in own],
            [step.mean for step in own],
            style,
            mode="markers",
            marker={"color": style.colour, "symbol": style.marker, "size": 9},
            error_y={"array": [2 * (step.se or 0) for step in own], "color": style.colour, "width": 0},
            text=[plain(step.solution) for step in own],
            hovertemplate="%{text}: %{y:.5~r} ± 2 se, after %{x:,} samples<extra></extra>",
        )
    if all(points):
        xs, ys = zip(*(point.values() for point in points), strict=True)
        labels = ["start", *[""] * (len(path) - 2), "end"][-len(path) :]
        trace = {
            "x": xs,
            "y": ys,
            "mode": "lines+markers+text",
            "text": labels,
            "textposition": "middle right",
        }
        chart.add(1, trace | {"line": {"color": INK, "width": 1.5}, "cliponaxis": False, "hoverinfo": "x+y"})
    return chart


def _coordinates(solution: Any) -> dict[str, Any]:
    """A solution's two numbers by name, or nothing if it is no pair of numbers."""
    named: dict[str, Any] = {}
    if dataclasses.is_dataclass(solution):
        named = {field.name: getattr(solution, field.name) for field in dataclasses.fields(solution)}
    elif isinstance(solution, dict):
        named = solution
    elif isinstance(solution, tuple | list) and len(solution) == 2:
        named = dict(zip(getattr(solution, "_fields", ("first", "second")), solution, strict=True))
    return named if len(named) == 2 and all(isinstance(value, Real) for value in named.values()) else {}
