"""Where procedures spent their samples: each one's mean samples of each system, from the best down."""

from collections.abc import Sequence

import numpy as np

from rslab.engine.results.evaluation import Evaluation
from rslab.plots.style import Axes, Chart, Look, count_axis

_MOST_MARKED = 30
_MOST_POINTS = 120


def spending_axes(evaluations: Sequence[Evaluation], where: str = "") -> Axes:
    """The subplot that `draw_spending` fills."""
    size, known = len(evaluations[0].systems.names), evaluations[0].systems.means is not None
    means = np.concatenate([evaluation.samples_by_rank[0] for evaluation in evaluations])
    up = count_axis(means[means > 0].tolist())
    many = size > _MOST_MARKED
    return Axes(
        f"Samples of each system{where}",
        x="rank by true mean, best first" if known else "system",
        log_x=many,
        log_y=up.get("type") == "log",
        xaxis={"dtick": 1, "tickformat": ",d"} if many or size <= 12 else {},
        yaxis=up,
        tab="Spending",
    )


def draw_spending(chart: Chart, panel: int, evaluation: Evaluation, style: Look) -> None:
    means, errors = evaluation.samples_by_rank
    ranks = np.arange(1, len(means) + 1)
    if len(means) > _MOST_POINTS:
        ranks = np.unique(np.geomspace(1, len(means), _MOST_POINTS).round().astype(int))
    means, half = means[ranks - 1], 1.96 * errors[ranks - 1]
    mode = "lines" if len(ranks) > _MOST_MARKED else "lines+markers"
    chart.curve(panel, ranks, means, style, low=np.maximum(means - half, 0), high=means + half, mode=mode)
