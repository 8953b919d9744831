"""The configuration itself: each system's true mean and spread, and which picks count as correct."""

from dataclasses import replace

import numpy as np

from rslab._palette import GREEN
from rslab.engine.results import correctness
from rslab.engine.results.evaluation import Evaluation
from rslab.plots.style import FAINT, INK, MUTED, Axes, Chart, plain, translucent
from rslab.procedures import Goal
from rslab.systems.synthetic import ShuffledSds, Synthetic, UniformSds

_MOST_NAMES = 12


def system_names(evaluation: Evaluation) -> list[str]:
    """As the axis shows them. With a standard, synthetic systems count from 0, as in the papers."""
    names = evaluation.systems.names
    if evaluation.procedure.has_standard and isinstance(evaluation.systems, Synthetic):
        return [str(index) for index in range(len(names))]
    return [plain(name if len(name) <= 20 else f"{name[:19]}…") for name in names]


def system_axes(evaluation: Evaluation, title: str, **yaxis: object) -> Axes:
    """A subplot with the systems along it, at 0, 1, 2, …"""
    names = system_names(evaluation)
    standard = evaluation.procedure.has_standard
    step = 1 if len(names) <= _MOST_NAMES else 5 * -(-len(names) // 30)
    first = 0 if standard else step - 1
    ticks = {"tickvals": list(range(first, len(names), step)), "ticktext": names[first::step]}
    caption = f"system ({names[0]} is the standard)" if standard and names[0] == "0" else "system"
    return Axes(title, x=caption, xaxis=ticks | {"showgrid": False, "automargin": True}, yaxis=yaxis)


def truth_axes(evaluation: Evaluation, where: str = "") -> Axes:
    """The subplot that `draw_systems` fills."""
    systems, chosen, spread = evaluation.systems, evaluation.procedure, ""
    if isinstance(systems, Synthetic):
        spread = " ± mean sd" if isinstance(systems.sds, ShuffledSds | UniformSds) else " ± sd"
    key = f"□ standard, ● correct for {chosen.title}" if chosen.has_standard else "system (● a correct pick)"
    if chosen.goal == Goal.SCREEN:
        key = "system (● must be kept)"
    return replace(system_axes(evaluation, f"True means{spread}{where}"), x=key, tab="Systems")


def draw_systems(chart: Chart, panel: int, evaluation: Evaluation) -> None:
    """The shaded strip is the indifference zone: δ short of the best, or δ beyond the standard."""
    systems, chosen = evaluation.systems, evaluation.procedure
    sign, means = (-1 if evaluation.minimize else 1), np.array(systems.means)
    if chosen.has_standard:
        edge, reach = means[0], sign * chosen.delta
    else:
        edge, reach = sign * (sign * means).max(), -sign * chosen.delta
    across = {"xref": f"{chart.refs(panel)[0]} domain"}
    zone = {"fillcolor": translucent(GREEN, 0.15), "line": {"width": 0}, "layer": "below"}
    chart.shape(panel, type="rect", x0=0, x1=1, y0=edge, y1=edge + reach, **across, **zone)
    chart.note(panel, 1, edge + reach / 2, "δ", xanchor="left", **across)

    goal = chosen.goal if chosen.has_standard else Goal.BEST
    right = correctness.correct(goal, sign * means, chosen.delta)
    if chosen.goal == Goal.SCREEN:
        right = correctness.best(sign * means)
    trace = {
        "x": list(range(len(means))),
        "y": means,
        "mode": "markers",
        "marker": {
            "size": 9 if len(means) <= _MOST_NAMES else 6,
            "color": [INK if is_right else "white" for is_right in right],
            "line": {"color": MUTED, "width": 1.2},
            "symbol": ["square" if chosen.has_standard else "circle"] + ["circle"] * (len(means) - 1),
        },
        "text": [
            f"{name}, a {'correct' if is_right else 'wrong'} pick"
            for name, is_right in zip(system_names(evaluation), right, strict=True)
        ],
        "hovertemplate": "%{text}: mean %{y:.4~g}<extra></extra>",
    }
    if isinstance(systems, Synthetic):
        trace["error_y"] = {"array": _typical_sds(systems), "color": FAINT, "thickness": 1.5, "width": 0}
    chart.add(panel, trace)


def _typical_sds(systems: Synthetic) -> list[float]:
    if isinstance(systems.sds, UniformSds):
        return [(systems.sds.low + systems.sds.high) / 2] * len(systems.means)
    if isinstance(systems.sds, ShuffledSds):
        return [float(systems.listed_sds.mean())] * len(systems.means)
    return systems.listed_sds.tolist()
