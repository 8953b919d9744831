"""hyperfine 1 and 2: a command is a system, and a run is a replication."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from rslab.errors import InputError
from rslab.tables.formats.headers import find_header
from rslab.tables.formats.timing import (
    Result,
    Timings,
    only_summaries,
    output,
    plural,
    records,
    with_settings,
)
from rslab.tables.table import Grid, Hints, quoted

TOOL = "hyperfine"
_WALL = "time_wall_clock"


def recognise(grid: Grid) -> None:
    def fits(names: list[str]) -> bool:
        means = any(name == "mean" or name.endswith("_mean") or name.startswith("Mean [") for name in names)
        spread = any(name.endswith("stddev") or name == "Relative" for name in names)
        return names[0].lower() == "command" and means and spread

    if find_header(grid, fits):
        raise only_summaries(TOOL, "Use hyperfine's --export-json.")


def timings(data: Any, hints: Hints) -> Timings | None:
    results = records(data, "results")
    if not any("command" in result for result in results):
        return None
    measured = [_measurements(result) for result in results]
    metric = output(
        hints, dict.fromkeys(key for own, _ in measured for key in own), data.get("primary_metric", _WALL)
    )
    found = []
    for name, (own, codes) in zip(_names(results), measured, strict=True):
        if metric not in own:
            raise InputError(
                f"The hyperfine export holds no single runs of {quoted(name)}, only their summary."
            )
        found.append(Result(name, *own[metric], _failure(name, codes, hints)))
    return Timings(TOOL, found, "wall times" if metric == _WALL else metric, "Use hyperfine's --runs.")


def _measurements(result: Mapping[str, Any]) -> tuple[dict[str, tuple[list[Any], str]], list[Any]]:
    """The values and unit of each metric, and the exit codes."""
    if runs := result.get("measurements"):
        metrics = {key: value.get("unit", "") for key, value in runs[0].items() if isinstance(value, Mapping)}
        own = {
            key: ([run.get(key, {}).get("value") for run in runs], plural(unit))
            for key, unit in metrics.items()
        }
        return own, [run.get("exit_code", 0) for run in runs]
    kinds = {_WALL: ("times", "seconds"), "memory_usage_byte": ("memory_usage_byte", "bytes")}
    own = {
        name: (result[key], unit) for name, (key, unit) in kinds.items() if isinstance(result.get(key), list)
    }
    return own, result.get("exit_codes") or []


def _names(results: list[Mapping[str, Any]]) -> list[str]:
    names = [result.get("name") or result.get("command") for result in results]
    for number, name in enumerate(names, 1):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"Result {number} of the hyperfine export has no command.")
    uses, told = Counter(names), []
    for name, result in zip(names, results, strict=True):
        given = result.get("parameters", {}) if uses[name] > 1 else {}
        told.append(
            with_settings(
                str(name), {k: v["value"] if isinstance(v, Mapping) else v for k, v in given.items()}
            )
        )
    if twice := next((name for name, times in Counter(told).items() if times > 1), None):
        raise InputError(f"hyperfine ran {quoted(twice)} twice. Tell them apart with its --command-name.")
    return told


def _failure(name: str, codes: list[Any], hints: Hints) -> str:
    for run, code in enumerate(codes, 1):
        if code != 0 and str(code) not in hints.accept_exit_code:
            cause = "killed by a signal" if code is None else f"exit code {code}"
            # A code that only some runs have is a failure, not the command's way to answer.
            usual = code is not None and all(other == code for other in codes)
            accept = f" If that is its usual code, add --accept-exit-code {code}." if usual else ""
            return (
                f"Run {run} of {quoted(name)} failed ({cause}), so its time means nothing. "
                f"Measure it again, or leave the command out with --ignore.{accept}"
            )
    return ""
