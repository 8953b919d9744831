"""pytest-benchmark: a test is a system, and a round is a replication."""

from typing import Any

from rslab.tables.formats.headers import find_header
from rslab.tables.formats.timing import Result, Timings, only_summaries, output, records
from rslab.tables.table import Grid, Hints

TOOL = "pytest-benchmark"
_INSTEAD = "Run pytest with --benchmark-json FILE, or add --benchmark-save-data to keep the rounds."


def recognise(grid: Grid) -> None:
    if find_header(grid, lambda names: {"name", "mean", "iqr", "outliers", "rounds"} <= set(names)):
        raise only_summaries(TOOL, _INSTEAD)


def timings(data: Any, hints: Hints) -> Timings | None:
    tests = records(data, "benchmarks")
    if not any("stats" in test for test in tests):
        return None
    if not all("data" in test["stats"] for test in tests):
        raise only_summaries(TOOL, _INSTEAD)
    output(hints, ["data"], "data")
    key = "name" if len({test["name"] for test in tests}) == len(tests) else "fullname"
    results = [Result(test[key], test["stats"]["data"], "seconds") for test in tests]
    note = "All rounds ran in one process, so they do not show how times vary between processes."
    return Timings(
        TOOL, results, "the time of each round", "Run pytest with --benchmark-min-rounds=20.", notes=(note,)
    )
