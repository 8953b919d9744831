"""Curves of a sweep: one subplot a figure, and one line in its 95% band for each procedure."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from numbers import Real
from typing import Any

from rslab import _checks
from rslab._palette import PALETTE
from rslab.engine.results.estimate import Estimate
from rslab.engine.sweep import Point, Sweep
from rslab.plots.shape import draw_shape, shape_axes
from rslab.plots.spending import draw_spending, spending_axes
from rslab.plots.style import INK, Axes, Chart, Look, count_axis, look, plain, translucent
from rslab.plots.systems import draw_systems, truth_axes
from rslab.procedures import Goal
from rslab.studies.summary import CASES, SETTINGS, case_of, setting_text
from rslab.systems.synthetic import Synthetic

_TITLES = {
    "samples": "Mean samples",
    "pcs": "P(CS), chance of a correct pick",
    "switches": "Mean switches between systems",
    "p_best": "Chance of picking the very best",
    "regret": "Mean regret: best mean minus the pick’s",
    "subset_size": "Mean size of the subset",
    "iterations": "Mean iterations",
    "mcb_coverage": "Coverage of the MCB intervals",
    "kept": "Standard kept",
    "better": "Better candidate picked",
    "worse": "Worse or equal picked",
}
_PCS_TITLES = {Goal.INTERVAL: "Coverage of the mean", Goal.SCREEN: "Chance that the best survives"}
_TABS = {"pcs": "P(CS)", "p_best": "P(best)", "subset_size": "Subset", "mcb_coverage": "MCB"}
_COUNTS = ("samples", "switches", "iterations", "subset_size")
_LOG_AXES = ("alpha", "delta", "k", "n0", "batch", "pilot", "budget")
_CASE_SHADES = {1: 0.09, 2: 0.0, 3: 0.045}
# A narrower stretch of the x axis has no room for its word.
_LEAST_NAMED_SHARE = 0.1


def sweep_chart(
    sweep: Sweep, plots: Sequence[str] | None = None, *, at: Any = None, log: Collection[str] | None = None
) -> Chart:
    """`plots` are names of figures, or "systems", "spending" and "shape", which show where x is `at`.

    `log` names the counts that get a log scale. By default those do that differ more than 40-fold.
    """
    figures = {id(point): point.evaluation.figures for point in sweep.points}
    available = list(dict.fromkeys(name for found in figures.values() for name in found))
    shown = sweep.axes[sweep.x][-1] if at is None else at
    here = [point.evaluation for point in sweep.points if point.at[sweep.x] == shown]
    focus = here[0]
    moves = _is_numeric(sweep) and any(point.evaluation.systems != focus.systems for point in sweep.points)
    if plots is None:
        plots = _usual_plots(available, sweep.points[0].procedure.goal, sweep.x)
    for name in plots:
        _checks.choice(
            "plot",
            name,
            [*available, "systems", "spending", *["shape"] * isinstance(focus.systems, Synthetic)],
        )

    def estimates(name: str, points: Sequence[Point]) -> list[Estimate]:
        return [figures[id(point)][name] for point in points if name in figures[id(point)]]

    def axes(name: str) -> Axes:
        if name == "systems":
            return truth_axes(focus, f" at {setting_text(sweep.x, shown)}" if moves else "")
        if name == "spending":
            return spending_axes(here, f" at {setting_text(sweep.x, shown)}")
        if name == "shape" and isinstance(focus.systems, Synthetic):
            return shape_axes(focus.systems)
        means = [each.mean for each in estimates(name, sweep.points)]
        return _axes(sweep, name, means, None if log is None else name in log)

    chart = Chart([axes(name) for name in plots])
    curves = list(zip(_looks(sweep), sweep.curves.values(), strict=True))
    for panel, name in enumerate(plots):
        if name == "systems":
            draw_systems(chart, panel, focus)
            continue
        if name == "spending":
            for (style, _), evaluation in zip(curves, here, strict=False):
                draw_spending(chart, panel, evaluation, style)
            continue
        if name == "shape" and isinstance(focus.systems, Synthetic):
            draw_shape(chart, panel, focus.systems)
            continue
        for style, points in curves:
            if found := estimates(name, points):
                low, high = [each.low for each in found], [each.high for each in found]
                chart.curve(
                    panel, _xs(sweep, points), [each.mean for each in found], style, low=low, high=high
                )
        if name in ("pcs", "mcb_coverage"):
            _draw_targets(chart, panel, sweep)
        if "kept" in available and _is_numeric(sweep):
            _draw_cases(chart, panel, sweep, named=name == "pcs")
        if at is not None:
            chart.upright(panel, at, colour=translucent(INK, 0.35))
    return chart


def _usual_plots(available: Sequence[str], goal: Goal, x: str) -> list[str]:
    if "kept" in available:
        return ["samples", "pcs", "systems", "kept", "better", "worse"]
    if "pcs" not in available:
        return ["samples", "switches"]
    if x == "budget":
        return ["pcs", "regret", "spending", "systems"]
    if goal == Goal.SCREEN:
        return ["pcs", "subset_size", "samples"]
    return ["pcs", "samples"] if goal in _PCS_TITLES else ["samples", "pcs", "switches", "systems"]


def _is_numeric(sweep: Sweep) -> bool:
    return all(isinstance(value, Real) and not isinstance(value, bool) for value in sweep.axes[sweep.x])


def _xs(sweep: Sweep, points: Sequence[Point]) -> list[Any]:
    values = [point.at[sweep.x] for point in points]
    return values if _is_numeric(sweep) else [plain(value) for value in values]


def _axes(sweep: Sweep, name: str, means: list[float], log: bool | None) -> Axes:
    values, first = sweep.axes[sweep.x], sweep.points[0].evaluation.procedure
    caption = ", ".join(SETTINGS.get(sweep.x, (sweep.x,)))
    if sweep.x == "k" and sweep.points[0].procedure.has_standard:
        caption = "k, number of candidates"
    if first.has_standard:
        caption = caption.replace("number of systems", "number of candidates")
    elif first.goal == Goal.INTERVAL and sweep.x == "delta":
        caption = "δ, half-width of the interval"
    log_x, xaxis = False, dict[str, Any](type="category")
    if _is_numeric(sweep):
        log_x = (
            sweep.x in _LOG_AXES and min(values) > 0 and (log is not None or max(values) >= 4 * min(values))
        )
        xaxis = {"tickvals": _spread_out(values), "tickformat": "~g", "tickangle": 0} if log_x else {}
        # Shading would otherwise stretch the axis, and a band would end it at the last marker.
        ends = [math.log10(end) if log_x else end for end in (min(values), max(values))]
        if pad := 0.03 * (ends[1] - ends[0]):
            xaxis["range"] = [ends[0] - pad, ends[1] + pad]
    title = _PCS_TITLES.get(first.goal, _TITLES[name]) if name == "pcs" else _TITLES[name]
    if name == "regret":
        yaxis = {"range": [0, 1.08 * max(means) or 1], "tickformat": "~g"}
    else:
        yaxis = count_axis(means, log) if name in _COUNTS else _share_axis(sweep, name, means)
    return Axes(
        title,
        x=caption,
        log_x=log_x,
        log_y=yaxis.get("type") == "log",
        xaxis=xaxis,
        yaxis=yaxis,
        tab="Coverage" if title == _PCS_TITLES[Goal.INTERVAL] else _TABS.get(name, name.capitalize()),
        scalable=name == "samples",
    )


def _spread_out(values: Sequence[float]) -> list[float]:
    """Those of the values that have room for a label on a log axis."""
    least_ratio, ticks = (max(values) / min(values)) ** 0.16, [min(values)]
    for value in sorted(values):
        if value >= least_ratio * ticks[-1]:
            ticks.append(value)
    return ticks


def _share_axis(sweep: Sweep, name: str, means: list[float]) -> dict[str, Any]:
    """A range in steps of α, so that the axis holds still while the curves sharpen."""
    alpha = max(point.evaluation.procedure.alpha for point in sweep.points)
    if name in ("kept", "better"):
        return {"tickformat": "~%", "range": [-0.04, 1.04]}
    worst = max(means) if name == "worse" else 1 - min(means)
    span = min(1.0, alpha * (math.ceil(2 * max(worst / alpha, 1) - 0.4) / 2 + 0.4))
    ends = [-0.04 * span, span] if name == "worse" else [1 - span, 1 + 0.05 * span]
    if name == "pcs" and sweep.points[0].procedure.has_standard:
        ends[1] += 0.13 * span  # room for the guarantees' names
    return {"tickformat": ".1~%" if span > 0.005 else ".4~%", "range": ends}


def _looks(sweep: Sweep) -> list[Look]:
    """Each procedure's own look, unless another curve of this sweep already has it."""
    looks: list[Look] = []
    for label, points in sweep.curves.items():
        style = look(points[0].evaluation.procedure, label)
        taken = {other.colour for other in looks}
        if any((other.colour, other.dash) == (style.colour, style.dash) for other in looks):
            style = replace(style, colour=next((c for c in PALETTE if c not in taken), style.colour))
        looks.append(style)
    return looks


def _draw_targets(chart: Chart, panel: int, sweep: Sweep) -> None:
    if sweep.x == "alpha":
        alphas = sorted(sweep.axes["alpha"])
        line = {"color": INK, "width": 1.2, "dash": "5px,4px", "shape": "spline"}
        chart.add(panel, {"x": alphas, "y": [1 - a for a in alphas], "mode": "lines", "line": line})
        chart.note(panel, alphas[-1], 1 - alphas[-1], "1 − α", xanchor="right", yanchor="top")
        return
    # With a fixed budget, α plays no part.
    aiming = [point.evaluation.procedure for point in sweep.points]
    for alpha in {each.alpha for each in aiming if not hasattr(each, "budget")}:
        chart.level(panel, 1 - alpha, "1 − α")


def _draw_cases(chart: Chart, panel: int, sweep: Sweep, *, named: bool) -> None:
    """Shade the stretches of the x axis by the guarantee that applies there."""
    points = sorted(next(iter(sweep.curves.values())), key=lambda point: point.at[sweep.x])
    first, last = points[0].at[sweep.x], points[-1].at[sweep.x]
    evaluation = points[0].evaluation
    if sweep.x == "mu0":
        # Here the borders are known exactly, even where a stretch holds no point.
        means, delta = (evaluation.systems.means or ())[1:], evaluation.procedure.delta
        best = min(means) if evaluation.minimize else max(means)
        cases, borders = (
            ([1, 3, 2], [best, best + delta]) if evaluation.minimize else ([2, 3, 1], [best - delta, best])
        )
        borders = [min(max(border, first), last) for border in borders]
    else:
        groups = [(case, list(run)) for case, run in groupby(points, lambda point: case_of(point.evaluation))]
        cases = [case for case, _ in groups]
        borders = [(a[-1].at[sweep.x] + b[0].at[sweep.x]) / 2 for (_, a), (_, b) in pairwise(groups)]
    down = {"yref": f"{chart.refs(panel)[1]} domain"}
    log_x = chart.layout[f"xaxis{chart.refs(panel)[0][1:]}"].get("type") == "log"
    for case, (start, end) in zip(cases, pairwise([first, *borders, last]), strict=True):
        if start == end:
            continue
        if _CASE_SHADES[case]:
            fill = {"fillcolor": translucent(INK, _CASE_SHADES[case]), "line": {"width": 0}, "layer": "below"}
            chart.shape(panel, type="rect", x0=start, x1=end, y0=0, y1=1, **down, **fill)
        share = math.log(end / start, last / first) if log_x else (end - start) / (last - first)
        if named and share >= _LEAST_NAMED_SHARE:
            middle = math.sqrt(start * end) if log_x else (start + end) / 2
            chart.note(
                panel, middle, 1, CASES[case][0], yanchor="top", font={"color": INK, "size": 12}, **down
            )
