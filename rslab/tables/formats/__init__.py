"""The exports of simulation and timing tools, one file each.

A tool that writes tables has `recognise(grid)`, which finds its header and gives the columns' roles. A tool
that writes JSON has `timings(data, hints)`. Both return None for another tool's file, and refuse one of their
own that holds no replications.
"""

from typing import Any

from rslab.errors import InputError
from rslab.tables.formats import (
    gbench,
    hyperfine,
    jaamsim,
    jmh,
    mesa,
    netlogo,
    omnet,
    pyperf,
    pytest_benchmark,
    sklearn,
)
from rslab.tables.formats.gbench import as_report
from rslab.tables.formats.timing import Timings
from rslab.tables.table import Grid, Hints, Known

__all__ = ["as_report", "recognise", "timings"]


def recognise(grid: Grid, hints: Hints) -> Known | None:
    if hints.header is False or hints.layout in ("wide", "rows"):
        return None
    for tool in (netlogo, mesa, jaamsim, omnet, hyperfine, gbench, jmh, pytest_benchmark, sklearn):
        if known := tool.recognise(grid):
            grid.notes.append(f"It is an export of {known.tool}.")
            if not grid.rows:
                raise InputError(f"The {known.tool} export holds no runs. {known.advice}")
            return known
    return None


def timings(data: Any, hints: Hints) -> Timings | None:
    for tool in (hyperfine, gbench, jmh, pyperf, pytest_benchmark, sklearn):
        try:
            if found := tool.timings(data, hints):
                return found
        except InputError:
            raise
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            raise InputError(
                f"It looks like an export of {tool.TOOL}, but parts are missing or spoiled."
            ) from None
    return None
