"""A check of batch means: the means in order, and their correlation as batches grow."""

from rslab._palette import BLUE, VERMILION
from rslab.plots.style import Axes, Chart, Look
from rslab.studies.batch_means import BatchCheck

_MOST_POINTS = 2000


def batch_chart(check: BatchCheck) -> Chart:
    lags, means = check.correlations, check.means[:_MOST_POINTS]
    chart = Chart(
        [
            Axes(f"Means of batches of {check.size:,}", x="batch"),
            Axes(
                "Correlation with the next batch", x="batch size", log_x=True, xaxis={"tickvals": list(lags)}
            ),
        ]
    )
    line = {"color": BLUE, "width": 1.2}
    chart.curve(0, range(1, len(means) + 1), means, Look("mean"), mode="lines", line=line, showlegend=False)
    values, lows, highs = zip(*((lag.mean, lag.low, lag.high) for lag in lags.values()), strict=True)
    chart.curve(1, list(lags), values, Look("correlation", VERMILION), low=lows, high=highs, showlegend=False)
    chart.level(1, 0)
    return chart
