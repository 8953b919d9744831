"""The figure behind each result's `.plot()`."""

from functools import singledispatch
from typing import Any

from rslab.plots.advice import advice_chart
from rslab.plots.audit import audit_chart
from rslab.plots.batch_means import batch_chart
from rslab.plots.evaluation import evaluation_chart
from rslab.plots.large_deviations import rate_chart
from rslab.plots.local_search import search_chart
from rslab.plots.replay import replay_chart
from rslab.plots.selection import selection_chart
from rslab.plots.style import Chart
from rslab.plots.sweep import sweep_chart
from rslab.studies.replay.scenes import Replay


@singledispatch
def chart_of(result: object, *options: Any) -> Chart:
    raise TypeError(f"A {type(result).__name__} has no figure.")


def _step_chart(replay: Replay, step: int | None) -> Chart:
    return replay_chart([replay.at(step)])


# Each is registered for the type of its first parameter.
for _chart in (
    *(selection_chart, evaluation_chart, sweep_chart),
    *(advice_chart, audit_chart, batch_chart, rate_chart, search_chart, _step_chart),
):
    chart_of.register(_chart)
