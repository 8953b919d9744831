"""Pictures of the rules that weigh, bound or score systems: `anytime`, BIZ and the Bayesian budgets."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rslab._palette import GREEN
from rslab.plots.rules import Picture, colour, short_name, system_axis, thinned
from rslab.plots.style import INK, Axes, Chart, translucent
from rslab.source.events import Note
from rslab.studies.replay.scenes import Scene


def rule(scene: Scene) -> Picture | None:
    """The picture of such a rule at this moment, if there is one."""
    moment, name = scene.moment, scene.run.procedure.name
    if scene.run.timeline.bounded:
        return _closing_bounds(scene)
    if name == "biz":
        # A system goes out on the chances as they stood before.
        scores = moment.earlier_scores if moment.step.notes else moment.scores
        return _chances(scene, scores) if scores else None
    if moment.earlier_scores and not scene.finished:
        return _improvements(scene, moment.earlier_scores)
    return None


def _closing_bounds(scene: Scene) -> Picture:
    """Each rival's bound on its lead over the leader, against the samples taken in all."""
    run, delta = scene.run, scene.run.procedure.delta
    whole = np.concatenate([bounds for _, bounds in run.timeline.bounds_until(math.inf).values()])
    finite = np.append(whole[np.isfinite(whole)], [0.0, delta])
    # Fixed for the whole run, so that nothing jumps. A wild first bound may fall outside it.
    low, high = finite.min(), min(finite.max(), max(8 * delta, 4 * np.median(finite)))
    up = [low - 0.1 * (high - low), high + 0.12 * (high - low)]

    def draw(chart: Chart, panel: int) -> None:
        zone = {"fillcolor": translucent(GREEN, 0.1), "line": {"width": 0}, "layer": "below"}
        across = {"xref": f"{chart.refs(panel)[0]} domain", "x0": 0, "x1": 1}
        chart.shape(panel, type="rect", y0=up[0], y1=delta, **across, **zone)
        chart.level(panel, delta, "δ")
        for i, path in run.timeline.bounds_until(scene.moment.index).items():
            x, y = thinned(*path, 300)
            hover = f"{short_name(scene, i)}: at most %{{y:.3~r}} better<extra></extra>"
            line = {"color": colour(i), "width": 2}
            chart.add(panel, {"x": x, "y": y, "mode": "lines", "line": line, "hovertemplate": hover})
        now = [bound for bound in scene.moment.bounds if math.isfinite(bound.limit)]
        colours = [colour(bound.system) for bound in now]
        heads = {"x": [scene.moment.step.samples] * len(now), "y": [bound.limit for bound in now]}
        labels = {"text": [short_name(scene, bound.system) for bound in now], "textposition": "middle right"}
        style = {"marker": {"color": colours, "size": 9}, "textfont": {"color": colours, "size": 12}}
        chart.add(panel, heads | labels | style | {"mode": "markers+text", "hoverinfo": "skip"})

    xaxis = {"range": [0, 1.1 * run.selection.total_samples]}
    title, x = "The bounds close in", "samples in all (it stops when all are below δ)"
    return Picture(Axes(title, x, "how much better a rival could be", xaxis=xaxis, yaxis={"range": up}), draw)


def _chances(scene: Scene, scores: Mapping[int, Note]) -> Picture:
    """On the scale of log odds, so that both thresholds can be seen."""
    procedure, k = scene.run.procedure, len(scene.moment.names)
    c, p = procedure.constants(k)["c"], next(iter(scores.values())).limit
    reach = 1.5 + max(-_log_odds(c), 1)

    def height(q: float) -> float:
        return min(max(_log_odds(q), 0.3 - reach), reach - 0.3)

    def draw(chart: Chart, panel: int) -> None:
        chances = [score.value for score in scores.values()]
        bars = _bars(scene, list(scores), [height(q) + reach for q in chances], chances)
        chart.add(panel, bars | {"base": -reach, "hovertemplate": "q = %{customdata:.3~g}<extra></extra>"})
        chart.level(panel, height(p), "P: stop")
        chart.level(panel, height(c), "c: drop")

    ticks = [q for q in (1e-6, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999) if abs(_log_odds(q)) < reach]
    yaxis = {
        "range": [-reach, reach],
        "tickvals": list(map(_log_odds, ticks)),
        "ticktext": [f"{q:g}" for q in ticks],
    }
    title = "Each one’s chance of being the best"
    xaxis = system_axis(scene) | {"range": [-0.6, 1.17 * k - 0.4]}  # room for the thresholds' names
    return Picture(Axes(title, "system", "q", xaxis=xaxis, yaxis=yaxis), draw)


def _log_odds(q: float) -> float:
    return math.log(max(q, 1e-300)) - math.log(max(1 - q, 1e-300))


def _improvements(scene: Scene, scores: Mapping[int, Note]) -> Picture:
    """The scores on which this sample was chosen. They span many powers of ten, so each is a share."""
    top = max(score.value for score in scores.values())
    shares = [1.0 if score.value == top else math.exp(score.value - top) for score in scores.values()]
    chosen = scene.moment.step.drawn[0][0]

    def draw(chart: Chart, panel: int) -> None:
        bars = _bars(scene, list(scores), shares, shares)
        chart.add(panel, bars | {"hovertemplate": "%{customdata:.2~%} of the largest<extra></extra>"})
        mark = {"x": [chosen], "y": [shares[chosen]], "text": ["▼"], "textposition": "top center"}
        chart.add(panel, mark | {"mode": "text", "textfont": {"color": INK}, "hoverinfo": "skip"})

    title = "What one more sample was worth" if scene.run.procedure.name == "kg" else "Expected improvement"
    yaxis = {"range": [0, 1.15], "tickformat": "~%"}
    return Picture(
        Axes(title, "system (▼ chosen)", "share of the largest", xaxis=system_axis(scene), yaxis=yaxis), draw
    )


def _bars(scene: Scene, systems: list[int], heights: list[float], values: list[float]) -> dict[str, Any]:
    colours = [translucent(colour(i), 0.25 if i in scene.out else 1) for i in systems]
    return {
        "type": "bar",
        "x": systems,
        "y": heights,
        "width": 0.7,
        "marker": {"color": colours},
        "customdata": values,
    }
