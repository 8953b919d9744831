"""Mesa's `batch_run`. It does not mark where parameters end and reporters begin, but `iteration` shows it."""

from rslab.tables.formats.headers import find_header
from rslab.tables.table import Grid, Known


def recognise(grid: Grid) -> Known | None:
    header = find_header(grid, lambda names: {"RunId", "iteration", "Step"} <= set(names))
    if not header:
        return None
    advice = "Give batch_run more iterations."
    return Known("Mesa", run=header.index("iteration") + 1, step=header.index("Step") + 1, advice=advice)
