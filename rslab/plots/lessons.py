"""The figures that only the lessons draw."""

import math
from collections.abc import Mapping, Sequence

from rslab._palette import BLUE, GREEN, VERMILION
from rslab.engine.results.selection import Selection
from rslab.engine.sweep import Sweep
from rslab.plots.style import FAINT, INK, MUTED, Axes, Chart, Look, look, plain, translucent
from rslab.studies.advise.result import Advice


def luck_chart(tried: Selection, true_means: Sequence[float], by_budget: Sweep, *, right: bool) -> Chart:
    """One run of "take the best sample mean", beside its P(CS) at each number of samples."""
    k, alpha = len(true_means), tried.procedure.alpha
    sizes = [budget // k for budget in by_budget.axes["budget"]]
    ticks = {"tickvals": [1, 3, 10, 30, 100, 300], "tickformat": "~g"}
    chart = Chart(
        [
            Axes("One run", x="system", xaxis={"showgrid": False, "dtick": 1 if k <= 10 else None}),
            Axes(
                "P(CS), over many runs",
                x="n, samples of each",
                log_x=True,
                xaxis=ticks,
                yaxis={"range": [0, 1.03], "tickformat": "~%"},
            ),
        ],
        height=340,
    )
    places, size = range(1, k + 1), 9 if k <= 20 else 5
    dash = {"symbol": "line-ew-open", "size": 2 * size, "color": INK, "line": {"width": 2}}
    chart.curve(0, places, true_means, Look("true mean"), mode="markers", marker=dash)
    dot = {"size": size, "color": translucent(MUTED, 0.7)}
    chart.curve(0, places, list(tried.means.values()), Look("sample mean"), mode="markers", marker=dot)
    pick = str(tried.selected)
    star = {"symbol": "star", "size": 17, "color": GREEN if right else VERMILION}
    chart.curve(0, [int(pick)], [tried.means[pick]], Look("the pick"), mode="markers", marker=star)

    shares = [point.evaluation.pcs for point in by_budget.points]
    low, high = [share.low for share in shares], [share.high for share in shares]
    style = look(tried.procedure, "P(CS)")
    chart.curve(1, sizes, [share.mean for share in shares], style, low=low, high=high, showlegend=False)
    chart.level(1, 1 - alpha, f"{1 - alpha:.0%}")
    chart.upright(1, tried.samples[pick])
    return chart


def looking_chart(looks: Mapping[int, Selection], truth: Mapping[str, float], *, last: int) -> Chart:
    """Who is a contender at the latest look, beside the gap bound at each look so far, by its rows."""
    now, best = looks[max(looks)], max(truth.values())
    bounds = [found.gap_bound for found in looks.values()]
    reach = best - min(truth.values()) or 1
    rows = {
        "range": [math.log10(min(looks)) - 0.1, math.log10(last) + 0.1],
        "tickvals": [10, 30, 100, 300, 1000],
    }
    chart = Chart(
        [
            Axes(
                "Sample means",
                x="system",
                xaxis={"showgrid": False, "type": "category", "categoryarray": list(map(plain, truth))},
                yaxis={"range": [best - 1.6 * reach, best + 0.6 * reach]},
            ),
            Axes(
                "Loss from choosing now", x="n, rows", log_x=True, xaxis=rows, yaxis={"rangemode": "tozero"}
            ),
        ],
        height=340,
    )
    groups = {
        "leader": ([str(now.leader)], {"symbol": "star", "size": 17, "color": BLUE}),
        "contender": ([name for name in now.contenders if name != now.leader], {"size": 10, "color": BLUE}),
        "out": (
            [name for name in truth if name not in now.contenders],
            {"symbol": "x", "size": 9, "color": FAINT},
        ),
    }
    for label, (names, marker) in groups.items():
        means = [now.means[name] for name in names]
        chart.curve(0, list(map(plain, names)), means, Look(label), mode="markers", marker=marker)
    chart.curve(1, list(looks), bounds, Look("gap bound", INK))
    losses = [best - truth[str(found.leader)] for found in looks.values()]
    chart.curve(1, list(looks), losses, Look("true loss", VERMILION, "dot", "diamond"))
    return chart


def cost_chart(advice: Advice, unit: str) -> Chart:
    """A bar for each option, the cheapest on top: what its samples cost, then what its switches cost."""
    options = advice.options
    names = [plain(option.procedure.label) for option in options]
    rows = {"autorange": "reversed", "automargin": True, "showgrid": False, "tickfont": {"size": 14}}
    chart = Chart([Axes("Expected cost", x=unit, xaxis={"tickformat": ",~r"}, yaxis=rows)], height=310)
    errors = {"array": [option.cost.high - option.cost.mean for option in options], "color": INK, "width": 3}
    parts = {
        "sampling": ([advice.sample_cost * option.samples.mean for option in options], ""),
        "switching": ([advice.switch_cost * option.switches.mean for option in options], "/"),
    }
    for part, (costs, pattern) in parts.items():
        bars = {"type": "bar", "orientation": "h", "y": names, "x": costs}
        hover = f"%{{y}}, {part}: %{{x:,.0f}}<extra></extra>"
        marker = {
            "color": [look(option.procedure).colour for option in options],
            "pattern": {"shape": pattern},
        }
        chart.add(
            0, bars | {"marker": marker, "hovertemplate": hover} | ({"error_x": errors} if pattern else {})
        )
        # The legend explains the hatching, so it is drawn in no procedure's colour.
        key = {"x": [0], "y": names[:1], "marker": {"color": MUTED, "pattern": {"shape": pattern}}}
        chart.add(0, bars | key | {"name": part, "showlegend": advice.switch_cost > 0, "hoverinfo": "skip"})
    chart.layout |= {"barmode": "stack", "legend": chart.layout["legend"] | {"traceorder": "normal"}}
    return chart
