"""One moment of a run: who has had which samples, their running means, and the procedure's own rule."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rslab.plots import rules, scores
from rslab.plots.rules import Picture, colour, thinned
from rslab.plots.style import INK, MUTED, Axes, Chart, plain, translucent
from rslab.studies.replay.scenes import Replay, Scene

# The share of the figure that the samples, the means and the rule take, across and up.
_ALONE = [([0, 0.4], [0, 0.3]), ([0, 0.4], [0.53, 1]), ([0.49, 1], [0, 1.0])]
_ACROSS_A_RACE = [[0, 0.22], [0.29, 0.55], [0.63, 1]]
_DOWN_A_RACE = [[0.61, 1], [0, 0.39]]
_TABS = ["Counts", "Means", "Rule"]


def replay_chart(scenes: Sequence[Scene]) -> Chart:
    """One run, or two that race, one above the other on the same scales."""
    runs = [scene.run for scene in scenes]
    most = max(max(run.final.counts) for run in runs)
    levels = _level_range(runs)
    racing = len(scenes) > 1
    pictures = [
        picture
        for scene in scenes
        for picture in (
            _samples(scene, most, racing),
            _means(scene, most, levels, racing),
            scores.rule(scene) or rules.rule(scene, levels),
        )
    ]
    places = [(x, y) for y in _DOWN_A_RACE for x in _ACROSS_A_RACE] if racing else _ALONE
    chart = Chart(
        [
            _placed(picture.axes, *place, tab)
            for picture, place, tab in zip(pictures, places, _TABS * len(scenes), strict=True)
        ],
        columns=3,
        height=520 if racing else 460,
    )
    chart.layout |= {"showlegend": False, "margin": {"l": 56, "r": 16, "t": 28, "b": 48}}
    chart.layout["meta"]["opens"] = "Rule"
    for panel, picture in enumerate(pictures):
        picture.draw(chart, panel)
    return chart


def _placed(axes: Axes, across: list[float], up: list[float], tab: str) -> Axes:
    xaxis = {**axes.xaxis, "domain": across, "exponentformat": "SI"}
    yaxis = {**axes.yaxis, "domain": up, "exponentformat": "SI"}
    return Axes(axes.title, axes.x, axes.y, xaxis=xaxis, yaxis=yaxis, tab=tab)


def _level_range(runs: Sequence[Replay]) -> list[float]:
    """Fixed for the whole run, so that nothing jumps. The wild first few means may fall outside it."""
    levels = [level for run in runs for level in (*(run.true_means or ()), *run.marked_levels)]
    for run in runs:
        for means in run.final.running_means:
            settled = means[min(4 + len(means) // 50, len(means) - 1) :]
            levels += [settled.min(), settled.max()] if len(means) else []
    low, high = min(levels), max(levels)
    room = 0.12 * (high - low) or 1.0
    return [low - room, high + room]


def _samples(scene: Scene, most: int, racing: bool) -> Picture:
    moment, places = scene.moment, list(range(len(scene.moment.names)))
    sampling = {i for i, _ in moment.step.drawn}
    signs = ["★" if i == scene.best else "✕" if i in scene.out else "▼" * (i in sampling) for i in places]

    def draw(chart: Chart, panel: int) -> None:
        colours = [translucent(colour(i), 0.25 if i in scene.out else 1) for i in places]
        names = [plain(name) for name in moment.names]
        bars = {"x": places, "y": moment.counts, "marker": {"color": colours}, "customdata": names}
        chart.add(panel, bars | {"type": "bar", "hovertemplate": "%{customdata}: %{y:,}<extra></extra>"})
        marks = {"x": places, "y": moment.counts, "text": signs, "textposition": "top center"}
        chart.add(panel, marks | {"mode": "text", "textfont": {"color": INK}, "hoverinfo": "skip"})

    spent = f"{moment.step.samples:,} samples"
    title = f"{scene.run.procedure.label}: {spent}" if racing else f"{spent} so far"
    key = "▼ now  ★ leads  ✕ out" if racing else "▼ being sampled    ★ best so far    ✕ out"
    return Picture(Axes(title, key, xaxis=rules.system_axis(scene), yaxis={"range": [0, 1.3 * most]}), draw)


def _means(scene: Scene, most: int, levels: list[float], racing: bool) -> Picture:
    sampling, truths = {i for i, _ in scene.moment.step.drawn}, scene.run.true_means

    def draw(chart: Chart, panel: int) -> None:
        for i, means in enumerate(scene.moment.running_means):
            shade = translucent(colour(i), 0.3 if i in scene.out else 1)
            x, y = thinned(np.arange(1.0, len(means) + 1), means, 120)
            name = plain(scene.moment.names[i])
            line: dict[str, Any] = {"color": shade, "width": 2.6 if i in sampling else 1.6}
            hover = f"{name}: %{{y:.4~r}} after %{{x:,}}<extra></extra>"
            chart.add(panel, {"x": x, "y": y, "mode": "lines", "line": line, "hovertemplate": hover})
        seen = [(i, means) for i, means in enumerate(scene.moment.running_means) if len(means)]
        shades = [translucent(colour(i), 0.4 if i in scene.out else 1) for i, _ in seen]
        heads = {"x": [len(means) for _, means in seen], "y": [means[-1] for _, means in seen]}
        labels = {"text": [rules.short_name(scene, i) for i, _ in seen], "textposition": "middle right"}
        style = {"marker": {"color": shades, "size": 7}, "textfont": {"color": shades, "size": 12}}
        chart.add(panel, heads | labels | style | {"mode": "markers+text", "hoverinfo": "skip"})
        if truths:
            colours = [colour(i) if truths.count(mean) == 1 else MUTED for i, mean in enumerate(truths)]
            marker = {"symbol": "triangle-left", "size": 10, "color": colours}
            true = {"x": [1.17 * most] * len(truths), "y": truths, "mode": "markers", "marker": marker}
            chart.add(panel, true | {"hovertemplate": "true mean %{y:.4~r}<extra></extra>"})

    x = "samples" + ("    ◀ true mean" if truths else "")
    title = f"{scene.run.procedure.label}: running means" if racing else "Running means"
    return Picture(Axes(title, x, xaxis={"range": [0, 1.2 * most]}, yaxis={"range": levels}), draw)
