"""A round of the game: what the player has seen, and after the pick the truth and what it cost everyone."""

import numpy as np

from rslab.plots.rules import colour
from rslab.plots.style import INK, MUTED, Axes, Chart, translucent
from rslab.studies.game import Round

_MOST_DOTS = 200


def round_chart(played: Round, names: str, title: str) -> Chart:
    labels = [f"<b>{name}</b><br>{count:,} samples" for name, count in zip(names, played.counts, strict=True)]
    xaxis = {"tickvals": list(range(len(names))), "ticktext": labels, "range": [-0.5, len(names) - 0.3]}
    xaxis |= {"showgrid": False, "tickfont": {"size": 12, "color": INK}, "tickangle": 0}
    # An empty plot shows no scale, since a scale would have to come from the truth.
    yaxis = {} if any(played.counts) or played.results else {"showticklabels": False, "ticks": ""}
    x = "dots: samples    ● mean ± 2 standard errors" + ("    ▬ true mean" if played.results else "")
    if played.results:
        spent = Axes("Picks and their cost", "samples", xaxis={"domain": [0.72, 1]}, tab="Picks and cost")
        panels = [Axes(title, x, "output", xaxis=xaxis | {"domain": [0, 0.59]}, tab="The truth"), spent]
    else:
        panels = [Axes(title, x, "output", xaxis=xaxis, yaxis=yaxis)]
    chart = Chart(panels, height=400)
    chart.layout |= {"showlegend": False, "barmode": "stack", "margin": {"l": 56, "r": 16, "t": 28, "b": 66}}
    _draw_samples(chart, played)
    if played.results:
        _draw_truth(chart, played)
        _draw_costs(chart, played, names)
    elif not any(played.counts):
        centre = {"xref": "x domain", "yref": "y domain", "font": {"size": 17, "color": MUTED}}
        chart.note(0, 0.5, 0.5, "Four systems, and one is the best. Take some samples.", **centre)
    return chart


def _draw_samples(chart: Chart, played: Round) -> None:
    for i, (samples, estimate) in enumerate(zip(played.samples, played.estimates, strict=True)):
        shown = samples[:_MOST_DOTS]
        # Steps of the golden ratio spread the dots evenly, and leave the old ones where they are.
        across = i - 0.36 + 0.34 * (np.arange(len(shown)) * 0.618034 % 1)
        dots = {"color": translucent(colour(i), 0.45), "size": 6}
        hover = {"hovertemplate": "%{y:.2f}<extra></extra>", "mode": "markers"}
        chart.add(0, {"x": across, "y": shown, "marker": dots} | hover)
        if estimate:
            mean, error = estimate
            bar = {"array": [2 * error], "color": colour(i), "thickness": 2.5, "width": 7}
            point = {"x": [i + 0.1], "y": [mean], "error_y": bar, "marker": {"color": colour(i), "size": 12}}
            chart.add(0, point | hover)
            if not played.results:
                chart.note(0, i + 0.16, mean, f"{mean:.2f}", xanchor="left", font={"size": 14, "color": INK})


def _draw_truth(chart: Chart, played: Round) -> None:
    for i, mean in enumerate(played.systems.means):
        line = {"color": INK, "width": 3 if i == played.best else 1.5}
        chart.add(
            0,
            {"x": [i - 0.4, i + 0.2], "y": [mean, mean], "mode": "lines", "line": line, "hoverinfo": "skip"},
        )
        label = f"{mean:.1f}{'★' if i == played.best else ''}"
        chart.note(0, i + 0.2, mean, label, xanchor="left", font={"size": 13, "color": INK})


def _draw_costs(chart: Chart, played: Round, names: str) -> None:
    results = played.results[::-1]
    players = [f"{each.player}: {names[each.pick]} {'✓' if each.right else '✕'}" for each in results]
    for i, name in enumerate(names):
        bars = {"x": [each.counts[i] for each in results], "y": players, "marker": {"color": colour(i)}}
        labels = {"text": [name] * len(results), "textposition": "inside", "insidetextanchor": "middle"}
        hover = {"hovertemplate": f"%{{x:,}} of {name}<extra></extra>", "textangle": 0}
        chart.add(1, bars | labels | hover | {"type": "bar", "orientation": "h"})
