"""pyperf: a benchmark is a system. A worker process, with its own interpreter, is a replication."""

from statistics import fmean
from typing import Any

from rslab.tables.formats.timing import Result, Timings, output, plural, records
from rslab.tables.table import Hints

TOOL = "pyperf"


def timings(data: Any, hints: Hints) -> Timings | None:
    benchmarks = records(data, "benchmarks")
    if not any("runs" in benchmark for benchmark in benchmarks):
        return None
    output(hints, ["values"], "values")
    results = []
    for benchmark in benchmarks:
        about = data.get("metadata", {}) | benchmark.get("metadata", {})
        # A process with only warm-ups calibrated the loops.
        means = [fmean(map(float, run["values"])) for run in benchmark["runs"] if run.get("values")]
        results.append(Result(about["name"], means, plural(about.get("unit", "second"))))
    advice = "A worker process is one replication. Run pyperf with --processes 20."
    return Timings(TOOL, results, "the mean of each process", advice)
