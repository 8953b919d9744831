"""Advice: the cost at each n0, and where the winner changes as switches get dearer."""

import math
from collections import defaultdict
from itertools import groupby

import numpy as np

from rslab.plots.style import INK, Axes, Chart, Look, look, translucent
from rslab.studies.advise.result import Advice, Option


def advice_chart(advice: Advice) -> Chart:
    by_label: dict[str, list[Option]] = defaultdict(list)
    for option in sorted(advice.options, key=lambda option: option.procedure.n0):
        by_label[option.procedure.label].append(option)
    own = advice.switch_cost / advice.sample_cost if advice.sample_cost else math.inf
    marks = [x for x in (own, *(start for start, _ in advice.winners[1:2])) if 0 < x < math.inf]
    low, high = min([0.01, *(x / 4 for x in marks)]), max([100, *(x * 4 for x in marks)])
    sizes = sorted({option.procedure.n0 for option in advice.options})
    chart = Chart(
        [
            Axes(
                "Expected cost",
                x="n0, first-stage samples",
                log_x=True,
                log_y=True,
                xaxis={"tickvals": sizes},
            ),
            Axes(
                "Cost in samples, each at its best n0",
                x="cost of a switch, in samples",
                log_x=True,
                log_y=True,
                xaxis={"range": [math.log10(low), math.log10(high)], "minorloglabels": "none", "dtick": 1},
            ),
        ],
        height=380,
    )
    ratios, curves = np.geomspace(low, high, 60), []
    for options in by_label.values():
        style, costs = _look(options[0]), [option.cost for option in options]
        chart.curve(
            0,
            [option.procedure.n0 for option in options],
            [cost.mean for cost in costs],
            style,
            low=[max(cost.low, cost.mean / 4) for cost in costs],
            high=[cost.high for cost in costs],
        )
        curves.append(
            np.min([option.samples.mean + ratios * option.switches.mean for option in options], axis=0)
        )
        chart.curve(1, ratios, curves[-1], style, mode="lines")
    # A sequential procedure's cost climbs without end; the crossings are what matters.
    least, most = np.min(curves), max(np.max(curves, axis=0)[0], np.min(curves, axis=0)[-1])
    chart.layout["yaxis2"]["range"] = [math.log10(least / 1.35), math.log10(most * 1.6)]
    _shade_winners(chart, advice, low, high)
    if 0 < own < math.inf:
        chart.upright(1, own, "yours", colour=INK)
    return chart


def _look(option: Option) -> Look:
    kind, label = option.guarantee.kind, option.procedure.label
    return look(option.procedure, f"{label} ({kind})" if kind in ("heuristic", "asymptotic") else label)


def _shade_winners(chart: Chart, advice: Advice, low: float, high: float) -> None:
    firsts = [next(run) for _, run in groupby(advice.winners, lambda winner: winner[1].procedure.label)]
    edges = [min(max(start, low), high) for start, _ in firsts] + [high]
    for (_, option), start, end in zip(firsts, edges, edges[1:], strict=False):
        style = _look(option)
        strip = {"yref": "y2 domain", "y0": 0, "y1": 1, "x0": start, "x1": end, "line": {"width": 0}}
        chart.shape(1, type="rect", fillcolor=translucent(style.colour, 0.08), layer="below", **strip)
        if math.log(end / start) > 0.18 * math.log(high / low):
            font = {"size": 12, "color": style.colour}
            text = f"{style.label} is cheapest"
            chart.note(1, math.sqrt(start * end), 0, text, yref="y2 domain", yanchor="bottom", font=font)
