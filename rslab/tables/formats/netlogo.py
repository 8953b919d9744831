"""NetLogo's BehaviorSpace. A table has the variables before [step], and the reporters after it.

A spreadsheet has a few columns for each run, and is turned into such a table.
"""

from itertools import groupby

from rslab.errors import InputError
from rslab.tables.formats.headers import find_header
from rslab.tables.formats.timing import only_summaries
from rslab.tables.table import Cell, Grid, Known, as_text, check_size

TOOL = "NetLogo BehaviorSpace"
_RUN, _STEP = "[run number]", "[step]"
_DATA = ("[all run data]", "[final value]", "[initial & final values]")
_INSTEAD = "Export the experiment as Table output."


def recognise(grid: Grid) -> Known | None:
    header = find_header(grid, lambda names: _RUN in names or _is_statistics(names))
    if not header:
        return None
    if _is_statistics(header):
        raise only_summaries(TOOL, _INSTEAD)
    if header[0] == "[reporter]":
        raise InputError(f"This {TOOL} export holds the items of lists, not one number a run. {_INSTEAD}")
    if _STEP not in header:
        header = _turn(grid, header)
    run, step = header.index(_RUN) + 1, header.index(_STEP) + 1
    if step == len(header) and not grid.rows:
        raise InputError(f"This {TOOL} experiment measured nothing. Give it a reporter.")
    settings = range(run + 1, step)
    for row in grid.rows:
        # Text has quotation marks of its own, inside those of the CSV.
        row[run : step - 1] = [
            cell.strip('"') if isinstance(cell, str) else cell for cell in row[run : step - 1]
        ]
    outputs = range(step + 1, len(header) + 1) or [step]
    return Known(TOOL, settings, outputs, run, step, advice="Raise the experiment's Repetitions.")


def _is_statistics(names: list[str]) -> bool:
    return _STEP in names and any(name.startswith("(mean) ") or name.endswith("]-mean") for name in names)


def _turn(grid: Grid, runs: list[str]) -> list[str]:
    """Replace a spreadsheet by the table that holds the same."""

    def cell(row: list[Cell], place: int) -> Cell:
        return row[place] if place < len(row) else ""

    corner = runs.index(_RUN)
    labels = [as_text(cell(row, corner)) for row in grid.rows]
    variables = grid.rows[: next((i for i, label in enumerate(labels) if label.startswith("[")), 0)]
    start = next((index for index, label in enumerate(labels) if label in _DATA), None)
    steps = next(
        (row for row, label in zip(grid.rows, labels, strict=True) if label.endswith("steps]")), None
    )
    if start is None or steps is None:
        raise InputError(f"This {TOOL} spreadsheet holds no measurements. Give the experiment a reporter.")
    blocks = [list(places) for _, places in groupby(range(corner + 1, len(runs)), runs.__getitem__)]
    names = [as_text(cell(grid.rows[start], place)) for place in blocks[0]] if blocks else []
    reporters = [offset for offset, name in enumerate(names) if name not in (_STEP, "step")]
    clock = next((offset for offset in range(len(names)) if offset not in reporters), None)
    data = list(zip(grid.numbers, grid.rows, strict=True))[start + 1 :]
    every_step = labels[start] == _DATA[0]
    check_size(len(blocks) * len(data) * (len(variables) + len(names) + 2))
    rows, numbers = [], []
    for first, *_ in blocks:
        own = [(number, row) for number, row in data if any(c != "" for c in row[first : first + len(names)])]
        opening = [runs[first], *(cell(variable, first) for variable in variables)]
        # A run with no values failed. Its row of gaps is refused later.
        for count, (number, row) in enumerate(
            (own if every_step else own[-1:]) or [(grid.numbers[start], [])]
        ):
            step = (
                cell(row, first + clock)
                if clock is not None
                else str(count)
                if every_step
                else cell(steps, first)
            )
            rows.append([*opening, step, *(cell(row, first + offset) for offset in reporters)])
            numbers.append(number)
    header = [
        _RUN,
        *(as_text(row[corner]) for row in variables),
        _STEP,
        *(names[offset] for offset in reporters),
    ]
    grid.header, grid.rows, grid.numbers = list(header), rows, numbers
    grid.notes.append("The spreadsheet is read as a table with a column for each variable and reporter.")
    return header
