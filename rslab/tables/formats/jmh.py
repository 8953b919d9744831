"""JMH: a benchmark with its parameters is a system. A fork, with its own JVM, is a replication."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from rslab.errors import InputError
from rslab.tables.formats.headers import find_header
from rslab.tables.formats.timing import Result, Timings, only_summaries, output, with_settings
from rslab.tables.table import Grid, Hints, listed, quoted

TOOL = "JMH"


def recognise(grid: Grid) -> None:
    def fits(names: list[str]) -> bool:
        return {"Benchmark", "Mode", "Score"} <= {word for name in names for word in name.split()}

    if find_header(grid, fits):
        raise only_summaries(TOOL, "Run JMH with -rf json.")


def timings(data: Any, hints: Hints) -> Timings | None:
    if not (isinstance(data, list) and data and isinstance(data[0], Mapping) and "primaryMetric" in data[0]):
        return None
    modes = list(dict.fromkeys(entry["mode"] for entry in data))
    if len(modes) > 1 and not hints.value_column:
        raise InputError(
            f"The JMH export has the modes {listed(map(quoted, modes))}, which cannot be compared. "
            f"Pick one, as in --value-column {modes[0]}."
        )
    mode = output(hints, modes, modes[0])
    entries = [entry for entry in data if entry["mode"] == mode]
    by_threads = len({entry.get("threads") for entry in entries}) > 1
    results = []
    for entry in entries:
        settings = dict(entry.get("params", {})) | ({"threads": entry["threads"]} if by_threads else {})
        metric = entry["primaryMetric"]
        results.append(
            Result(with_settings(entry["benchmark"], settings), _forks(metric), metric["scoreUnit"])
        )
    advice = "The iterations of one fork share a JVM, so a fork is one replication. Run JMH with -f 10."
    return Timings(TOOL, results, "the mean of each fork", advice, minimize=mode != "thrpt")


def _forks(metric: Mapping[str, Any]) -> list[float]:
    if metric.get("rawData"):
        return [fmean(map(float, fork)) for fork in metric["rawData"]]
    if not metric.get("rawDataHistogram"):
        raise only_summaries(TOOL, "Run JMH with -rf json, and keep its rawData.")
    forks = [[bar for iteration in fork for bar in iteration] for fork in metric["rawDataHistogram"]]
    return [fmean([value for value, _ in bars], [count for _, count in bars]) for bars in forks]
