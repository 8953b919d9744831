"""The figures that only the lessons draw."""

from collections.abc import Sequence

from rslab._palette import GREEN, VERMILION
from rslab.engine.results.selection import Selection
from rslab.engine.sweep import Sweep
from rslab.plots.style import INK, MUTED, Axes, Chart, Look, look, plain, translucent
from rslab.studies.advise.result import Advice


def luck_chart(tried: Selection, true_means: Sequence[float], by_budget: Sweep, *, right: bool) -> Chart:
    """One try of "take the best sample mean", beside its P(CS) at each number of samples."""
    k, alpha = len(true_means), tried.procedure.alpha
    sizes = [budget // k for budget in by_budget.axes["budget"]]
    ticks = {"tickvals": [1, 3, 10, 30, 100, 300], "tickformat": "~g"}
    chart = Chart(
        [
            Axes("One try", x="system", xaxis={"showgrid": False, "dtick": 1 if k <= 10 else None}),
            Axes(
                "P(CS), over many tries",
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
