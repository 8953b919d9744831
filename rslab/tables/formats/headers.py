"""Find a tool's header near the top of a grid."""

from collections.abc import Callable

from rslab.tables.table import Grid
from rslab.tables.words import name_of

_TOP = 40


def find_header(grid: Grid, fits: Callable[[list[str]], bool]) -> list[str] | None:
    """The first row whose names fit. It becomes the grid's header, and the rows above it are left out."""
    if grid.header is not None:
        names = list(map(name_of, grid.header))
        return names if fits(names) else None
    for index, row in enumerate(grid.rows[:_TOP]):
        opening = [name_of(cell) for cell in row[:200]]
        if fits(opening):
            grid.take_header(index, "above the table")
            return list(map(name_of, row))
    return None
