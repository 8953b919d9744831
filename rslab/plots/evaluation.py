"""One evaluation, system by system: where the samples went, and who was picked."""

from collections.abc import Iterable

from rslab.engine.results.estimate import Estimate
from rslab.engine.results.evaluation import Evaluation
from rslab.plots.style import INK, Chart, Look, look, plain
from rslab.plots.systems import draw_systems, system_axes, system_names, truth_axes
from rslab.procedures import Goal


def evaluation_chart(evaluation: Evaluation) -> Chart:
    bars = [(system_axes(evaluation, "Mean samples"), evaluation.samples_by_system)]
    selects = evaluation.procedure.goal != Goal.INTERVAL
    if selects:
        bars.append((system_axes(evaluation, "How often picked", tickformat="~%"), evaluation.picks))
    truth = [truth_axes(evaluation)] if selects and evaluation.systems.means else []
    chart = Chart(truth + [axes for axes, _ in bars])
    if truth:
        draw_systems(chart, 0, evaluation)
    for panel, (_, figures) in enumerate(bars, start=len(truth)):
        draw_bars(chart, panel, system_names(evaluation), figures.values(), look(evaluation.procedure))
    name = f"{evaluation.procedure.label}, {evaluation.runs:,} runs, with 95% intervals"
    chart.data[-1] |= {"name": plain(name), "showlegend": True}
    chart.layout["showlegend"] = True
    return chart


def draw_bars(chart: Chart, panel: int, names: list[str], figures: Iterable[Estimate], style: Look) -> None:
    found = list(figures)
    errors = {
        "array": [each.high - each.mean for each in found],
        "arrayminus": [each.mean - each.low for each in found],
    }
    chart.add(
        panel,
        {
            "type": "bar",
            "x": list(range(len(found))),
            "y": [each.mean for each in found],
            "error_y": errors | {"color": INK, "thickness": 1.2, "width": 3 if len(found) <= 30 else 0},
            "marker": {"color": style.colour},
            "legendgroup": style.label,
            "customdata": names,
            "hovertemplate": "%{customdata}: %{y:,.4~r}<extra></extra>",
        },
    )
