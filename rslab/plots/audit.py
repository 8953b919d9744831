"""An audit: every configuration tried, by shape, and the worst one."""

import numpy as np

from rslab._palette import BLUE, ORANGE, VERMILION
from rslab.plots.style import INK, Axes, Chart, plain, translucent
from rslab.source.shapes import SHAPES
from rslab.studies.audit.result import Audit, Finding


def search_axes(audit: Audit) -> Axes:
    shapes = _shapes(audit)
    ticks = {"tickvals": list(range(len(shapes))), "ticktext": shapes, "range": [-0.6, len(shapes) + 0.2]}
    return Axes(
        f"{audit.measure} of each configuration tried", xaxis=ticks | {"showgrid": False, "automargin": True}
    )


def audit_chart(audit: Audit) -> Chart:
    worst = audit.worst
    count, first = len(worst.systems.means), 0 if audit.procedure.has_standard else 1
    side = "smaller" if worst.minimize else "larger"
    chart = Chart(
        [
            search_axes(audit),
            Axes(
                "The worst: mean ± sd",
                x=f"system{' (0 is the standard)' * (not first)}; {side} is better",
                xaxis={"dtick": max(1, count // 10), "showgrid": False},
            ),
        ],
        height=420,
    )
    chart.layout["xaxis"]["domain"], chart.layout["xaxis2"]["domain"] = [0, 0.6], [0.68, 1]
    draw_search(chart, 0, audit)
    chart.add(
        1,
        {
            "x": np.arange(count) + first,
            "y": worst.systems.means,
            "mode": "markers",
            "marker": {"color": INK, "size": 8 if count < 30 else 3},
            "error_y": {"array": worst.systems.listed_sds, "color": translucent(INK, 0.4), "width": 0},
            "hovertemplate": "system %{x}: mean %{y:.4~r}<extra></extra>",
        },
    )
    return chart


def draw_search(chart: Chart, panel: int, audit: Audit) -> None:
    """A dot for each configuration, larger with more runs, and the fresh measurements with intervals."""
    shapes, most = _shapes(audit), max(trial.runs for trial in audit.trials)
    for inside, colour, symbol in ((True, BLUE, "circle"), (False, ORANGE, "square")):
        trials = [trial for trial in audit.trials if trial.inside_assumptions == inside]
        if trials:
            # Steps of the golden ratio spread the dots evenly across their column.
            sideways = 0.6 * (np.arange(len(trials)) * 0.618034 % 1) - 0.38
            sizes = [4 + 6 * (trial.runs / most) ** 0.5 for trial in trials]
            chart.add(
                panel,
                {
                    "x": sideways + [shapes.index(trial.shape) for trial in trials],
                    "y": [trial.pcs.mean for trial in trials],
                    "mode": "markers",
                    "name": f"{'inside' if inside else 'outside'} its assumptions",
                    "showlegend": True,
                    "marker": {
                        "color": colour,
                        "symbol": symbol,
                        "size": sizes,
                        "opacity": 0.55,
                        "line": {"width": 0},
                    },
                    "text": [f"{t.pcs}, {t.runs:,} runs<br>{_lines(t.description)}" for t in trials],
                    "hovertemplate": "%{text}<extra></extra>",
                },
            )
    _draw_findings(chart, panel, shapes, [audit.worst, *filter(None, [audit.inside])])
    chart.level(panel, 1 - audit.procedure.alpha, "1 − α")
    chart.layout["showlegend"] = True


def _draw_findings(chart: Chart, panel: int, shapes: list[str], findings: list[Finding]) -> None:
    bars = {
        "array": [found.pcs.high - found.pcs.mean for found in findings],
        "arrayminus": [found.pcs.mean - found.pcs.low for found in findings],
    }
    chart.add(
        panel,
        {
            "x": [shapes.index(found.systems.shape) + 0.34 for found in findings],
            "y": [found.pcs.mean for found in findings],
            "mode": "markers",
            "name": "worst, measured afresh",
            "showlegend": True,
            "marker": {
                "color": VERMILION,
                "symbol": "diamond",
                "size": 11,
                "line": {"color": INK, "width": 1},
            },
            "error_y": bars | {"color": INK, "thickness": 1.2},
            "text": [f"{found.verdict}: {found.pcs}<br>{_lines(found.description)}" for found in findings],
            "hovertemplate": "%{text}<extra></extra>",
        },
    )


def _shapes(audit: Audit) -> list[str]:
    tried = {trial.shape for trial in audit.trials}
    return [shape for shape in SHAPES if shape in tried]


def _lines(description: str) -> str:
    return plain(description).replace(", ", "<br>")
