"""Google Benchmark, as JSON or CSV: a benchmark is a system, and a repetition is a replication."""

import re
from collections.abc import Mapping
from typing import Any

from rslab.errors import InputError
from rslab.tables.formats.headers import find_header
from rslab.tables.formats.timing import Result, Timings, factor, only_summaries, output, records
from rslab.tables.numerals import rough_value
from rslab.tables.table import Grid, Hints, as_text, quoted

TOOL = "Google Benchmark"
_TIMES = ("real_time", "cpu_time")
_LABELS = {"name", "run_name", "run_type", "time_unit", "label", "iterations", "threads", "repetitions"}
_CONSOLE = ["Benchmark", "Time", "CPU", "Iterations"]
_AGGREGATE = re.compile(r"(.*)_(?:mean|median|stddev|cv)|.*_(?:BigO|RMS)")


def recognise(grid: Grid) -> None:
    if find_header(grid, lambda names: " ".join(names).split()[:4] == _CONSOLE):
        raise InputError(f"This is the rounded text that {TOOL} prints. Run it with --benchmark_out=FILE.")


def as_report(grid: Grid) -> dict[str, Any] | None:
    """The CSV form, in the shape of the JSON."""
    header = find_header(grid, lambda names: {"name", "iterations", *_TIMES, "time_unit"} <= set(names))
    if not header:
        return None
    if not grid.rows:
        raise InputError(f"The {TOOL} export holds no runs.")
    rows = [{key: cell for key, cell in zip(header, row, strict=False) if cell != ""} for row in grid.rows]
    return {"benchmarks": [row for row in rows if len(row) > 1]}


def timings(data: Any, hints: Hints) -> Timings | None:
    entries = records(data, "benchmarks")
    if not any("real_time" in entry for entry in entries):
        return None
    runs: dict[str, list[Mapping[str, Any]]] = {}
    for entry in _without_aggregates(entries):
        runs.setdefault(as_text(entry["name"]), []).append(entry)
    if not runs:
        raise only_summaries(TOOL, "Run it without --benchmark_report_aggregates_only.")
    keys = dict.fromkeys(key for own in runs.values() for key in own[0])
    metric = output(
        hints, [key for key in keys if key not in _LABELS and not key.endswith("_index")], _TIMES[0]
    )
    results = [_result(name, own, metric) for name, own in runs.items()]
    minimize = True if metric in _TIMES else False if metric.endswith("_per_second") else None
    return Timings(TOOL, results, metric, "Run it with --benchmark_repetitions=20.", minimize)


def _without_aggregates(entries: list[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    names = {entry["name"] for entry in entries}

    def is_aggregate(entry: Mapping[str, Any]) -> bool:
        if "run_type" in entry:
            return bool(entry["run_type"] == "aggregate")
        # The CSV shows it only in the name, and a benchmark of its own may be called filter_median.
        found = _AGGREGATE.fullmatch(as_text(entry["name"]))
        return found is not None and (found[1] is None or {f"{found[1]}_mean", f"{found[1]}_stddev"} <= names)

    return [entry for entry in entries if not is_aggregate(entry)]


def _result(name: str, runs: list[Mapping[str, Any]], metric: str) -> Result:
    for run in runs:
        if (
            any(str(run.get(flag)).lower() == "true" for flag in ("error_occurred", "skipped"))
            or metric not in run
        ):
            why = run.get("error_message") or run.get("skip_message") or f"no {metric}"
            advice = "Measure it again, or leave it out with --ignore."
            return Result(name, [0], "", f"A run of {quoted(name)} failed ({quoted(str(why))}). {advice}")
    units = [run.get("time_unit", "ns") if metric in _TIMES else "" for run in runs]
    values = [
        run[metric] if unit == units[0] else rough_value(run[metric]) * factor(unit, units[0])
        for run, unit in zip(runs, units, strict=True)
    ]
    return Result(name, values, units[0])
